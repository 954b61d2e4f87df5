package routing

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// screen checks and prices the rest of an insertion after nodes i and j, whose unloading stop
// is reached at t.
func (e *Editor) screen(vehicle int32, i, j int, t, cost float64) {
	s, route := &e.scanner, &e.Routes[vehicle]
	next := &route.Nodes[j+1]
	t = s.unload.EarliestStart(t)
	onward := e.in.Vehicles[vehicle].Seconds(s.outOfUnload[next.Loc])
	ready := s.unload.Finish(t)
	if t > s.unload.Latest || ready+onward > next.latestFeasible {
		return
	}
	if e.in.HasSoftWindows {
		if cost += s.delayCost(&s.unload, t); ready+onward > next.latestOnTime {
			cost += s.downstreamDelayCost(route.Nodes[j+1:], ready+onward, s.bound-cost)
		}
		if cost >= s.bound {
			return
		}
	}
	at := insertion{vehicle, int32(i), int32(j)}
	if set := (route.flags | s.flags) & ruleFlags; set != 0 && !e.rulesMayInsert(set, at) {
		return
	}
	if s.arriveBy < instance.Unbounded && !e.arrivesInTime(vehicle, i) {
		return
	}
	if e.trial.active {
		if cost, ready = e.try(at); cost >= s.bound {
			return
		}
	} else if e.in.HasTimeCosts {
		cost += e.addedTimeCost(at, s.bound-cost)
		if cost >= s.bound {
			return
		}
	}
	s.minCost = min(s.minCost, cost)
	found := candidate{at, cost, ready, next.latestFeasible - onward}
	switch {
	case e.BlinkRate > 0 && e.random.Float64() < e.BlinkRate:
	case s.collectAll:
		s.candidates = append(s.candidates, found)
	case !slices.Contains(s.rejected, found.insertion):
		s.best, s.bound = found, cost
	}
}

// downstreamDelayCost prices the delays that follow from reaching nodes[0] at t. It stops
// counting at the budget. For delay that passes through a drop to another route, it has only a
// lower bound.
func (s *scanner) downstreamDelayCost(nodes []Node, t, budget float64) float64 {
	least, cost := (t-nodes[0].latestOnTime)*min(s.prices.Demand, s.prices.Site), 0.0
	for i := 0; t > nodes[i].latestOnTime && max(least, cost) < budget; i++ {
		node := &nodes[i]
		cost += s.delayCost(&node.Stop, t) - s.delayCost(&node.Stop, node.Start)
		if i+1 == len(nodes) {
			break
		}
		t = node.Finish(t) + nodes[i+1].arcSeconds
	}
	return max(least, cost)
}
