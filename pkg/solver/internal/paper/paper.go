// Package paper is the method of Godart, Manier, Bloch and Manier, "Hybrid
// metaheuristic for the Pickup and Delivery Problem designed for passengers and
// goods transportation" (IFAC, 2019). Its files follow the paper's sections:
//
//	paper.go       4.1  step 1: NSGA-II assigns demands to vehicles
//	encoding.go    4.2  the binary matrix and its operators
//	initial.go     4.3  the initial population, and Algorithm 1
//	operations.go  4.4  step 2: Algorithm 2 and the transfer points
//	evaluation.go  4.4  step 3: a MILP routes the operations
//
// indicators.go has the distances and common times that both algorithms score with.
package paper

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/nsga"
)

// Config sets up one run.
type Config struct {
	// Demands is the set R. Each must have a vehicle that can carry it.
	Demands    []int32
	Population int
	// Greedy selects the strategy "n+g" rather than "n".
	Greedy bool
	// Warm is an earlier front, whose assignments join the initial population.
	Warm []model.Outline
	// Evaluations bounds the individuals examined, which the paper calls
	// iterations. Zero leaves the end to the context.
	Evaluations int
	// RoutingTime limits one MILP.
	RoutingTime time.Duration
	// Threads is how many MILPs may run at once.
	Threads int
	Random  *rand.Rand
	// OnMILP is called as a MILP begins, and returns the function to call when it ends.
	OnMILP func() (end func())
}

// Outcome is what a run found.
type Outcome struct {
	// Front holds the plans, by vehicle, that no other of the run beats on the
	// objectives. It is empty if no individual could be routed.
	Front                                [][][]instance.ScheduledStop
	Evaluations, Generations, WarmStarts int
}

const (
	crossoverRate = 0.9
	// patience is how many generations in a row may bring nothing new to route
	// before a run with no bound on evaluations is taken to have converged.
	patience = 500
)

type individual = nsga.Member[genome]

// Run evolves assignments until ctx ends or the evaluations are spent. A MILP
// that fails counts as one that found nothing, and is an error only if no other succeeds.
func Run(ctx context.Context, in *instance.Instance, config Config) (Outcome, error) {
	m := newMatrix(in, config.Demands)
	e := newEvaluator(m, config)

	genomes, warm := m.initial(config)
	population := nsga.Survive(e.evaluate(ctx, genomes), config.Population)
	generations := 0
	for stale := 0; ctx.Err() == nil && !e.spent() && (stale < patience || config.Evaluations > 0); generations++ {
		routed := len(e.known)
		offspring := e.evaluate(ctx, m.breed(population, config.Random))
		population = nsga.Survive(append(population, offspring...), config.Population)
		if stale++; len(e.known) > routed {
			stale = 0
		}
	}
	front, err := e.front()
	return Outcome{Front: front, Evaluations: e.examined, Generations: generations, WarmStarts: warm}, err
}

// breed makes as many children as there are parents. Duplicates are allowed.
func (m *matrix) breed(parents []individual, random *rand.Rand) []genome {
	var children []genome
	for len(children) < len(parents) {
		a, b := nsga.Tournament(parents, random).Individual, nsga.Tournament(parents, random).Individual
		if random.Float64() < crossoverRate {
			a, b = cross(a, b, random)
		}
		children = append(children, m.repair(mutate(a, random), random), m.repair(mutate(b, random), random))
	}
	return children[:len(parents)]
}
