package search

import (
	"math"
	"slices"
)

// unassignedPenalties are what leaving each demand out adds to a score, in a walk that is not
// strict. In a tight fleet, the way from one whole plan to a better one leads
// through plans that are not whole. A demand's fine grows while it waits, so the
// hard ones get in and the easy ones are left to find a place.
type unassignedPenalties struct {
	// level times a demand's own factor is its fine, in strides.
	level   float64
	factors []float64
	// workers is the number of steps that the walk takes for each of this walker's.
	workers float64
	// hasUnassigned says that the best plan leaves out a demand that another could serve.
	// No walk then leaves out one above its rank, the ceiling.
	hasUnassigned bool
	maxRank       int32
}

func newUnassignedPenalties(demands int) unassignedPenalties {
	return unassignedPenalties{level: initialPenaltyLevel, factors: slices.Repeat([]float64{1}, demands), workers: 1}
}

// observe takes note of who the best plan leaves out.
func (f *unassignedPenalties) observe(neighbours *Neighbours, unassigned []int32) {
	f.hasUnassigned, f.maxRank = false, math.MaxInt32
	for _, demand := range unassigned {
		if rank := neighbours.in.Demands[demand].Rank; (!f.hasUnassigned || rank > f.maxRank) && neighbours.FeasibleAlone(demand) {
			f.hasUnassigned, f.maxRank = true, rank
		}
	}
}

func (w *LNS) penalty(demands ...int32) (sum float64) {
	for _, demand := range demands {
		sum += w.penalties.factors[demand]
	}
	return sum * w.penalties.level * w.removal.meanArc
}

// adaptPenalties follows a step. Once there is a whole plan, it moves the level so
// that the walk is whole for a steady share of its time.
func (w *LNS) adaptPenalties() {
	f := &w.penalties
	for _, demand := range w.removal.retried {
		if !w.Serves(demand) {
			f.factors[demand] += factorGrowth * f.workers
		}
	}
	switch {
	case f.hasUnassigned:
	case len(w.unassignedRanks) > len(w.bestUnassignedRanks):
		f.level *= 1 + levelRise*f.workers
	default:
		f.level = max(minPenaltyLevel, f.level*(1-levelFall*f.workers))
	}
}
