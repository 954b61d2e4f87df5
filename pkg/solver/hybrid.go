package solver

import (
	"context"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/nsga"
)

// Shares of the budget.
const (
	descentShare, warmFrontShare, unassignedShare = 0.03, 0.12, 0.8
	// The founders, the explorers and the children share what those leave. The
	// champion has the rest, which is most of it where there are no founders.
	initShare, spreadShare, generationsShare = 0.45, 0.08, 0.35
)

// Temperatures at which walks begin, in strides.
const initialTemperature, unassignedTemperature, childTemperature, intensifyTemperature = 1.6, 1, 0.6, 0.25

const (
	// There are as many founders as get founderEffort steps for each demand.
	maxPopulation, initStepsPerDemand = 12, 250
	// With fewer than exploreEffort steps for each demand, the champion needs them all.
	spreadStepsPerDemand = 2
	// A child's walk takes childEffort steps for each demand, up to childSteps.
	childStepsPerDemand, maxChildSteps = 20, 1000
)

// hybrid is NSGA-II over routed plans. Each individual carries the weights by
// which it trades cost against delay, and its mutation is a walk of ruin and
// recreate under those weights. The champion is the plan that the policy would choose.
func (s *session) hybrid(ctx context.Context) []model.Plan {
	e := s.newEvolution(ctx, s.firstPlan(s.options.Warm), s.options.Iterations)
	if e.hasWork() {
		end := s.phase(PhaseSearch)
		e.descend()
		e.loadWarmFront()
		e.minimiseUnassigned()
		rest := 1 - e.budget.progress()
		size := e.initPopulation(initShare * rest)
		spread := e.spreadAlongFront(spreadShare*rest, size)
		heat, breeding := intensifyTemperature, generationsShare*rest
		if size == 0 {
			heat, breeding = initialTemperature, breeding/4
		}
		e.runGenerations(breeding, max(size, 2*spread))
		e.intensify(ctx, heat)
		end()
	}
	s.stats.Iterations = int(e.budget.steps.Load())
	return e.front.plans(s)
}

// descend is a short descent, around the new demands if there was a plan before. It
// brings the quick gains, and shows how many steps the budget holds.
func (e *evolution) descend() {
	e.startWorkers(e.options.Threads)
	incumbent := e.incumbent()
	incumbent.focus = e.newDemands
	e.addIndividual(e.anneal(incumbent, descentShare, 0))
	e.precompute()
	e.enableRoutePool()
}

// loadWarmFront adds the rest of an earlier front to the population.
func (e *evolution) loadWarmFront() {
	for i := 1; i < len(e.options.Warm) && e.budget.progress() < descentShare+warmFrontShare; i++ {
		if e.loadOutline(e.options.Warm[i]) {
			e.lns.SequentialInsertion()
			e.lns.RecomputeTotals()
			e.addIndividual(individual{plan: e.lns.Clone(), weights: e.randomWeights()})
		}
	}
}

// minimiseUnassigned works on serving every demand, as far as others can make way for them.
func (e *evolution) minimiseUnassigned() {
	if incumbent := e.incumbent(); slices.ContainsFunc(incumbent.plan.Unassigned, e.neighbours.FeasibleAlone) {
		e.addIndividual(e.annealUntilServed(incumbent, unassignedShare*e.neighbours.OptionalShare(), unassignedTemperature))
	}
}

// initPopulation anneals the first generation from the champion, hot enough that its
// members forget one another. A short budget is better spent on a single walk.
func (e *evolution) initPopulation(share float64) (size int) {
	if size = min(maxPopulation, int(e.stepsPerDemand(share)/initStepsPerDemand)); size < 2 {
		return 0
	}
	ancestor := e.incumbent()
	for range size {
		e.addIndividual(e.anneal(ancestor, share/float64(size), initialTemperature))
	}
	return size
}

// spreadAlongFront spreads the population along the front, if plans can differ in delay.
func (e *evolution) spreadAlongFront(share float64, size int) (spread int) {
	if !e.in.HasSoftWindows || e.stepsPerDemand(1) < spreadStepsPerDemand {
		return 0
	}
	spread = max(size/2, 3)
	start := individual{plan: e.incumbent().plan, weights: e.oppositeWeights()}
	for range spread {
		e.addIndividual(e.anneal(start, share/float64(spread), initialTemperature))
		start.weights = e.randomWeights()
	}
	return spread
}

// runGenerations runs generations. Each has as many children as the population has room
// for, and the best of parents and children survive by rank and crowding.
func (e *evolution) runGenerations(share float64, size int) {
	until := min(1, e.budget.progress()+share)
	length := min(min(maxChildSteps, childStepsPerDemand*float64(len(e.in.Demands)))/e.budget.expectedSteps(), share/12)
	for ; size > 0 && e.budget.progress() < until; e.stats.Generations++ {
		e.population = nsga.Survive(e.population, size)
		parents := slices.Clone(e.population)
		for i := 0; i < size && e.budget.progress() < until; i++ {
			mother, father := nsga.Tournament(parents, e.random).Individual, nsga.Tournament(parents, e.random).Individual
			if e.in.HasSoftWindows && i%2 == 0 {
				mother = e.incumbent()
			} else if e.in.HasSoftWindows && e.random.IntN(2) == 0 {
				mother.weights = e.randomWeights()
			}
			if child, crossed := e.crossover(mother, father); crossed {
				e.addIndividual(e.anneal(child, length, childTemperature))
			} else {
				e.addIndividual(e.anneal(mother, length, initialTemperature))
			}
		}
	}
}

// intensify gives the rest of the time to the champion, and a little of it to HiGHS.
func (e *evolution) intensify(ctx context.Context, heat float64) {
	if e.pool != nil {
		e.addIndividual(e.anneal(e.incumbent(), 1-milpShare-e.budget.progress(), heat))
		e.runMILP(ctx)
		heat = intensifyTemperature
	}
	e.addIndividual(e.anneal(e.incumbent(), 1, heat))
}
