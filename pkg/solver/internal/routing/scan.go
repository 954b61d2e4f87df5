package routing

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// scan screens each insertion into a route, from a gap on, that costs less than the bound. Gap
// i is the arc that leaves node i.
func (e *Editor) scan(vehicle int32, first int, cost float64) {
	s, route, v := &e.scanner, &e.Routes[vehicle], &e.in.Vehicles[vehicle]
	nodes, from := route.Nodes, &s.load
	if (route.flags|s.flags)&trialFlags != 0 && !e.trial.active {
		e.scanWithTrials(vehicle, first, cost)
		return
	}
	if v.Travel != s.travel {
		s.useTravel(v.Travel)
	}
	if route.Idle() {
		cost += v.FixedCost + s.delayCost(&v.Start, v.Start.Earliest)
	}
	if s.aboard {
		e.scanAboard(vehicle, cost)
		return
	}
	for first < len(nodes)-1 && nodes[first+1].latestFeasible < from.Finish(from.Earliest) {
		first++
	}
	if first == len(nodes)-1 || from.EarliestStart(nodes[first].Departure) > from.Latest {
		return
	}
	cost += e.in.Penalty(from, vehicle)
	if s.travel.CostlyArcs() {
		if first = e.fillRoadRows(v, nodes, first, cost); first != none {
			e.scanLoadGaps(vehicle, first, cost)
		}
		return
	}
	hasMatrix := s.travel.HasMatrix()
	if !hasMatrix {
		e.fillRows(nodes[first:], from, s.intoLoad, s.outOfLoad)
	}
	// With the triangle inequality, the detour to the loading stop alone rules out most
	// routes.
	if s.metric {
		first = s.nextGap(v, nodes, first, cost)
	}
	if first == none {
		return
	}
	if !hasMatrix {
		e.fillRows(nodes[first:], &s.unload, s.intoUnload, s.outOfUnload)
	}
	e.scanLoadGaps(vehicle, first, cost)
}

// scanLoadGaps tries each gap for the loading stop. It tests cost before feasibility.
func (e *Editor) scanLoadGaps(vehicle int32, first int, cost float64) {
	s, route, v := &e.scanner, &e.Routes[vehicle], &e.in.Vehicles[vehicle]
	nodes, from := route.Nodes, &s.load
	free := s.capacityFor(route)
	due := from.OnTimeUntil()
	var detours []float64
	for i := s.nextGap(v, nodes, first, cost); i != none; i = s.nextGap(v, nodes, i+1, cost) {
		before, after := &nodes[i], &nodes[i+1]
		in := s.intoLoad[before.Loc]
		t := before.Departure + v.Seconds(in)
		if t > from.Latest || free.lacks(i) {
			continue
		}
		c := cost + v.Cost(in) - after.arcCost
		if t = from.EarliestStart(t); t > due {
			c += s.delayCost(from, t)
		}
		if e.in.HasTimeCosts {
			c += s.minTimeCost(v, t)
		}
		t = from.Finish(t)
		if whole := c + v.Cost(s.direct) + v.Cost(s.outOfUnload[after.Loc]); whole < s.bound {
			e.screen(vehicle, i, i, t+v.Seconds(s.direct), whole)
		}
		out := s.outOfLoad[after.Loc]
		if c, t = c+v.Cost(out), t+v.Seconds(out); c >= s.bound || t > after.latestFeasible {
			continue
		}
		if detours == nil {
			detours = s.minDetours(v, nodes, i+1)
		}
		if i+1 < len(detours) && c+detours[i+1] < s.bound {
			e.scanUnloadGaps(vehicle, i, t, c, &free)
		}
	}
}

// scanUnloadGaps tries the later gaps for the unloading stop of a leg that is loaded after
// node i. The vehicle reaches node i+1 at t, at the given cost so far.
func (e *Editor) scanUnloadGaps(vehicle int32, i int, t, cost float64, free *capacityView) {
	s, route, v := &e.scanner, &e.Routes[vehicle], &e.in.Vehicles[vehicle]
	for j := i + 1; j < len(s.detours) && cost+s.detours[j] < s.bound; j++ {
		node, next := &route.Nodes[j], &route.Nodes[j+1]
		if t > node.latestOnTime {
			if t > node.latestFeasible {
				return
			}
			cost += s.delayCost(&node.Stop, t) - s.delayCost(&node.Stop, node.Start)
		}
		if t = node.Finish(max(t, node.Start)); t > s.unload.Latest || free.lacks(j) {
			return
		}
		in := s.intoUnload[node.Loc]
		if whole := cost + v.Cost(in) + v.Cost(s.outOfUnload[next.Loc]) - next.arcCost; whole < s.bound {
			e.screen(vehicle, i, j, t+v.Seconds(in), whole)
		}
		t += next.arcSeconds
	}
}

// nextGap returns the first gap from i on at which the detour to the loading stop is within
// the bound, or none. Most of a search's time is spent here.
func (s *scanner) nextGap(v *instance.Vehicle, nodes []Node, i int, cost float64) int {
	to, out, onward := s.intoLoad, s.outOfLoad, s.outOfUnload
	latest, budget, direct := s.load.Latest, s.bound-cost, v.Cost(s.direct)
	for before := &nodes[i]; i+1 < len(nodes) && before.Departure <= latest; i++ {
		after := &nodes[i+1]
		left := budget + after.arcCost - v.Cost(to[before.Loc])
		if v.Cost(out[after.Loc]) < left || !s.metric && direct+v.Cost(onward[after.Loc]) < left {
			return i
		}
		before = after
	}
	return none
}

// minDetours fills s.detours from a node on. The list ends where the unloading stop would be
// too late even if the loading stop took no time.
func (s *scanner) minDetours(v *instance.Vehicle, nodes []Node, first int) []float64 {
	last := first
	for last < len(nodes)-1 && nodes[last].Start <= s.unload.Latest {
		last++
	}
	s.detours = slices.Grow(s.detours[:0], last)[:last]
	least := math.Inf(1)
	for j := last - 1; j >= first; j-- {
		node, next := &nodes[j], &nodes[j+1]
		in, out := s.intoUnload[node.Loc], s.outOfUnload[next.Loc]
		if detour := v.Cost(in) + v.Cost(out) - next.arcCost; detour < least {
			if t := s.unload.EarliestStart(node.Finish(node.Start) + v.Seconds(in)); t <= s.unload.Latest && s.unload.Finish(t)+v.Seconds(out) <= next.latestFeasible {
				least = detour
			}
		}
		s.detours[j] = least
	}
	return s.detours
}

// scanAboard scans for the unloading stop of a load that is already aboard. That load cannot
// be refused, so capacity counts only where it would keep another from boarding.
func (e *Editor) scanAboard(vehicle int32, cost float64) {
	s, route, v := &e.scanner, &e.Routes[vehicle], &e.in.Vehicles[vehicle]
	if !s.travel.HasMatrix() {
		e.fillRows(route.Nodes, &s.unload, s.intoUnload, s.outOfUnload)
	}
	free := s.capacityFor(route)
	for j := route.Locked; j < len(route.Nodes)-1; j++ {
		node, next := &route.Nodes[j], &route.Nodes[j+1]
		if node.Start > s.unload.Latest || j > route.Locked && node.Kind.Loads() && free.lacks(j) {
			return
		}
		in := s.intoUnload[node.Loc]
		if whole := cost + v.Cost(in) + v.Cost(s.outOfUnload[next.Loc]) - next.arcCost; whole < s.bound {
			e.screen(vehicle, route.Locked, j, node.Departure+v.Seconds(in), whole)
		}
	}
}
