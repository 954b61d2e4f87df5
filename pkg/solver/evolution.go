package solver

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/nsga"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
	"github.com/baton-dispatch/baton/pkg/solver/internal/search"
)

// individual is a plan that never changes, and the weights under which it is improved.
type individual struct {
	plan    *routing.Solution
	weights search.Weights
	// focus lists the demands around which the plan is new.
	focus []int32
	// transferGain is what the run that made it saved in steps that added a transfer.
	transferGain float64
}

// evolution is the state of the hybrid search.
type evolution struct {
	*session
	budget   *budget
	random   *rand.Rand
	workers  []*search.LNS
	parallel *search.ParallelLNS

	population []nsga.Member[individual]
	front      *archive
	// pool is nil unless HiGHS will be used.
	pool *routePool
	// resumed says that the search has a memory, and that most demands were planned before it.
	resumed bool
	// transferMargin is what an optional transfer must save, in mean arcs.
	transferMargin float64
	// gains are in metres, by the part that made them.
	gains map[Part]float64
	// populationShare and highsShare are the shares of the budget that those parts have taken,
	// in a search with a memory.
	populationShare, highsShare float64
}

func (s *session) newEvolution(ctx context.Context, first *routing.Solution, iterations int) *evolution {
	e := &evolution{
		session: s, budget: newBudget(ctx, s.deadline, iterations), random: s.random(1),
		front: newArchive(s.in), gains: map[Part]float64{},
	}
	e.addIndividual(individual{plan: first, weights: s.weights})
	return e
}

func (e *evolution) hasWork() bool {
	return len(e.in.Demands) > 0 && len(e.in.Vehicles) > 0 && e.budget.progress() < 1
}

// startWorkers adds further workers to the session's own.
func (e *evolution) startWorkers(threads int) {
	e.workers = []*search.LNS{e.lns}
	for i := 1; i < threads; i++ {
		e.workers = append(e.workers, search.NewLNS(e.neighbours, e.session.random(1+i)))
	}
	e.parallel = search.NewParallelLNS(e.workers)
}

// precompute builds the tables that pay off in a search of this length.
func (e *evolution) precompute() {
	// The table has 16 bytes for each pair of places, and a step looks at some hundreds.
	const mostPlaces = 1500
	arcsPerStep := 100.0
	if e.in.Problem.Travel.Model == model.RoadsModel {
		arcsPerStep = 10 // A leg costs far more the first time than when it is asked for again.
	}
	if places := e.in.Travel.Places(); places <= mostPlaces && float64(places*places) < arcsPerStep*e.budget.expectedSteps() {
		e.in.PrecomputeMatrix()
	}
	for _, worker := range e.workers {
		if e.stepsPerDemand(1) > 10 {
			worker.EnableInsertionBounds()
		}
	}
}

// stepsPerDemand estimates the steps for each demand in a share of the budget.
func (e *evolution) stepsPerDemand(share float64) float64 {
	return share * e.budget.expectedSteps() / float64(len(e.in.Demands))
}

// addIndividual adds an individual to the population, unless it has a twin there.
func (e *evolution) addIndividual(added individual) {
	e.front.add(added.plan)
	fit := fitness(e.in, added.plan)
	twin := func(m nsga.Member[individual]) bool {
		return weaklyDominates(&m.Fitness, &fit) && weaklyDominates(&fit, &m.Fitness)
	}
	if !slices.ContainsFunc(e.population, twin) {
		e.population = append(e.population, nsga.Member[individual]{Individual: added, Fitness: fit})
	}
}

// crossover returns the first parent with some routes of the second, unless their routes are
// all the same or crossover is switched off.
func (e *evolution) crossover(first, second individual) (child individual, crossed bool) {
	if !e.uses(PartCrossover) {
		return child, false
	}
	e.lns.CopyFrom(first.plan)
	e.lns.SetWeights(first.weights)
	moved := e.lns.RouteCrossover(second.plan)
	if moved == nil {
		return child, false
	}
	return individual{plan: e.lns.Clone(), weights: first.weights, focus: moved}, true
}

// incumbent returns the plan that the policy would choose, with the policy's weights.
func (e *evolution) incumbent() individual {
	weights := e.weights
	if e.in.Policy == model.Balanced {
		weights = e.front.balancedWeights()
	}
	return individual{plan: e.front.best(weights), weights: weights}
}
