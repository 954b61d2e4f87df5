package search

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// reinsertion is the scratch space for putting demands back.
type reinsertion struct {
	queue  []queued
	failed []int32
	// hubs, givers and receivers are those of one query.
	hubs, givers, receivers []int32
	// unassigned and shortfall hold those of the plan before the step.
	unassigned, unassignedRanks []int32
	// changedUnassigned says that the step changed who is left out.
	changedUnassigned bool
}

// reinsertion inserts the ruin's demands. It gives up as soon as the outcome is sure
// to be rejected.
func (w *LNS) recreate(threshold float64, options StepOptions) bool {
	r, retried, keepServed := &w.reinsertion, w.removal.retried, options.KeepServed
	w.sortQueue()
	r.failed, w.BlinkRate = r.failed[:0], blinkChance
	if len(w.in.Demands) <= tinyProblem && w.chance(0.5) {
		w.BlinkRate = w.random.Float64() / 2
	}
	// While the outcome may yet serve more than the best plan, any cost will do.
	promising := len(retried) > 0 && len(w.unassignedRanks) <= len(w.bestUnassignedRanks)
	if !keepServed {
		threshold += w.penalty(retried...)
	}
	transfers := w.drawTransferOptions(options)
	q := routing.Query{Vehicles: w.removal.vehicles, Bound: math.Inf(1), MaxAttempts: stepAttempts}
	for _, next := range r.queue {
		budget := threshold - (w.Cost + w.Penalty + w.weights.Delay*w.Delay)
		if !promising && w.OnCandidate == nil {
			q.Bound = budget
		}
		transfers.apply(w, next.demand, &q)
		if w.Insert(next.demand, &q) || math.IsInf(q.Bound, 1) && w.insertWithTransfers(next.demand, q) {
			continue
		}
		r.failed = append(r.failed, next.demand)
		if w.mustBeServed(next.demand) {
			return false
		}
		hopeless := len(r.failed) > len(retried)
		if !keepServed {
			threshold -= w.penalty(next.demand)
			promising = promising && (len(r.failed) < len(retried) || w.retriedOutranksFailed())
			hopeless = !promising && budget < w.penalty(next.demand)
		}
		if hopeless && !w.retriedOutranksFailed() {
			return false
		}
	}
	return true
}

// mustBeServed reports whether the step is lost without a demand.
func (w *LNS) mustBeServed(demand int32) bool {
	d := &w.in.Demands[demand]
	return d.Required || d.Rank > w.penalties.maxRank || w.removal.ejecting && demand == w.removal.retried[0]
}

// retriedOutranksFailed reports whether the failures so far could be worth serving a retried demand.
func (w *LNS) retriedOutranksFailed() bool {
	return slices.ContainsFunc(w.removal.retried, func(demand int32) bool { return w.precedence(demand, w.reinsertion.failed[0]) < 0 })
}
