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
	// These are shares of what the stages above leave. The incumbent gets the rest, which is
	// most of it when the budget is too short for a population.
	initShare, spreadShare, generationsShare = 0.45, 0.08, 0.35
)

// Initial temperatures, in mean arcs.
const initialTemperature, unassignedTemperature, childTemperature, intensifyTemperature = 1.6, 1, 0.6, 0.25

const (
	// The population is as large as the budget allows at initStepsPerDemand for each
	// individual.
	maxPopulation, initStepsPerDemand = 12, 250
	// Below spreadStepsPerDemand, the whole budget goes to the incumbent.
	spreadStepsPerDemand = 2
	// A child is annealed for childStepsPerDemand, up to maxChildSteps.
	childStepsPerDemand, maxChildSteps = 20, 1000
)

// hybrid is NSGA-II over routed plans. Each individual carries the weights by which it trades
// cost against time cost and delay, and its mutation is an LNS run under those weights. The incumbent is the
// plan that the policy would choose.
func (s *session) hybrid(ctx context.Context) []model.Plan {
	e := s.newEvolution(ctx, s.firstPlan(s.options.Warm), s.options.Iterations)
	if e.hasWork() {
		end := s.phase(PhaseSearch)
		if s.options.Memory != nil {
			e.resume(ctx)
		} else {
			e.evolve(ctx)
		}
		end()
	}
	s.stats.Iterations = int(e.budget.steps.Load())
	e.reportGains(&s.stats)
	if s.options.Memory != nil {
		return e.residentFront()
	}
	return e.front.plans(s)
}

// evolve founds a population and evolves it, all in one solve. resume is its counterpart for a
// population that lasts.
func (e *evolution) evolve(ctx context.Context) {
	e.descend()
	e.enableRoutePool()
	e.loadWarmFront()
	e.minimiseUnassigned()
	if !e.uses(PartPopulation) {
		e.intensify(ctx, initialTemperature)
		return
	}
	rest := 1 - e.budget.progress()
	size := e.initPopulation(initShare * rest)
	spread := e.spreadAlongFront(spreadShare*rest, size)
	temperature, generations := intensifyTemperature, generationsShare*rest
	if size == 0 {
		temperature, generations = initialTemperature, generations/4
	}
	e.runGenerations(generations, max(size, 2*spread))
	e.intensify(ctx, temperature)
}

// descend is a short descent, around the new demands if there was a plan before. It takes the
// quick gains, and measures how many steps the budget holds.
func (e *evolution) descend() {
	e.startWorkers(e.options.Threads)
	incumbent := e.incumbent()
	incumbent.focus = e.newDemands
	e.credit(partLNS, e.anneal(incumbent, descentShare, 0))
	e.precompute()
}

// loadWarmFront adds the rest of an earlier front to the population.
func (e *evolution) loadWarmFront() {
	for i := 1; e.uses(PartPopulation) && i < len(e.options.Warm) && e.budget.progress() < descentShare+warmFrontShare; i++ {
		if e.loadOutline(e.options.Warm[i]) {
			e.lns.SequentialInsertion()
			e.lns.RecomputeTotals()
			e.credit(PartPopulation, individual{plan: e.lns.Clone(), weights: e.randomWeights()})
		}
	}
}

// minimiseUnassigned tries to serve every demand, as far as other demands can make room.
func (e *evolution) minimiseUnassigned() {
	if incumbent := e.incumbent(); slices.ContainsFunc(incumbent.plan.Unassigned, e.neighbours.FeasibleAlone) {
		e.credit(partLNS, e.annealUntilServed(incumbent, unassignedShare*e.neighbours.OptionalShare(), unassignedTemperature))
	}
}

// initPopulation anneals the first generation from the incumbent, at a temperature high enough
// to make its members differ. It returns their number, or 0 if the budget is better spent on a
// single run.
func (e *evolution) initPopulation(share float64) (size int) {
	if size = min(maxPopulation, int(e.stepsPerDemand(share)/initStepsPerDemand)); size < 2 {
		return 0
	}
	// The first run is one that a search with no population would make too.
	ancestor, part := e.incumbent(), partLNS
	for range size {
		e.credit(part, e.anneal(ancestor, share/float64(size), initialTemperature))
		part = PartPopulation
	}
	return size
}

// spreadAlongFront spreads the population along the front, if there are trade-offs.
func (e *evolution) spreadAlongFront(share float64, size int) (spread int) {
	if !e.hasTradeOffs() || e.stepsPerDemand(1) < spreadStepsPerDemand {
		return 0
	}
	plan, extremes := e.incumbent().plan, e.extremeWeights()
	spread = max(size/2, 3, len(extremes))
	for i := range spread {
		start := individual{plan: plan}
		if i < len(extremes) {
			start.weights = extremes[i]
		} else {
			start.weights = e.randomWeights()
		}
		e.credit(PartPopulation, e.anneal(start, share/float64(spread), initialTemperature))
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
			first, second := nsga.Tournament(parents, e.random).Individual, nsga.Tournament(parents, e.random).Individual
			if e.hasTradeOffs() && i%2 == 0 {
				first = e.incumbent()
			} else if e.hasTradeOffs() && e.random.IntN(2) == 0 {
				first.weights = e.randomWeights()
			}
			if child, crossed := e.crossover(first, second); crossed {
				e.credit(PartCrossover, e.anneal(child, length, childTemperature))
			} else {
				e.credit(PartPopulation, e.anneal(first, length, initialTemperature))
			}
		}
	}
}

// intensify gives the rest of the budget to the incumbent, and a little of it to HiGHS.
func (e *evolution) intensify(ctx context.Context, temperature float64) {
	if e.pool != nil {
		e.credit(partLNS, e.anneal(e.incumbent(), 1-milpShare-e.budget.progress(), temperature))
		e.runMILP(ctx)
		temperature = intensifyTemperature
	}
	e.credit(partLNS, e.anneal(e.incumbent(), 1, temperature))
}
