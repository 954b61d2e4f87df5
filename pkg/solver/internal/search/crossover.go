package search

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// RouteCrossover copies a group of neighbouring routes from a donor into the current plan,
// like selective route exchange (SREX). Each replaces the route most like it, and the
// displaced demands are inserted again. It returns the demands around which the plan is new.
// It returns none, and leaves no usable plan, if the donor has no other routes or a required
// demand does not fit.
func (s *LNS) RouteCrossover(donor *routing.Solution) (moved []int32) {
	routes := s.pickRoutes(donor)
	before := slices.Clone(s.Hashes)
	if len(routes) == 0 || !s.LoadRepaired(s.withDonorRoutes(donor, routes)) {
		return nil
	}
	s.SequentialInsertion()
	for v, hash := range s.Hashes {
		if hash != before[v] && !slices.Contains(donor.Hashes, hash) {
			moved = s.Routes[v].Demands(moved)
		}
	}
	if len(moved) == 0 {
		return donor.Routes[routes[0]].Demands(nil)
	}
	return moved
}

// pickRoutes returns up to half of the donor's routes that the current plan lacks. They
// neighbour one another, and come with all that are linked to them by transfers.
func (s *LNS) pickRoutes(donor *routing.Solution) []int32 {
	var picked, foreign []int32
	for v := range int32(len(donor.Routes)) {
		if !donor.Routes[v].Idle() && !slices.Contains(s.Hashes, donor.Hashes[v]) {
			foreign = append(foreign, v)
		}
	}
	if len(foreign) == 0 {
		return nil
	}
	want := 1 + s.random.IntN(min((len(foreign)+1)/2, 12))
	picked = append(picked, foreign[s.random.IntN(len(foreign))])
	// Two routes of the donor are neighbours if the current plan has demands of both on one
	// vehicle.
	for try := 0; len(picked) < want && try < 8*want; try++ {
		ours := s.Carrier(s.someDemand(&donor.Routes[picked[s.random.IntN(len(picked))]]), 0)
		if ours == none {
			continue
		}
		if theirs := donor.Carrier(s.someDemand(&s.Routes[ours]), 0); slices.Contains(foreign, theirs) {
			picked = appendNew(picked, theirs)
		}
	}
	var group []int32
	for _, vehicle := range picked {
		group = donor.LinkedByTransfers(group, vehicle)
	}
	return group
}

func (s *LNS) someDemand(route *routing.Route) int32 {
	return route.Nodes[1+s.random.IntN(len(route.Nodes)-2)].Demand
}

// withDonorRoutes returns the current plan's stops with some of a donor's routes in it.
func (s *LNS) withDonorRoutes(donor *routing.Solution, routes []int32) [][]instance.Stop {
	displaced, work := make([]bool, len(s.in.Demands)), s.Stops()
	hosts := make(map[int32]int32, len(routes))
	for _, from := range routes {
		host := s.hostVehicle(&donor.Routes[from], s.in.Vehicles[from].Class, hosts)
		hosts[host] = from
		for _, stop := range slices.Concat(work[host][s.Routes[host].Locked:], donor.Routes[from].Stops()) {
			displaced[stop.Demand] = true
		}
	}
	for v := range work {
		if from, replaced := hosts[int32(v)]; replaced {
			work[v] = donor.Routes[from].Stops()
			continue
		}
		fixed := s.Routes[v].Locked
		work[v] = work[v][:fixed+len(slices.DeleteFunc(work[v][fixed:], func(stop instance.Stop) bool { return displaced[stop.Demand] }))]
	}
	return work
}

// hostVehicle returns the vehicle of a class, of those not taken, that would lose least
// by being given a route.
func (s *LNS) hostVehicle(route *routing.Route, class int32, taken map[int32]int32) int32 {
	shared := map[int32]int{}
	for _, stop := range route.Stops() {
		shared[s.Carrier(stop.Demand, stop.Leg)]++
	}
	best, least := int32(none), 0
	for v := range int32(len(s.Routes)) {
		if _, used := taken[v]; used || s.in.Vehicles[v].Class != class {
			continue
		}
		if lost := len(s.Routes[v].Nodes) - 2*shared[v]; best == none || lost < least {
			best, least = v, lost
		}
	}
	return best
}
