// Package routing holds a plan as timed routes and edits it: it removes demands, finds their
// cheapest insertions, and rolls edits back.
//
// A plan is one acyclic graph of route arcs and of arcs from each drop to its collect.
// Earliest times go forward over it and latest times backward, which lets a scan screen an
// insertion in constant time. On a route with no flags the screen is exact. Rules (rule.go),
// meetings and limited storage add backward arcs, so an insertion that involves one is
// confirmed by propagation.
package routing

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

const none = instance.None

// Solution is a feasible plan.
type Solution struct {
	// Routes are indexed by vehicle.
	Routes []Route
	// Hashes identify the routes: two with one hash have the same stops and times.
	Hashes []uint64
	// Unassigned lists the demands that are not served. The Editor's caller keeps it up to
	// date.
	Unassigned []int32
	Totals

	in *instance.Instance
	// carriers[slot(demand, leg)] is the vehicle that unloads that leg, or none.
	carriers []int32
}

func (s *Solution) slot(demand int32, leg uint8) int { return int(demand)*s.in.MaxLegs + int(leg) }

// Carrier returns the vehicle that unloads a leg of a demand, or instance.None.
func (s *Solution) Carrier(demand int32, leg uint8) int32 {
	if demand == none || int(leg) >= s.in.MaxLegs {
		return none
	}
	return s.carriers[s.slot(demand, leg)]
}

// Serves reports whether the demand's whole journey is in the plan.
func (s *Solution) Serves(demand int32) bool {
	return s.Carrier(demand, s.in.Demands[demand].AfterLocks.Leg) != none
}

// LinkedByTransfers adds to a group a vehicle and all that are linked to it by transfers.
func (s *Solution) LinkedByTransfers(group []int32, vehicle int32) []int32 {
	if slices.Contains(group, vehicle) {
		return group
	}
	group = append(group, vehicle)
	route := &s.Routes[vehicle]
	for i := 0; route.HasTransfers() && i < len(route.Nodes); i++ {
		node := &route.Nodes[i]
		for leg := uint8(0); node.Kind.AtHub() && s.Carrier(node.Demand, leg) != none; leg++ {
			group = s.LinkedByTransfers(group, s.Carrier(node.Demand, leg))
		}
	}
	return group
}

// Clone returns a copy that shares nothing.
func (s *Solution) Clone() *Solution {
	clone := &Solution{
		Routes: make([]Route, len(s.Routes)), Hashes: slices.Clone(s.Hashes), Unassigned: slices.Clone(s.Unassigned),
		Totals: s.Totals, in: s.in, carriers: slices.Clone(s.carriers),
	}
	var nodes, free int
	for v := range s.Routes {
		nodes, free = nodes+len(s.Routes[v].Nodes), free+len(s.Routes[v].freeCapacity)
	}
	spare := Route{Nodes: make([]Node, nodes), freeCapacity: make([]float64, free)}
	for v := range s.Routes {
		route, n, m := &clone.Routes[v], len(s.Routes[v].Nodes), len(s.Routes[v].freeCapacity)
		route.Nodes, spare.Nodes, route.freeCapacity, spare.freeCapacity = spare.Nodes[:n:n], spare.Nodes[n:], spare.freeCapacity[:m:m], spare.freeCapacity[m:]
		route.copyFrom(&s.Routes[v])
	}
	return clone
}

// CopyFrom makes s equal to another solution. It copies only the routes that differ.
func (s *Solution) CopyFrom(other *Solution) {
	for v, hash := range other.Hashes {
		if s.Hashes[v] != hash {
			s.copyRoute(other, v)
		}
	}
	s.Unassigned, s.Totals = append(s.Unassigned[:0], other.Unassigned...), other.Totals
}

func (s *Solution) copyRoute(other *Solution, vehicle int) {
	for _, route := range [...]*Route{&s.Routes[vehicle], &other.Routes[vehicle]} {
		for i := 1; i < len(route.Nodes)-1; i++ {
			slot := s.slot(route.Nodes[i].Demand, route.Nodes[i].Leg)
			s.carriers[slot] = other.carriers[slot]
		}
	}
	s.Routes[vehicle].copyFrom(&other.Routes[vehicle])
	s.Hashes[vehicle] = other.Hashes[vehicle]
}

// RecomputeTotals adds up the routes afresh, which clears the rounding of many edits.
func (s *Solution) RecomputeTotals() {
	s.Totals = Totals{}
	for v := range s.Routes {
		s.replace(Totals{}, s.Routes[v].Totals)
	}
}

// MaxDelays returns the largest lateness for a demand, and for a site or shift.
func (s *Solution) MaxDelays() (demand, site float64) {
	for v := range s.Routes {
		demand, site = max(demand, s.Routes[v].DemandDelay), max(site, s.Routes[v].SiteDelay)
	}
	return demand, site
}

// Stops returns the stops of each vehicle's route.
func (s *Solution) Stops() [][]instance.Stop {
	work := make([][]instance.Stop, len(s.Routes))
	for v := range s.Routes {
		work[v] = s.Routes[v].Stops()
	}
	return work
}

// Schedule returns the stops of each vehicle that has work, with its breaks and their times.
func (s *Solution) Schedule() [][]instance.ScheduledStop {
	routes := make([][]instance.ScheduledStop, len(s.Routes))
	for v := range s.Routes {
		route := &s.Routes[v]
		if route.Idle() {
			continue
		}
		routes[v] = make([]instance.ScheduledStop, 0, len(route.Nodes))
		for i := range route.Nodes {
			node := &route.Nodes[i]
			if i > 0 && node.Breaks > 0 {
				routes[v] = slices.AppendSeq(routes[v], s.breaksBefore(&s.in.Vehicles[v], route.Nodes, i))
			}
			routes[v] = append(routes[v], instance.ScheduledStop{Stop: node.Stop, Arrival: s.arrivalAt(int32(v), i), Start: node.Start, Departure: node.Departure})
		}
	}
	return routes
}

// arrivalAt returns when a vehicle reaches node i: after the breaks before it, and before its setup.
func (s *Solution) arrivalAt(vehicle int32, i int) float64 {
	v, nodes := &s.in.Vehicles[vehicle], s.Routes[vehicle].Nodes
	if i == 0 {
		return nodes[0].Start
	}
	before, node := &nodes[i-1], &nodes[i]
	departure := before.Departure
	if node.Breaks == before.Breaks && node.flags&flagSetup == 0 {
		return departure + node.arcSeconds
	}
	for taken := range s.breaksBefore(v, nodes, i) {
		departure = taken.Departure
	}
	return departure + v.Seconds(v.Travel.Arc(before.Loc, node.Loc))
}

// Nodes yields each node of the routes that have work, with its vehicle.
func (s *Solution) Nodes(yield func(vehicle int, node *Node) bool) {
	for v := range s.Routes {
		route := &s.Routes[v]
		for i := 0; !route.Idle() && i < len(route.Nodes); i++ {
			if !yield(v, &route.Nodes[i]) {
				return
			}
		}
	}
}
