package solver

import (
	"context"
	"math"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/search"
)

const (
	// finalTemperature is the temperature at which a walk ends, in strides.
	finalTemperature = 0.07
	// A walk of fewer steps for each demand than fullEffort is cooler in proportion:
	// it has no time to undo the harm of heat.
	fullStepsPerDemand = 40
	// A plan whose routes have more stops than longRoute is hotter in proportion: its
	// good forms lie further apart.
	longRoute = 17
	// keepServedShare is the end of a walk, which goes on from its best plan.
	keepServedShare = 0.04
	// New transfers wait for directShare of the budget, within these steps for each demand.
	directShare, minDirectSteps, maxDirectSteps = 0.45, 3, 500
	// maxDemandsForCandidates is the number of demands up to which every plan that a walk passes is
	// offered to the front.
	maxDemandsForCandidates = 12
)

// anneal walks from an individual for a share of the budget, cooling from a
// temperature in strides, and returns the best that it met.
func (e *evolution) anneal(from individual, share, hot float64) individual {
	began := e.budget.progress()
	share = min(share, 1-began)
	cold := min(hot, finalTemperature)
	if from.focus == nil {
		hot, cold = hot*e.damping(share), cold*e.damping(share)
	}
	cool := func(until float64, keepServed bool) {
		from = e.runLNS(from, func(now float64, at search.RunState) (search.StepOptions, bool) {
			heat := search.StepOptions{KeepServed: keepServed}
			if hot > 0 {
				first := hot * max(1, at.MeanRouteLength/longRoute) * (at.MeanArc + at.MeanDelayCost/10)
				heat.Temperature = first * math.Pow(cold*at.MeanArc/first, (now-began)/share)
			}
			return heat, now < min(1, began+until*share)
		})
	}
	if hot > 0 && e.mayUnassign(from, share) {
		cool(1-keepServedShare, false)
	}
	cool(1, true)
	from.focus = nil
	return from
}

// mayUnassign reports whether a walk should leave demands out on its way. Where
// lateness is cheap, a plan gets past an obstacle by being late. Where it is dear,
// windows are as good as hard, but a late plan needs a long walk to become whole again.
func (e *evolution) mayUnassign(from individual, share float64) bool {
	if !e.in.HasSoftWindows {
		return true
	}
	return from.weights == search.Punctual && len(e.in.Demands) > maxDemandsForCandidates && (from.plan.Delay < tolerance || e.stepsPerDemand(share) >= fullStepsPerDemand)
}

func (e *evolution) damping(share float64) float64 {
	return min(1, e.stepsPerDemand(share)/fullStepsPerDemand)
}

// annealUntilServed walks at a steady heat until all that can be served is, or for a share of the budget.
func (e *evolution) annealUntilServed(from individual, share, heat float64) individual {
	until := min(1, e.budget.progress()+share)
	heat *= e.damping(share)
	return e.runLNS(from, func(now float64, at search.RunState) (search.StepOptions, bool) {
		return search.StepOptions{Temperature: heat * at.MeanArc}, at.HasUnassigned && now < until
	})
}

func (e *evolution) runLNS(from individual, schedule func(now float64, at search.RunState) (search.StepOptions, bool)) individual {
	if e.budget.progress() == 1 {
		return from
	}
	run := search.Run{
		From: from.plan, Weights: from.weights, Focus: from.focus,
		Cooling: func(steps int, at search.RunState) (search.StepOptions, bool) {
			e.budget.steps.Add(int64(steps))
			now := e.budget.progress()
			heat, more := schedule(now, at)
			heat.NoOptionalTransfers = e.tooEarlyForTransfers(now)
			return heat, more
		},
	}
	if e.in.HasSoftWindows && len(e.in.Demands) <= maxDemandsForCandidates {
		run.OnCandidate = e.front.addCopy
	}
	from.plan = e.parallel.Run(run).Clone()
	return from
}

// tooEarlyForTransfers reports whether it is too soon for new transfers. Between routes that are
// still poor nearly any hub pays, and then slows every later step.
func (e *evolution) tooEarlyForTransfers(now float64) bool {
	spent := float64(e.budget.steps.Load()) / float64(len(e.in.Demands))
	return e.neighbours.DefersPropagation() && (spent < minDirectSteps || now < directShare && spent < maxDirectSteps)
}

// shortSearch returns the best plan of a short search from the walker's, on one
// thread so that it repeats exactly.
func (s *session) shortSearch(ctx context.Context, iterations int) [][]instance.ScheduledStop {
	e := s.newEvolution(ctx, s.lns.Clone(), iterations)
	if e.hasWork() {
		e.startWorkers(1)
		e.addIndividual(e.anneal(e.incumbent(), 1, initialTemperature))
	}
	return e.front.best(s.weights).Schedule()
}
