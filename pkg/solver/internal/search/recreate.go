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
	// unassigned and unassignedRanks are those of the plan before the step.
	unassigned, unassignedRanks []int32
	// changedUnassigned says that the step changed who is left out.
	changedUnassigned bool
}

// recreate inserts the removed and retried demands. It gives up as soon as the result is sure
// to be rejected.
func (s *LNS) recreate(threshold float64, options StepOptions) bool {
	r, retried, keepServed := &s.reinsertion, s.removal.retried, options.KeepServed
	s.sortQueue()
	r.failed, s.BlinkRate = r.failed[:0], blinkChance
	if len(s.in.Demands) <= tinyProblem && s.chance(0.5) {
		s.BlinkRate = s.random.Float64() / 2
	}
	// While the outcome may yet serve more than the best plan, any cost will do.
	promising := len(retried) > 0 && len(s.unassignedRanks) <= len(s.bestUnassignedRanks)
	if !keepServed {
		threshold += s.penalty(retried...)
	}
	transfers := s.drawTransferOptions(options)
	q := routing.Query{Vehicles: s.removal.vehicles, Bound: math.Inf(1), MaxAttempts: stepAttempts}
	for _, next := range r.queue {
		budget := threshold - s.weights.Sum(&s.Totals)
		if !promising && s.OnCandidate == nil {
			q.Bound = budget
		}
		if s.mix.offers > 0 && s.insertIntoOpened(next.demand, q.Bound) {
			continue
		}
		transfers.apply(s, next.demand, &q)
		if s.Insert(next.demand, &q) || math.IsInf(q.Bound, 1) && s.insertWithTransfers(next.demand, q) {
			continue
		}
		r.failed = append(r.failed, next.demand)
		if s.mustBeServed(next.demand) {
			return false
		}
		hopeless := len(r.failed) > len(retried)
		if !keepServed {
			threshold -= s.penalty(next.demand)
			promising = promising && (len(r.failed) < len(retried) || s.retriedOutranksFailed())
			hopeless = !promising && budget < s.penalty(next.demand)
		}
		if hopeless && !s.retriedOutranksFailed() {
			return false
		}
	}
	return true
}

// mustBeServed reports whether the step fails if a demand stays unassigned.
func (s *LNS) mustBeServed(demand int32) bool {
	d := &s.in.Demands[demand]
	return d.Required || d.Rank > s.penalties.maxRank || s.removal.ejecting && demand == s.removal.retried[0]
}

// retriedOutranksFailed reports whether serving a retried demand could make up for the
// failures so far.
func (s *LNS) retriedOutranksFailed() bool {
	return slices.ContainsFunc(s.removal.retried, func(demand int32) bool { return s.precedence(demand, s.reinsertion.failed[0]) < 0 })
}
