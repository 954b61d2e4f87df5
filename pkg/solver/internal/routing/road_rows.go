package routing

// A leg on an extract's roads costs about a hundred times a straight line. This file asks only
// for those that a straight line does not rule out.

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

var ruledOut = instance.Arc{Cost: math.Inf(1), Time: math.Inf(1)}

// fillRoadRows fills the rows of both of the leg's stops for a route's gaps from first on. It
// returns the first gap that could take the loading stop, or none.
//
// It assumes the triangle inequality. That only nearly holds, since roads are chosen for more than
// their length or their time, so now and then it misses a slightly better insertion.
func (e *Editor) fillRoadRows(v *instance.Vehicle, nodes []Node, first int, cost float64) int {
	s := &e.scanner
	budget := func(gap int) float64 {
		if !e.in.HasTimeCosts {
			return s.bound - cost
		}
		ride := s.prices.Time * s.timePrice.Ride * v.Seconds(s.direct)
		return s.bound - cost - ride - s.minTimeCost(v, s.load.EarliestStart(nodes[gap].Departure))
	}
	gap := s.fillGaps(v, nodes[first:], &s.load, s.intoLoad, s.outOfLoad, budget(first))
	if gap == none {
		return none
	}
	if first += gap; s.fillGaps(v, nodes[first:], &s.unload, s.intoUnload, s.outOfUnload, budget(first)) == none {
		return none
	}
	return first
}

// fillGaps computes the arcs of the gaps in which a stop could be on time for less than a budget,
// and rules out the rest. It returns the first such gap, or none.
func (s *scanner) fillGaps(v *instance.Vehicle, nodes []Node, stop *instance.Stop, into, outOf []instance.Arc, budget float64) (first int) {
	for i := range nodes {
		into[nodes[i].Loc], outOf[nodes[i].Loc] = ruledOut, ruledOut
	}
	first = none
	leastOut := v.Cost(s.travel.Straight(nodes[0].Loc, stop.Loc))
	for i := 0; i+1 < len(nodes) && nodes[i].Departure <= stop.Latest; i++ {
		before, after, leastIn := &nodes[i], &nodes[i+1], leastOut
		leastOut = v.Cost(s.travel.Straight(stop.Loc, after.Loc))
		left := budget + after.arcCost
		if leastIn+leastOut >= left || after.latestFeasible < stop.Finish(stop.Earliest) {
			continue
		}
		in := s.travel.Arc(before.Loc, stop.Loc)
		// An unloading stop may follow the loading one, so its time is not that of this arc.
		if v.Cost(in)+leastOut >= left || stop == &s.load && before.Departure+v.Seconds(in) > stop.Latest {
			continue
		}
		out := s.travel.Arc(stop.Loc, after.Loc)
		into[before.Loc], outOf[after.Loc] = in, out
		if first == none && v.Cost(in)+v.Cost(out) < left {
			first = i
		}
	}
	return first
}
