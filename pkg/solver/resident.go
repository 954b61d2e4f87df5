package solver

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
	"github.com/baton-dispatch/baton/pkg/solver/internal/search"
)

const (
	// The members other than the incumbent get a share of the budget between these two.
	minPopulationShare, maxPopulationShare = 0.06, 0.2
	// minPopulationTime is the least budget that pays for loading and writing out the members.
	minPopulationTime = 25 * time.Millisecond
	// The incumbent's run starts between minResumeTemperature and initialTemperature. No one
	// temperature suits both a plan that has just changed and one that has settled.
	minResumeTemperature = 0.3
)

// resume is the hybrid search with a memory. Each solve is one generation of a population that
// lasts, so no solve has to be long enough to found one.
func (e *evolution) resume(ctx context.Context) {
	m := e.options.Memory
	m.begin()
	e.resumed = e.neighbours.OptionalShare() < 0.5
	if e.resumed {
		e.transferMargin = m.settling.transferMargin()
	}
	e.recallIncumbent()
	e.descend()
	e.minimiseUnassigned()
	e.partitionNewest(ctx)
	var reached map[*member]*routing.Solution
	if e.uses(PartPopulation) && (e.options.Time <= 0 || e.options.Time >= minPopulationTime) {
		share := m.populationYield.between(minPopulationShare, maxPopulationShare)
		if last := e.runIncumbent(1 - share - e.budget.progress()); ctx.Err() == nil {
			reached = e.runMembers(last, share)
			e.credit(partLNS, e.anneal(e.incumbent(), 1, 0))
		}
	} else {
		e.runIncumbent(1)
	}
	e.observeGains()
	e.remember(reached)
}

// recallIncumbent takes up what the last solves found and the problem's plans do not have. That
// has been counted once, so it is no gain.
func (e *evolution) recallIncumbent() {
	if newest := e.newestDemands(); len(newest) < len(e.in.Demands)/2 {
		e.newDemands = newest
	}
	first := e.incumbent()
	e.lns.SetWeights(first.weights)
	recalled := e.recall(e.options.Memory.incumbent, first.plan)
	e.addIndividual(individual{plan: recalled, weights: first.weights})
	e.addIndividual(e.mergeBetter(first, recalled))
}

// runIncumbent anneals the incumbent, and returns the plan at which the run ended. That plan and
// the one it began from are often better than the best in some places, so both are crossed with it.
func (e *evolution) runIncumbent(share float64) (last *routing.Solution) {
	start, steps := e.incumbent(), e.budget.steps.Load()
	if share <= 0 {
		return start.plan
	}
	temperature := minResumeTemperature * math.Pow(initialTemperature/minResumeTemperature, e.random.Float64())
	e.credit(partLNS, e.anneal(start, share, temperature))
	if e.budget.steps.Load() == steps || !e.uses(PartPopulation) {
		return start.plan
	}
	e.lns.RecomputeTotals()
	last = e.lns.Clone()
	e.crossIntoIncumbent(last)
	e.crossIntoIncumbent(start.plan)
	return last
}

// runMembers gives the members a generation, and returns the plans that they reach. There is one
// for each end of the front, and a rival with the policy's weights. They take turns to be
// annealed, for most of a share of the budget. Between its turns the rival is the plan at which
// the incumbent's run ended.
func (e *evolution) runMembers(last *routing.Solution, share float64) map[*member]*routing.Solution {
	m := e.options.Memory
	wanted := append([]search.Weights{e.weights}, e.extremeWeights()...)
	m.keepMembers(wanted)
	e.populationShare = share
	e.stats.Generations++
	turn := m.members[m.solves%len(wanted)]
	reached := map[*member]*routing.Solution{turn: e.mutate(e.recallMember(turn), share*2/3)}
	for i, member := range m.members {
		if member == turn {
			continue
		}
		switch own := e.recallMember(member); {
		case i == 0:
			reached[member] = last
		case i < len(wanted):
			reached[member] = own.plan
		default: // It has given what it had, and is let go.
			reached[member] = nil
		}
	}
	return reached
}

// recallMember loads a member and gives the incumbent what is better in it. A member at an end
// of the front also takes from the incumbent what is better by its own weights.
func (e *evolution) recallMember(member *member) individual {
	own := individual{weights: cmp.Or(member.weights, e.weights)}
	e.lns.SetWeights(own.weights)
	own.plan = e.recall(member.routes, e.incumbent().plan)
	e.credit(PartPopulation, own)
	e.crossIntoIncumbent(own.plan)
	if own.weights != e.weights && e.uses(PartCrossover) {
		own = e.mergeBetter(own, e.incumbent().plan)
		e.credit(PartCrossover, own)
	}
	return own
}

// mutate anneals a member for a share of the budget. The rival first has a child with the
// incumbent, by route crossover, and that is annealed in its place.
func (e *evolution) mutate(own individual, share float64) *routing.Solution {
	part, temperature := PartPopulation, intensifyTemperature
	if own.weights == e.weights {
		if child, crossed := e.crossover(e.incumbent(), own); crossed {
			own, part, temperature = child, PartCrossover, childTemperature
		}
	}
	own = e.anneal(own, share, temperature)
	e.credit(part, own)
	e.crossIntoIncumbent(own.plan)
	return own.plan
}

func (e *evolution) crossIntoIncumbent(donor *routing.Solution) {
	if e.uses(PartCrossover) {
		e.credit(PartCrossover, e.mergeBetter(e.incumbent(), donor))
	}
}

// mergeBetter returns an individual with each group of a donor's routes that is better by its
// own weights.
func (e *evolution) mergeBetter(own individual, donor *routing.Solution) individual {
	merged := individual{plan: own.plan, weights: own.weights}
	e.lns.SetWeights(own.weights)
	if own.plan != donor && e.lns.PartitionCrossover(own.plan, donor) && own.weights.Better(e.in, &e.lns.Solution, own.plan) {
		merged.plan = e.lns.Clone()
	}
	return merged
}

// residentFront writes out the incumbent and the ends of the front. A written cost has no
// price of reassignment in it, so an end that would be chosen only for that is left out.
func (e *evolution) residentFront() []model.Plan {
	written := []*routing.Solution{e.incumbent().plan}
	plans := []model.Plan{e.plan(written[0].Schedule())}
	if e.stats.Generations == 0 {
		return plans
	}
	for _, weights := range e.extremeWeights() {
		end := e.front.best(weights)
		if slices.Contains(written, end) {
			continue
		}
		written = append(written, end)
		plan := e.plan(end.Schedule())
		if e.in.Policy == model.Balanced || e.in.Policy.Choose([]model.Plan{plans[0], plan}) == 0 {
			plans = append(plans, plan)
		}
	}
	return plans
}
