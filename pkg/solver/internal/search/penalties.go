package search

import (
	"math"
	"slices"
)

// unassignedPenalties are what each unassigned demand adds to the score, in a run without
// KeepServed. Leaving demands unassigned for a while helps the search out of local optima in a
// tight fleet. A demand's penalty grows while it stays out, so the hard ones get in and the
// easy ones are left to be reinserted.
type unassignedPenalties struct {
	// level times a demand's own factor is its penalty, in mean arcs.
	level   float64
	factors []float64
	// workers is the number of steps that the whole run takes for each of this worker's.
	workers float64
	// hasUnassigned says that the best plan leaves out a demand that is feasible alone.
	// maxRank is the highest rank of those, and no step unassigns a higher one.
	hasUnassigned bool
	maxRank       int32
}

func newUnassignedPenalties(demands int) unassignedPenalties {
	return unassignedPenalties{level: initialPenaltyLevel, factors: slices.Repeat([]float64{1}, demands), workers: 1}
}

// observe notes which demands the best plan leaves out.
func (f *unassignedPenalties) observe(neighbours *Neighbours, unassigned []int32) {
	f.hasUnassigned, f.maxRank = false, math.MaxInt32
	for _, demand := range unassigned {
		if rank := neighbours.in.Demands[demand].Rank; (!f.hasUnassigned || rank > f.maxRank) && neighbours.FeasibleAlone(demand) {
			f.hasUnassigned, f.maxRank = true, rank
		}
	}
}

func (s *LNS) penalty(demands ...int32) (sum float64) {
	for _, demand := range demands {
		sum += s.penalties.factors[demand]
	}
	return sum * s.penalties.level * s.removal.meanArc
}

// adaptPenalties follows a step. Once a plan serves everybody, it moves the level so that a
// steady share of the run's plans do.
func (s *LNS) adaptPenalties() {
	f := &s.penalties
	for _, demand := range s.removal.retried {
		if !s.Serves(demand) {
			f.factors[demand] += factorGrowth * f.workers
		}
	}
	switch {
	case f.hasUnassigned:
	case len(s.unassignedRanks) > len(s.bestUnassignedRanks):
		f.level *= 1 + levelRise*f.workers
	default:
		f.level = max(minPenaltyLevel, f.level*(1-levelFall*f.workers))
	}
}
