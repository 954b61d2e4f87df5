package search

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// removal is what one step takes out of the plan.
type removal struct {
	// meanArc is the mean cost of an arc, time cost included, and meanRouteLength the mean number of unlocked
	// stops in a route with work.
	meanArc, meanRouteLength float64
	// meanDelayCost is the mean price of the delay at a stop.
	meanDelayCost float64

	// removed were served, and retried were not.
	removed, retried []int32
	// ejecting says that the step makes room for the first retried demand.
	ejecting bool
	// vehicles are the candidates for reinsertion. The first ruined of them have lost work.
	vehicles []int32
	ruined   int
	// hubs are those that the removed demands used.
	hubs []int32
	// transfers counts those that they made.
	transfers int
	// aboard is a buffer for the demands aboard at a cut.
	aboard []int32
	// removedIn, listedIn and cutIn hold the last step that did so to each demand or vehicle.
	removedIn, listedIn, cutIn []uint64
	step                       uint64
}

func (s *LNS) measurePlan() {
	var metres, arcs, stops, routes float64
	for v := range s.Routes {
		if route := &s.Routes[v]; !route.Idle() {
			metres += route.Cost - s.in.Vehicles[v].FixedCost + s.weights.Time*route.TimeCost
			arcs += float64(len(route.Nodes) - 1)
			stops += float64(len(route.Unlocked()))
			routes++
		}
	}
	s.removal.meanArc, s.removal.meanRouteLength = max(1, metres/max(1, arcs)), max(2, stops/max(1, routes))
	s.removal.meanDelayCost = s.weights.Delay * s.Delay / max(1, arcs)
}

// ruin removes some demands from the plan, and reports whether the rest is feasible.
func (s *LNS) ruin(keepServed bool) bool {
	r := &s.removal
	r.step++
	r.removed, r.vehicles, r.hubs = r.removed[:0], r.vehicles[:0], r.hubs[:0]
	r.transfers = 0
	if s.mix.types != nil && s.ruinForMix() {
		return s.Remove(r.removed)
	}
	s.pickRetried(keepServed)
	r.ejecting = len(r.retried) > 0 && s.chance(ejectChance)
	if r.ejecting {
		s.eject(r.retried[0])
		s.addCandidates(s.neighbours.of(task(2 * r.retried[0])))
		return s.Remove(r.removed)
	}
	near := s.neighbours.of(s.pickSeed())
	longest := min(maxString, r.meanRouteLength)
	strings := 1 + int(s.random.Float64()*(4*meanRemoved/(1+longest)-1))
	if s.chance(tailSwapChance) {
		if a, b, found := s.pickCuts(near); found {
			s.removeStrings(near, max(strings, 2), longest/2)
			return s.RemoveAndSwapTails(r.removed, a, b)
		}
	}
	s.removeStrings(near, strings, longest)
	return s.Remove(r.removed)
}

func (s *LNS) pickSeed() task {
	seed := task(s.random.IntN(len(s.neighbours.tasks)))
	switch retried := s.removal.retried; {
	case len(retried) > 0 && (len(s.Routes) > smallFleet || s.chance(aroundRetriedChance)):
		return task(2*retried[0]) + seed&1
	case len(s.Focus) > 0:
		return task(2*s.Focus[s.random.IntN(len(s.Focus))]) + seed&1
	default:
		return seed
	}
}

// removeStrings removes one string from each of the routes nearest in a neighbourhood.
func (s *LNS) removeStrings(near *neighbourhood, strings int, longest float64) {
	r := &s.removal
	for i := 0; i < len(near.tasks) && strings > 0; i++ {
		vehicle := s.carrierOf(near.tasks[i])
		if vehicle == none || r.cutIn[vehicle] == r.step {
			continue
		}
		r.cutIn[vehicle] = r.step
		s.addCandidate(vehicle)
		unlocked := s.Routes[vehicle].Unlocked()
		s.removeString(unlocked, near.tasks[i].find(unlocked), longest)
		strings--
	}
	s.addCandidates(near)
}

// carrierOf returns the vehicle that serves a task, or none.
func (s *LNS) carrierOf(e task) int32 {
	if s.in.MaxLegs == 1 {
		return s.Carrier(e.demand(), 0)
	}
	leg := s.in.Demands[e.demand()].AfterLocks.Leg
	for e&1 == 1 && s.Carrier(e.demand(), leg+1) != none {
		leg++
	}
	return s.Carrier(e.demand(), leg)
}

// removeString removes the demands of some adjacent stops around one. It may keep some stops
// in the middle of the string.
func (s *LNS) removeString(unlocked []routing.Node, at int, longest float64) {
	if len(unlocked) == 0 {
		return
	}
	length, spared := 1+int(s.random.Float64()*min(longest, float64(len(unlocked)))), 0
	if length > 1 && s.chance(splitChance) {
		for spared = min(1, len(unlocked)-length); length+spared < len(unlocked) && !s.chance(splitEndChance); {
			spared++
		}
	}
	lowest, highest := max(0, at-length-spared+1), min(at, len(unlocked)-length-spared)
	first := lowest + s.random.IntN(highest-lowest+1)
	gap := first + 1 + s.random.IntN(max(1, length-1))
	for i := first; i < first+length+spared; i++ {
		if i < gap || i >= gap+spared {
			s.markRemoved(unlocked[i].Demand)
		}
	}
}

// find returns the index of the node that serves a task, or 0.
func (e task) find(nodes []routing.Node) (at int) {
	for i := range nodes {
		if nodes[i].Demand == e.demand() {
			if at = i; e&1 == 0 {
				break
			}
		}
	}
	return at
}

func (s *LNS) markRemoved(demand int32) {
	r := &s.removal
	if demand == none || r.removedIn[demand] == r.step {
		return
	}
	r.removedIn[demand] = r.step
	r.removed = append(r.removed, demand)
	for leg := uint8(0); s.in.MaxLegs > 1 && s.Carrier(demand, leg) != none; leg++ {
		s.addCandidate(s.Carrier(demand, leg))
		if s.Carrier(demand, leg+1) == none {
			break
		}
		r.transfers++
		nodes := s.Routes[s.Carrier(demand, leg)].Nodes
		for i := range nodes {
			if nodes[i].Demand == demand && nodes[i].Kind == instance.Drop {
				r.hubs = appendNew(r.hubs, nodes[i].Hub)
			}
		}
	}
}

func (s *LNS) addCandidate(vehicle int32) {
	if r := &s.removal; vehicle != instance.None && r.listedIn[vehicle] != r.step {
		r.listedIn[vehicle] = r.step
		r.vehicles = append(r.vehicles, vehicle)
	}
}

func (s *LNS) addCandidates(near *neighbourhood) {
	fleet := s.neighbours.vehicles
	s.removal.ruined = len(s.removal.vehicles)
	if len(fleet) <= smallFleet {
		for _, vehicle := range fleet {
			s.addCandidate(vehicle)
		}
		return
	}
	for _, e := range near.tasks {
		if len(s.removal.vehicles) >= nearCarriers {
			break
		}
		s.addCandidate(s.carrierOf(e))
	}
	for _, vehicle := range near.vehicles {
		s.addCandidate(vehicle)
	}
	// The nearest may all be busy, as at a depot.
	from := s.random.IntN(len(fleet))
	if i := slices.IndexFunc(fleet[from:min(len(fleet), from+smallFleet)], func(v int32) bool { return s.Routes[v].Idle() }); i >= 0 {
		s.addCandidate(fleet[from+i])
	}
}
