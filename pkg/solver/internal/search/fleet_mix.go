package search

// An insertion never opens a coach, since no single rider pays for it, and a string removal
// seldom empties one. So where vehicles differ in what they cost, some steps change the mix:
// they empty whole neighbouring routes, and offer their demands first to an idle vehicle of
// another type.

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// fleetMix is the state of a worker's steps that change the mix.
type fleetMix struct {
	// types is nil if there is no mix to choose.
	types [][]int32
	// drawn is the type of this step.
	drawn []int32
	// credit is how many demands such steps may still move.
	credit float64
	// opened is the idle vehicle of this step, and offers how many more demands it gets first.
	opened [1]int32
	offers int
}

// vehicleTypes groups the vehicles by size and costs. It returns nil unless they differ and
// some vehicle costs other than its metres.
func vehicleTypes(in *instance.Instance) (types [][]int32) {
	index, priced := map[[4]float64]int{}, false
	for i := range in.Vehicles {
		v := &in.Vehicles[i]
		key := [4]float64{v.FixedCost, v.CostPerMetre, v.DutyCost}
		priced = priced || key != [4]float64{1: 1}
		for _, room := range v.Capacity {
			key[3] += room
		}
		if _, known := index[key]; !known {
			index[key], types = len(types), append(types, nil)
		}
		types[index[key]] = append(types[index[key]], int32(i))
	}
	if !priced || len(types) < 2 {
		return nil
	}
	return types
}

// ruinForMix marks whole routes for removal, if it is time for such a step. It reports whether it did.
func (s *LNS) ruinForMix() bool {
	m, r := &s.mix, &s.removal
	m.offers = 0
	if m.credit += mixCreditPerStep; m.credit < 0 {
		return false
	}
	r.retried, r.ejecting = r.retried[:0], false
	near := s.neighbours.of(s.pickSeed())
	first := s.carrierOf(near.tasks[0])
	if first == none {
		return false
	}
	budget := 0.0
	if m.opened[0] = s.pickIdleVehicle(near.tasks[0]); m.opened[0] != none {
		budget = 2 * s.random.Float64() * s.costOn(m.opened[0], first)
		if m.offers = 1; s.chance(0.5) {
			m.offers = math.MaxInt
		}
		s.spareTwins(first)
	}
	s.emptyRoutes(near, budget)
	s.addCandidate(m.opened[0])
	s.addCandidates(near)
	m.credit -= float64(max(meanRemoved/2, len(r.removed)))
	return true
}

// pickIdleVehicle draws a type, and returns the nearest to a task of a few of its idle vehicles,
// or none.
func (s *LNS) pickIdleVehicle(e task) int32 {
	vehicles := s.mix.types[s.random.IntN(len(s.mix.types))]
	s.mix.drawn = vehicles
	nearest, least, from := int32(none), math.Inf(1), s.random.IntN(len(vehicles))
	for i := range min(len(vehicles), smallFleet) {
		v := vehicles[(from+i)%len(vehicles)]
		if !s.Routes[v].Idle() || !s.in.CanCarry(v, e.demand()) {
			continue
		}
		if far := s.in.Travel.Arc(s.in.Vehicles[v].Start.Loc, s.neighbours.tasks[e].loc).Cost * (1 + s.random.Float64()); far < least {
			nearest, least = v, far
		}
	}
	return nearest
}

// spareTwins keeps from this step the routes of the vehicles that are like the opened one, unless
// it is the first route. Moving those would not change the mix.
func (s *LNS) spareTwins(first int32) {
	for _, vehicle := range s.mix.drawn[:min(len(s.mix.drawn), smallFleet)] {
		if vehicle != first {
			s.removal.cutIn[vehicle] = s.removal.step
		}
	}
}

// costOn estimates what a vehicle would cost on another's route.
func (s *LNS) costOn(vehicle, other int32) float64 {
	v, nodes := &s.in.Vehicles[vehicle], s.Routes[other].Nodes
	cost := v.FixedCost
	for i := 1; i < len(nodes); i++ {
		arc := s.in.Travel.Arc(nodes[i-1].Loc, nodes[i].Loc)
		cost += v.Cost(arc) + v.DutyCost*v.Seconds(arc)
	}
	return cost
}

// emptyRoutes marks the demands of the routes nearest in a neighbourhood, until those routes cost
// more than a budget. A crowd at one place fills a neighbourhood with few routes, so it goes on to
// others that begin close by.
func (s *LNS) emptyRoutes(near *neighbourhood, budget float64) {
	for _, e := range near.tasks {
		budget = s.emptyRoute(s.carrierOf(e), budget)
	}
	seed, from := s.neighbours.tasks[near.tasks[0]&^1].loc, s.random.IntN(len(s.Routes))
	for i := 0; i < min(len(s.Routes), smallFleet) && budget >= 0; i++ {
		vehicle := int32((from + i) % len(s.Routes))
		if work := s.Routes[vehicle].Unlocked(); len(work) > 0 && s.in.Travel.Arc(seed, work[0].Loc).Cost <= s.removal.meanArc {
			budget = s.emptyRoute(vehicle, budget)
		}
	}
}

// emptyRoute marks a route's demands, if there is budget left, and returns what then is.
func (s *LNS) emptyRoute(vehicle int32, budget float64) float64 {
	r := &s.removal
	if vehicle == none || r.cutIn[vehicle] == r.step || budget < 0 || len(r.removed) >= maxMixRemoved {
		return budget
	}
	r.cutIn[vehicle] = r.step
	s.addCandidate(vehicle)
	unlocked := s.Routes[vehicle].Unlocked()
	for k := range unlocked[:min(len(unlocked), 2*maxMixRemoved)] {
		s.markRemoved(unlocked[k].Demand)
	}
	return budget - s.Routes[vehicle].Cost
}

// insertIntoOpened offers a demand to the step's idle vehicle alone, and reports whether it took it.
func (s *LNS) insertIntoOpened(demand int32, bound float64) bool {
	m := &s.mix
	if !s.Insert(demand, &routing.Query{Vehicles: m.opened[:], Bound: bound, MaxAttempts: stepAttempts}) {
		return false
	}
	m.offers--
	return true
}
