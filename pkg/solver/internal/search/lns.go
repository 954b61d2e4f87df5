// Package search improves one plan by large neighbourhood search (LNS). A step removes strings
// of adjacent stops from neighbouring routes, reinserts their demands where they cost least,
// and accepts the result by simulated annealing. The scheme is SISR, from Christiaens and
// Vanden Berghe, "Slack induction by string removals for vehicle routing problems" (2020).
package search

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// LNS is one worker's search. Its Editor holds the current plan.
type LNS struct {
	*routing.Editor
	// Best is the best plan since the last Start.
	Best *routing.Solution
	// OnCandidate, if set, sees every complete plan that a step makes, accepted or not.
	OnCandidate func(*routing.Solution)
	// Focus, if not empty, lists the demands around which steps are taken.
	Focus []int32
	// NearbyOnly lets a single insertion into a huge fleet try only the nearby vehicles first.
	NearbyOnly bool
	// Expired, if set, says when a first plan must stop trying demands that it may leave out. It
	// is asked before each try, and told how many are still to come.
	Expired func(left int) bool
	// TransferGain is what the steps that added a transfer have saved since the last Start, less
	// what they have cost, in the Metres of the weights.
	TransferGain float64

	neighbours *Neighbours
	in         *instance.Instance
	random     *rand.Rand
	weights    Weights
	// score and unassignedRanks are those of the current plan.
	score, bestScore                     float64
	unassignedRanks, bestUnassignedRanks []int32

	penalties   unassignedPenalties
	removal     removal
	reinsertion reinsertion
	mix         fleetMix
}

// NewLNS returns a search whose current plan is empty.
func NewLNS(neighbours *Neighbours, random *rand.Rand) *LNS {
	in := neighbours.in
	return &LNS{
		Editor: routing.NewEditor(in, random), neighbours: neighbours, in: in, random: random,
		penalties: newUnassignedPenalties(len(in.Demands)),
		removal:   removal{removedIn: make([]uint64, len(in.Demands)), listedIn: make([]uint64, len(in.Vehicles)), cutIn: make([]uint64, len(in.Vehicles))},
	}
}

func (s *LNS) chance(p float64) bool { return s.random.Float64() < p }

// biasedIndex draws a number below n, and favours the low ones.
func (s *LNS) biasedIndex(n int) int { return min(s.random.IntN(n), s.random.IntN(n)) }

// SetWeights sets what the search minimises.
func (s *LNS) SetWeights(weights Weights) {
	s.weights = weights
	s.SetPrices(weights.prices())
}

// Start begins a run from the current plan.
func (s *LNS) Start() {
	s.RecomputeTotals()
	s.rescore()
	if s.Best == nil {
		s.Best = s.Clone()
	}
	s.bestUnassignedRanks = append(s.bestUnassignedRanks[:0], math.MaxInt32)
	s.updateBest()
	s.measurePlan()
	s.TransferGain, s.mix.types = 0, s.neighbours.vehicleTypes()
}

func (s *LNS) rescore() {
	s.score, s.unassignedRanks = s.weights.Score(&s.Solution), UnassignedRanks(s.unassignedRanks[:0], s.in, s.Unassigned)
}

// updateBest makes the current plan the best, if it is.
func (s *LNS) updateBest() {
	order := slices.Compare(s.unassignedRanks, s.bestUnassignedRanks)
	if order > 0 || order == 0 && s.score >= s.bestScore-minGain {
		return
	}
	s.Best.CopyFrom(&s.Solution)
	s.bestScore = s.score
	if order < 0 {
		s.bestUnassignedRanks = append(s.bestUnassignedRanks[:0], s.unassignedRanks...)
		s.penalties.observe(s.neighbours, s.Unassigned)
	}
}

// StepOptions say what a step may try and accept.
type StepOptions struct {
	// Temperature is the mean rise in score that is accepted.
	Temperature float64
	// KeepServed accepts no plan that serves less. Without it, a run may leave demands
	// unassigned for a while, at a penalty.
	KeepServed bool
	// NoOptionalTransfers offers a new hub only to a demand that would be left out.
	NoOptionalTransfers bool
	// TransferMargin is what a new hub must save a demand, in mean arcs. With one, no transfer
	// is forced.
	TransferMargin float64
}

// Step ruins and recreates once, and reports whether it kept the outcome.
func (s *LNS) Step(options StepOptions) (kept bool) {
	savepoint, before := s.Begin(), s.Totals
	threshold := s.score + options.Temperature*s.random.ExpFloat64()
	if s.neighbours.DefersPropagation() && s.OnCandidate == nil {
		s.DeferPropagation()
	}
	kept = s.ruin(options.KeepServed) && s.recreate(threshold, options) && s.propagate(threshold, before.Cost+before.Penalty) && s.accept(threshold, options.KeepServed)
	if kept {
		if s.addedTransfer() {
			s.TransferGain += s.weights.Metres(&before) - s.weights.Metres(&s.Totals)
		}
		s.updateBest()
	} else {
		s.Rollback(savepoint)
	}
	if !options.KeepServed {
		s.adaptPenalties()
	}
	return kept
}

// propagate completes a deferred propagation, unless the plan would be rejected anyway. A plan
// that still has the given cost is usually the same plan again, so it must show a gain.
func (s *LNS) propagate(threshold, cost float64) bool {
	if !s.HasDeferred() {
		return true
	}
	if math.Abs(s.Cost+s.Penalty-cost) < minGain {
		threshold = s.score - minGain
	}
	return (s.changesUnassigned() || s.weights.Score(&s.Solution) < threshold) && s.PropagateDeferred()
}

// changesUnassigned reports whether the step changes who is left out.
func (s *LNS) changesUnassigned() bool {
	retried, failed := s.removal.retried, s.reinsertion.failed
	return len(retried) != len(failed) || slices.ContainsFunc(failed, func(d int32) bool { return !slices.Contains(retried, d) })
}

// accept decides on a recreated plan, and takes it as current if it is accepted.
func (s *LNS) accept(threshold float64, keepServed bool) bool {
	r, retried := &s.reinsertion, s.removal.retried
	score, order := s.weights.Score(&s.Solution), 0
	r.unassigned, r.unassignedRanks = append(r.unassigned[:0], s.Unassigned...), append(r.unassignedRanks[:0], s.unassignedRanks...)
	r.changedUnassigned = s.changesUnassigned()
	if r.changedUnassigned {
		s.Unassigned = append(slices.DeleteFunc(s.Unassigned, func(d int32) bool { return slices.Contains(retried, d) }), r.failed...)
		s.unassignedRanks = UnassignedRanks(s.unassignedRanks[:0], s.in, s.Unassigned)
		order = slices.Compare(s.unassignedRanks, r.unassignedRanks)
	}
	if s.OnCandidate != nil {
		s.OnCandidate(&s.Solution)
	}
	accept := order < 0 || order == 0 && score < threshold
	if !keepServed && r.changedUnassigned {
		accept = score+s.penalty(r.failed...) < threshold+s.penalty(retried...) || slices.Compare(s.unassignedRanks, s.bestUnassignedRanks) < 0
	}
	if accept {
		s.score = score
	} else {
		s.Unassigned, r.unassigned, s.unassignedRanks, r.unassignedRanks = r.unassigned, s.Unassigned, r.unassignedRanks, s.unassignedRanks
	}
	return accept
}
