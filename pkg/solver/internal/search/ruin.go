package search

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// removal is what one step takes out of the plan.
type removal struct {
	// meanArc is the mean length of an arc, and length the mean number of stops that
	// can move in a route with any.
	meanArc, meanRouteLength float64
	// meanDelayCost is the mean price of the delay at a stop.
	meanDelayCost float64

	// removed were served, and retried were not.
	removed, retried []int32
	// ejecting says that the step is for the sake of the first that is retried.
	ejecting bool
	// vehicles may take them: first the losers, which lost work.
	vehicles []int32
	ruined   int
	// hubs are those that the removed demands used.
	hubs []int32
	// aboard is a buffer for the demands aboard at a cut.
	aboard []int32
	// removedIn, listed and cut hold step for each demand or vehicle that it has seen.
	removedIn, listedIn, cutIn []uint64
	step                       uint64
}

func (w *LNS) measurePlan() {
	var metres, arcs, stops, routes float64
	for v := range w.Routes {
		if route := &w.Routes[v]; !route.Idle() {
			metres += route.Cost - w.in.Vehicles[v].FixedCost
			arcs += float64(len(route.Nodes) - 1)
			stops += float64(len(route.Unlocked()))
			routes++
		}
	}
	w.removal.meanArc, w.removal.meanRouteLength = max(1, metres/max(1, arcs)), max(2, stops/max(1, routes))
	w.removal.meanDelayCost = w.weights.Delay * w.Delay / max(1, arcs)
}

// removal takes some demands out of the plan, and reports whether what remains is feasible.
func (w *LNS) ruin(keepServed bool) bool {
	r := &w.removal
	r.step++
	r.removed, r.vehicles, r.hubs = r.removed[:0], r.vehicles[:0], r.hubs[:0]
	w.pickRetried(keepServed)
	r.ejecting = len(r.retried) > 0 && w.chance(ejectChance)
	if r.ejecting {
		w.eject(r.retried[0])
		w.addCandidates(w.neighbours.of(task(2 * r.retried[0])))
		return w.Remove(r.removed)
	}
	near := w.neighbours.of(w.pickSeed())
	longest := min(maxString, r.meanRouteLength)
	strings := 1 + int(w.random.Float64()*(4*meanRemoved/(1+longest)-1))
	if w.chance(tailSwapChance) {
		if a, b, found := w.pickCuts(near); found {
			w.removeStrings(near, max(strings, 2), longest/2)
			return w.RemoveAndSwapTails(r.removed, a, b)
		}
	}
	w.removeStrings(near, strings, longest)
	return w.Remove(r.removed)
}

func (w *LNS) pickSeed() task {
	seed := task(w.random.IntN(len(w.neighbours.tasks)))
	switch retried := w.removal.retried; {
	case len(retried) > 0 && (len(w.Routes) > smallFleet || w.chance(aroundRetriedChance)):
		return task(2*retried[0]) + seed&1
	case len(w.Focus) > 0:
		return task(2*w.Focus[w.random.IntN(len(w.Focus))]) + seed&1
	default:
		return seed
	}
}

// removeStrings takes a string out of each of the routes that come nearest in a neighbourhood.
func (w *LNS) removeStrings(near *neighbourhood, strings int, longest float64) {
	r := &w.removal
	for i := 0; i < len(near.tasks) && strings > 0; i++ {
		vehicle := w.carrierOf(near.tasks[i])
		if vehicle == none || r.cutIn[vehicle] == r.step {
			continue
		}
		r.cutIn[vehicle] = r.step
		w.addCandidate(vehicle)
		unlocked := w.Routes[vehicle].Unlocked()
		w.removeString(unlocked, near.tasks[i].find(unlocked), longest)
		strings--
	}
	w.addCandidates(near)
}

// carrierOf returns the vehicle that serves an end, or none.
func (w *LNS) carrierOf(e task) int32 {
	if w.in.MaxLegs == 1 {
		return w.Carrier(e.demand(), 0)
	}
	leg := w.in.Demands[e.demand()].AfterLocks.Leg
	for e&1 == 1 && w.Carrier(e.demand(), leg+1) != none {
		leg++
	}
	return w.Carrier(e.demand(), leg)
}

// removeString takes the demands of some adjacent stops around one. It may spare
// a stretch in the middle of the string.
func (w *LNS) removeString(unlocked []routing.Node, at int, longest float64) {
	if len(unlocked) == 0 {
		return
	}
	length, spared := 1+int(w.random.Float64()*min(longest, float64(len(unlocked)))), 0
	if length > 1 && w.chance(splitChance) {
		for spared = min(1, len(unlocked)-length); length+spared < len(unlocked) && !w.chance(splitEndChance); {
			spared++
		}
	}
	lowest, highest := max(0, at-length-spared+1), min(at, len(unlocked)-length-spared)
	first := lowest + w.random.IntN(highest-lowest+1)
	gap := first + 1 + w.random.IntN(max(1, length-1))
	for i := first; i < first+length+spared; i++ {
		if i < gap || i >= gap+spared {
			w.markRemoved(unlocked[i].Demand)
		}
	}
}

// find returns the index of the visit that serves an end, or 0.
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

func (w *LNS) markRemoved(demand int32) {
	r := &w.removal
	if demand == none || r.removedIn[demand] == r.step {
		return
	}
	r.removedIn[demand] = r.step
	r.removed = append(r.removed, demand)
	for leg := uint8(0); w.in.MaxLegs > 1 && w.Carrier(demand, leg) != none; leg++ {
		w.addCandidate(w.Carrier(demand, leg))
		if w.Carrier(demand, leg+1) == none {
			break
		}
		nodes := w.Routes[w.Carrier(demand, leg)].Nodes
		for i := range nodes {
			if nodes[i].Demand == demand && nodes[i].Kind == instance.Drop {
				r.hubs = appendNew(r.hubs, nodes[i].Hub)
			}
		}
	}
}

func (w *LNS) addCandidate(vehicle int32) {
	if r := &w.removal; vehicle != instance.None && r.listedIn[vehicle] != r.step {
		r.listedIn[vehicle] = r.step
		r.vehicles = append(r.vehicles, vehicle)
	}
}

func (w *LNS) addCandidates(near *neighbourhood) {
	fleet := w.neighbours.vehicles
	w.removal.ruined = len(w.removal.vehicles)
	if len(fleet) <= smallFleet {
		for _, vehicle := range fleet {
			w.addCandidate(vehicle)
		}
		return
	}
	for _, e := range near.tasks {
		if len(w.removal.vehicles) >= nearCarriers {
			break
		}
		w.addCandidate(w.carrierOf(e))
	}
	for _, vehicle := range near.vehicles {
		w.addCandidate(vehicle)
	}
	// The nearest may all be busy, as at a depot.
	from := w.random.IntN(len(fleet))
	if i := slices.IndexFunc(fleet[from:min(len(fleet), from+smallFleet)], func(v int32) bool { return w.Routes[v].Idle() }); i >= 0 {
		w.addCandidate(fleet[from+i])
	}
}
