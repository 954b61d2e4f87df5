// Package search improves one plan by ruin and recreate: it takes strings of
// adjacent stops out of neighbouring routes, puts their demands back where they
// cost least, and anneals. The scheme is that of Christiaens and Vanden Berghe,
// "Slack induction by string removals for vehicle routing problems" (2020).
package search

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// LNS is one worker's search. It stands on one plan, which each step may change.
type LNS struct {
	*routing.Editor
	// Best is the best plan since the last Start.
	Best *routing.Solution
	// OnCandidate, if set, sees every whole plan that a step makes, accepted or not.
	OnCandidate func(*routing.Solution)
	// Focus, if not empty, lists the demands around which steps are taken.
	Focus []int32
	// NearbyOnly lets a single insertion into a huge fleet take the best place nearby.
	NearbyOnly bool

	neighbours *Neighbours
	in         *instance.Instance
	random     *rand.Rand
	weights    Weights
	// score and shortfall are of the current plan.
	score, bestScore                     float64
	unassignedRanks, bestUnassignedRanks []int32

	penalties   unassignedPenalties
	removal     removal
	reinsertion reinsertion
}

// NewLNS returns a walker that stands on the plan with no work.
func NewLNS(neighbours *Neighbours, random *rand.Rand) *LNS {
	in := neighbours.in
	return &LNS{
		Editor: routing.NewEditor(in, random), neighbours: neighbours, in: in, random: random,
		penalties: newUnassignedPenalties(len(in.Demands)),
		removal:   removal{removedIn: make([]uint64, len(in.Demands)), listedIn: make([]uint64, len(in.Vehicles)), cutIn: make([]uint64, len(in.Vehicles))},
	}
}

func (w *LNS) chance(p float64) bool { return w.random.Float64() < p }

// biasedIndex draws a number below n, and favours the low ones.
func (w *LNS) biasedIndex(n int) int { return min(w.random.IntN(n), w.random.IntN(n)) }

// SetWeights sets what the walker minimises.
func (w *LNS) SetWeights(weights Weights) {
	w.weights = weights
	w.SetPrices(weights.prices())
}

// Start begins a walk from the plan that the walker stands on.
func (w *LNS) Start() {
	w.RecomputeTotals()
	w.rescore()
	if w.Best == nil {
		w.Best = w.Clone()
	}
	w.bestUnassignedRanks = append(w.bestUnassignedRanks[:0], math.MaxInt32)
	w.updateBest()
	w.measurePlan()
}

func (w *LNS) rescore() {
	w.score, w.unassignedRanks = w.weights.Score(&w.Solution), UnassignedRanks(w.unassignedRanks[:0], w.in, w.Unassigned)
}

// updateBest makes the current plan the best, if it is.
func (w *LNS) updateBest() {
	order := slices.Compare(w.unassignedRanks, w.bestUnassignedRanks)
	if order > 0 || order == 0 && w.score >= w.bestScore-minGain {
		return
	}
	w.Best.CopyFrom(&w.Solution)
	w.bestScore = w.score
	if order < 0 {
		w.bestUnassignedRanks = append(w.bestUnassignedRanks[:0], w.unassignedRanks...)
		w.penalties.observe(w.neighbours, w.Unassigned)
	}
}

// StepOptions says how readily a step accepts a worse plan.
type StepOptions struct {
	// Temperature is the mean rise in score that is accepted.
	Temperature float64
	// KeepServed accepts no plan that serves less. Without it, a walk may leave demands
	// out for a while, at a fine.
	KeepServed bool
	// NoOptionalTransfers offers a new hub only to a demand that would be left out.
	NoOptionalTransfers bool
}

// Step ruins and recreates once, and reports whether it kept the outcome.
func (w *LNS) Step(options StepOptions) (kept bool) {
	savepoint, cost := w.Begin(), w.Cost+w.Penalty
	threshold := w.score + options.Temperature*w.random.ExpFloat64()
	if w.neighbours.DefersPropagation() && w.OnCandidate == nil {
		w.DeferPropagation()
	}
	kept = w.ruin(options.KeepServed) && w.recreate(threshold, options) && w.propagate(threshold, cost) && w.accept(threshold, options.KeepServed)
	if kept {
		w.updateBest()
	} else {
		w.Rollback(savepoint)
	}
	if !options.KeepServed {
		w.adaptPenalties()
	}
	return kept
}

// propagate times the whole of a sketched plan, unless it would be rejected. One
// that still has the given cost is mostly the same plan again, so it must show a gain.
func (w *LNS) propagate(threshold, cost float64) bool {
	if !w.HasDeferred() {
		return true
	}
	if math.Abs(w.Cost+w.Penalty-cost) < minGain {
		threshold = w.score - minGain
	}
	return (w.changesUnassigned() || w.weights.Score(&w.Solution) < threshold) && w.PropagateDeferred()
}

// changesUnassigned reports whether the step changes who is left out.
func (w *LNS) changesUnassigned() bool {
	retried, failed := w.removal.retried, w.reinsertion.failed
	return len(retried) != len(failed) || slices.ContainsFunc(failed, func(d int32) bool { return !slices.Contains(retried, d) })
}

// accept decides on a recreated plan, and takes it as current if it is accepted.
func (w *LNS) accept(threshold float64, keepServed bool) bool {
	r, retried := &w.reinsertion, w.removal.retried
	score, order := w.weights.Score(&w.Solution), 0
	r.unassigned, r.unassignedRanks = append(r.unassigned[:0], w.Unassigned...), append(r.unassignedRanks[:0], w.unassignedRanks...)
	r.changedUnassigned = w.changesUnassigned()
	if r.changedUnassigned {
		w.Unassigned = append(slices.DeleteFunc(w.Unassigned, func(d int32) bool { return slices.Contains(retried, d) }), r.failed...)
		w.unassignedRanks = UnassignedRanks(w.unassignedRanks[:0], w.in, w.Unassigned)
		order = slices.Compare(w.unassignedRanks, r.unassignedRanks)
	}
	if w.OnCandidate != nil {
		w.OnCandidate(&w.Solution)
	}
	accept := order < 0 || order == 0 && score < threshold
	if !keepServed && r.changedUnassigned {
		accept = score+w.penalty(r.failed...) < threshold+w.penalty(retried...) || slices.Compare(w.unassignedRanks, w.bestUnassignedRanks) < 0
	}
	if accept {
		w.score = score
	} else {
		w.Unassigned, r.unassigned, w.unassignedRanks, r.unassignedRanks = r.unassigned, w.Unassigned, r.unassignedRanks, w.unassignedRanks
	}
	return accept
}
