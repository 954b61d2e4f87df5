package solver

import (
	"context"
	"math"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/search"
)

const (
	// finalTemperature is the temperature at which a run ends, in mean arcs.
	finalTemperature = 0.07
	// A run of fewer steps per demand than fullStepsPerDemand starts proportionally cooler,
	// because it has no time to recover from a high temperature.
	fullStepsPerDemand = 40
	// A plan whose routes have more stops than longRoute starts proportionally hotter, because
	// its local optima lie further apart.
	longRoute = 17
	// keepServedShare is the last part of a run. It restarts from the best plan and unassigns
	// no demand.
	keepServedShare = 0.04
	// Optional transfers wait for directShare of the budget, but for at least minDirectSteps
	// and at most maxDirectSteps per demand.
	directShare, minDirectSteps, maxDirectSteps = 0.45, 3, 500
	// In a resumed search they wait for directShare, and longer by directSharePerMargin for each
	// mean arc that they must save.
	directSharePerMargin = 0.25
	// maxDemandsForCandidates is the number of demands up to which every candidate plan of a
	// run is offered to the archive.
	maxDemandsForCandidates = 12
)

// anneal runs simulated annealing from an individual for a share of the budget, and returns
// the best plan found. The initial temperature is in mean arcs.
func (e *evolution) anneal(from individual, share, initial float64) individual {
	began := e.budget.progress()
	from.transferGain = 0
	share = min(share, 1-began)
	final := min(initial, finalTemperature)
	if from.focus == nil {
		initial, final = initial*e.damping(share), final*e.damping(share)
	}
	cool := func(until float64, keepServed bool) {
		from = e.runLNS(from, func(now float64, at search.RunState) (search.StepOptions, bool) {
			options := search.StepOptions{KeepServed: keepServed}
			if initial > 0 {
				first := initial * max(1, at.MeanRouteLength/longRoute) * (at.MeanArc + at.MeanDelayCost/10)
				options.Temperature = first * math.Pow(final*at.MeanArc/first, (now-began)/share)
			}
			return options, now < min(1, began+until*share)
		})
	}
	if initial > 0 && e.mayUnassign(from, share) {
		cool(1-keepServedShare, false)
	}
	cool(1, true)
	from.focus = nil
	return from
}

// mayUnassign reports whether a run may leave demands unassigned for a while. Where delay is
// cheap there is no need, because a plan can be late instead. Where it is expensive, windows
// act as hard ones, but a plan that is already late needs a long run to serve everybody again.
func (e *evolution) mayUnassign(from individual, share float64) bool {
	if !e.in.HasSoftWindows {
		return true
	}
	return from.weights == search.Punctual && len(e.in.Demands) > maxDemandsForCandidates && (from.plan.Delay < tolerance || e.stepsPerDemand(share) >= fullStepsPerDemand)
}

func (e *evolution) damping(share float64) float64 {
	return min(1, e.stepsPerDemand(share)/fullStepsPerDemand)
}

// annealUntilServed runs at a constant temperature until every demand that is feasible alone
// is served, or a share of the budget is spent.
func (e *evolution) annealUntilServed(from individual, share, temperature float64) individual {
	until := min(1, e.budget.progress()+share)
	temperature *= e.damping(share)
	return e.runLNS(from, func(now float64, at search.RunState) (search.StepOptions, bool) {
		return search.StepOptions{Temperature: temperature * at.MeanArc}, at.HasUnassigned && now < until
	})
}

func (e *evolution) runLNS(from individual, cooling func(now float64, at search.RunState) (search.StepOptions, bool)) individual {
	if e.budget.progress() == 1 {
		return from
	}
	run := search.Run{
		From: from.plan, Weights: from.weights, Focus: from.focus,
		Cooling: func(steps int, at search.RunState) (search.StepOptions, bool) {
			e.budget.steps.Add(int64(steps))
			now := e.budget.progress()
			options, more := cooling(now, at)
			options.NoOptionalTransfers = !e.uses(PartTransfers) || e.tooEarlyForTransfers(now)
			options.TransferMargin = e.transferMargin
			return options, more
		},
	}
	if e.hasTradeOffs() && len(e.in.Demands) <= maxDemandsForCandidates {
		run.OnCandidate = e.front.addCopy
	}
	from.plan = e.parallel.Run(run).Clone()
	for _, worker := range e.workers {
		from.transferGain += worker.TransferGain
	}
	return from
}

// tooEarlyForTransfers reports whether optional transfers must still wait. While routes are
// poor, nearly any transfer saves something, and it then slows every later step.
func (e *evolution) tooEarlyForTransfers(now float64) bool {
	if e.resumed {
		return e.neighbours.DefersPropagation() && now < directShare+e.transferMargin*directSharePerMargin
	}
	spent := float64(e.budget.steps.Load()) / float64(len(e.in.Demands))
	return e.neighbours.DefersPropagation() && (spent < minDirectSteps || now < directShare && spent < maxDirectSteps)
}

// shortSearch improves the current plan for some steps. It uses one thread, so that it repeats
// exactly.
func (s *session) shortSearch(ctx context.Context, iterations int) [][]instance.ScheduledStop {
	e := s.newEvolution(ctx, s.lns.Clone(), iterations)
	if e.hasWork() {
		e.startWorkers(1)
		e.addIndividual(e.anneal(e.incumbent(), 1, initialTemperature))
	}
	return e.front.best(s.weights).Schedule()
}
