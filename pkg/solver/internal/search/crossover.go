package search

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// RouteCrossover is the crossover: it takes a group of neighbouring routes from a donor
// into the walker's plan. Each replaces the route that is most like it, and the
// demands that this displaces are inserted again. It returns the demands around
// which the plan is new. It returns none, and leaves no usable plan, if the donor
// has nothing to give or a demand that must be served finds no place.
func (w *LNS) RouteCrossover(donor *routing.Solution) (moved []int32) {
	routes := w.pickRoutes(donor)
	before := slices.Clone(w.Hashes)
	if len(routes) == 0 || !w.LoadRepaired(w.withDonorRoutes(donor, routes)) {
		return nil
	}
	w.SequentialInsertion()
	for v, hash := range w.Hashes {
		if hash != before[v] && !slices.Contains(donor.Hashes, hash) {
			moved = w.Routes[v].Demands(moved)
		}
	}
	if len(moved) == 0 {
		return donor.Routes[routes[0]].Demands(nil)
	}
	return moved
}

// pickRoutes returns up to half of the donor's routes that the walker's plan
// lacks, nearest to a random stop first, with all that transfers tie to them.
func (w *LNS) pickRoutes(donor *routing.Solution) []int32 {
	var picked, foreign []int32
	for v := range int32(len(donor.Routes)) {
		if !donor.Routes[v].Idle() && !slices.Contains(w.Hashes, donor.Hashes[v]) {
			foreign = append(foreign, v)
		}
	}
	if len(foreign) == 0 {
		return nil
	}
	want := 1 + w.random.IntN(min((len(foreign)+1)/2, 12))
	picked = append(picked, foreign[w.random.IntN(len(foreign))])
	// A route's neighbours are those that serve what the walker's plan carries with its demands.
	for try := 0; len(picked) < want && try < 8*want; try++ {
		ours := w.Carrier(w.someDemand(&donor.Routes[picked[w.random.IntN(len(picked))]]), 0)
		if ours == none {
			continue
		}
		if theirs := donor.Carrier(w.someDemand(&w.Routes[ours]), 0); slices.Contains(foreign, theirs) {
			picked = appendNew(picked, theirs)
		}
	}
	var group []int32
	for _, vehicle := range picked {
		group = donor.LinkedByTransfers(group, vehicle)
	}
	return group
}

func (w *LNS) someDemand(route *routing.Route) int32 {
	return route.Nodes[1+w.random.IntN(len(route.Nodes)-2)].Demand
}

// withDonorRoutes returns the walker's work with some of a donor's routes in it.
func (w *LNS) withDonorRoutes(donor *routing.Solution, routes []int32) [][]instance.Stop {
	displaced, work := make([]bool, len(w.in.Demands)), w.Stops()
	hosts := make(map[int32]int32, len(routes))
	for _, from := range routes {
		host := w.hostVehicle(&donor.Routes[from], w.in.Vehicles[from].Class, hosts)
		hosts[host] = from
		for _, stop := range slices.Concat(work[host][w.Routes[host].Locked:], donor.Routes[from].Stops()) {
			if stop.HasDemand() {
				displaced[stop.Demand] = true
			}
		}
	}
	for v := range work {
		if from, replaced := hosts[int32(v)]; replaced {
			work[v] = donor.Routes[from].Stops()
			continue
		}
		fixed := w.Routes[v].Locked
		work[v] = work[v][:fixed+len(slices.DeleteFunc(work[v][fixed:], func(stop instance.Stop) bool { return stop.HasDemand() && displaced[stop.Demand] }))]
	}
	return work
}

// hostVehicle returns the vehicle of a class, of those not taken, that would lose least
// by being given a route.
func (w *LNS) hostVehicle(route *routing.Route, class int32, taken map[int32]int32) int32 {
	shared := map[int32]int{}
	for _, stop := range route.Stops() {
		shared[w.Carrier(stop.Demand, stop.Leg)]++
	}
	best, least := int32(none), 0
	for v := range int32(len(w.Routes)) {
		if _, used := taken[v]; used || w.in.Vehicles[v].Class != class {
			continue
		}
		if lost := len(w.Routes[v].Nodes) - 2*shared[v]; best == none || lost < least {
			best, least = v, lost
		}
	}
	return best
}
