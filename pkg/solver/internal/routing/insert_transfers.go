package routing

import (
	"cmp"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// label is a partial journey, as in a labelling algorithm. It ends with the candidate's leg,
// at a hub or at the delivery.
type label struct {
	candidate
	demand int32
	// hub is where the load then waits, or none. aboard is the vehicle that has it
	// where the journey begins under way, or none.
	hub, aboard int32
	// leg is the number of the next leg.
	leg uint8
	// parent is the index of the label that this one extends, or none.
	parent int32
	// lowerBound adds to the cost the delay and the ride that the delivery can no longer avoid.
	lowerBound float64
}

// transferSearch is the scratch space of a search over journeys with transfers.
type transferSearch struct {
	labels []label
	// arrivals are the labels that reach one hub in one round, and journeys those
	// that reach the delivery.
	arrivals, journeys []label
	// usedHubs lists the hubs of the demand's locked drops.
	usedHubs []int32
	from     instance.Stop
}

// firstLabel returns the label from which the rest of a demand's journey is planned.
func (e *Editor) firstLabel(demand int32) label {
	open := &e.in.Demands[demand].AfterLocks
	start := label{demand: demand, hub: open.Hub, aboard: open.Vehicle, leg: open.Leg, parent: none}
	start.vehicle, start.leaveBy = none, instance.Unbounded
	e.transfers.usedHubs = e.transfers.usedHubs[:0]
	for leg := range open.Leg {
		giver := e.Carrier(demand, leg)
		nodes := e.Routes[giver].Nodes
		i := slices.IndexFunc(nodes, func(v Node) bool { return v.Demand == demand && v.Leg == leg && v.Kind == instance.Drop })
		e.transfers.usedHubs = append(e.transfers.usedHubs, nodes[i].Hub)
		if open.Hub != none {
			start.insertion, start.ready = insertion{giver, int32(i), int32(i)}, nodes[i].Finish(nodes[i].Start)
		}
	}
	return start
}

// legStops returns the two stops of the leg from a label to a hub, or to the delivery if hub
// is none. from is nil if the load is aboard, and is valid until the next call.
func (e *Editor) legStops(l *label, hub int32) (from *instance.Stop, to instance.Stop) {
	d := &e.in.Demands[l.demand]
	if to = d.Delivery; hub != none {
		to = e.in.HubStop(instance.Drop, l.demand, hub, l.leg)
	}
	to.Leg = l.leg
	switch {
	case l.aboard != none:
		return nil, to
	case l.hub == none:
		return &d.Pickup, to
	default:
		e.transfers.from = e.in.HubStop(instance.Collect, l.demand, l.hub, l.leg)
		return &e.transfers.from, to
	}
}

func (e *Editor) setNextLeg(l *label, hub int32) {
	from, to := e.legStops(l, hub)
	e.setLeg(from, &to)
	if s := &e.scanner; l.hub != none {
		s.load.Earliest = s.load.EarliestStart(l.ready)
		if l.parent != none {
			s.rideFrom = l.ready
		}
		if e.hubFlags(l.demand, l.hub) == flagMeeting {
			s.arriveBy = l.leaveBy
		}
	}
}

// scanNextLeg scans the vehicles that may carry the leg after a label.
func (e *Editor) scanNextLeg(l *label, vehicles []int32, cost float64) {
	if l.aboard != none {
		e.scan(l.aboard, 0, cost)
		return
	}
	for _, vehicle := range vehicles {
		if vehicle == l.vehicle {
			continue
		}
		// A vehicle that has an earlier leg no longer equals the idle vehicles of its class.
		if first, again := e.firstGap(l, vehicle); again || e.available(vehicle) {
			e.scan(vehicle, first, cost)
		}
	}
}

// firstGap returns the earliest gap at which a vehicle can collect after a
// label: past its own earlier legs of the journey, and past any drop for which
// the giver has waited. again says that it has such a leg.
func (e *Editor) firstGap(l *label, vehicle int32) (first int, again bool) {
	route := &e.Routes[vehicle]
	first = route.Locked
	for parent := l.parent; parent != none; parent = e.transfers.labels[parent].parent {
		if earlier := &e.transfers.labels[parent]; earlier.vehicle == vehicle && earlier.parent != none {
			first, again = max(first, int(earlier.unloadAfter)), true
		}
	}
	if l.vehicle == none || !route.HasTransfers() || !e.Routes[l.vehicle].HasTransfers() {
		return first, again
	}
	given := e.Routes[l.vehicle].Nodes[:l.unloadAfter+1]
	for i := len(route.Nodes) - 2; i > first; i-- {
		drop := &route.Nodes[i]
		if drop.Kind != instance.Drop || e.Carrier(drop.Demand, drop.Leg+1) != l.vehicle {
			continue
		}
		for k := range given {
			if given[k].Demand == drop.Demand && given[k].Leg == drop.Leg+1 {
				return i, again
			}
		}
	}
	return first, again
}

// insertWithTransfers puts a demand on the cheapest journey with transfers that beats
// the bound. Each round extends the best few journeys to each hub by one leg.
func (e *Editor) insertWithTransfers(start *label, q *Query, bound float64) bool {
	r := &e.transfers
	if q.ForceTransfer {
		bound = q.Bound
	}
	r.labels, r.journeys = append(r.labels[:0], *start), r.journeys[:0]
	e.scanner.collectAll = true
	rounds := min(q.MaxTransfers, e.in.Demands[start.demand].MaxTransfers-int(start.leg))
	for from := 0; rounds > 0 && from < len(r.labels); rounds-- {
		to := len(r.labels)
		for _, hub := range q.Hubs {
			e.extend(from, to, hub, q, bound)
		}
		for from = to; to < len(r.labels); to++ {
			bound = e.complete(int32(to), q, bound)
		}
	}
	for i := range r.journeys {
		savepoint := e.savepoint()
		// The last leg is inserted first, so that the indices of the earlier ones stay valid.
		for l := &r.journeys[i]; l.parent != none; l = &r.labels[l.parent] {
			from, to := e.legStops(&r.labels[l.parent], l.hub)
			e.spliceLeg(l.insertion, from, &to)
		}
		if e.updateOrRollback(savepoint) {
			return true
		}
	}
	return false
}

// candidatesAfter returns every insertion under the bound for a leg from a label to a hub.
func (e *Editor) candidatesAfter(l *label, hub int32, q *Query, bound float64) []candidate {
	s, cost, vehicles := &e.scanner, l.cost, q.Vehicles
	if l.parent == none && q.Givers != nil {
		vehicles = q.Givers
	} else if hub == none && q.Receivers != nil {
		vehicles = q.Receivers
	}
	if hub != none {
		cost += e.in.TransferCost
	}
	s.candidates, s.bound = s.candidates[:0], bound
	if cost < bound {
		e.setNextLeg(l, hub)
		e.scanNextLeg(l, vehicles, cost)
	}
	return s.candidates
}

// extend adds the best labels at a hub that follow from labels[from:to].
func (e *Editor) extend(from, to int, hub int32, q *Query, bound float64) {
	r := &e.transfers
	r.arrivals = r.arrivals[:0]
	demand := r.labels[0].demand
	d, meets := &e.in.Demands[demand], e.hubFlags(demand, hub) == flagMeeting
	// Nothing is sooner than the fastest vehicle driving straight there.
	onward := 0.0
	if e.in.Travel.Geometric() {
		onward = e.in.Travel.Arc(e.in.Hubs[hub].Loc(), d.Delivery.Loc).Time * e.in.BestPace
	}
	for parent := from; parent < to; parent++ {
		l := &r.labels[parent]
		if e.hasUsedHub(l, hub) {
			continue
		}
		for _, found := range e.candidatesAfter(l, hub, q, bound) {
			next := label{candidate: found, demand: demand, hub: hub, aboard: none, leg: l.leg + 1, parent: int32(parent)}
			next.lowerBound = found.cost + e.scanner.delayCost(&d.Delivery, found.ready+onward) + e.scanner.prices.Time*e.scanner.timePrice.Ride*onward
			if next.lowerBound < bound && found.ready+onward <= d.Delivery.Latest {
				r.addArrival(&next, meets)
			}
		}
	}
	// The cheapest few labels are kept, and the earliest of the rest.
	slices.SortFunc(r.arrivals, func(a, b label) int {
		return cmp.Or(cmp.Compare(a.lowerBound, b.lowerBound), cmp.Compare(a.ready, b.ready))
	})
	width := min(q.MaxAttempts, len(r.arrivals))
	r.labels = append(r.labels, r.arrivals[:width]...)
	if rest := r.arrivals[width:]; len(rest) > 0 {
		r.labels = append(r.labels, slices.MinFunc(rest, func(a, b label) int { return cmp.Compare(a.ready, b.ready) }))
	}
}

// hasUsedHub reports whether a label's journey has already used a hub.
func (e *Editor) hasUsedHub(l *label, hub int32) bool {
	for ; l.hub != hub; l = &e.transfers.labels[l.parent] {
		if l.parent == none {
			return slices.Contains(e.transfers.usedHubs, hub) || slices.Contains(e.in.Demands[l.demand].Via, hub)
		}
	}
	return true
}

// addArrival keeps each vehicle's non-dominated arrivals, by cost and time. Where the giver
// must wait for the receiver, how long it can stay is a third criterion.
func (r *transferSearch) addArrival(next *label, meets bool) {
	beats := func(a, b *label) bool {
		return a.vehicle == b.vehicle && a.cost <= b.cost+epsilon && a.ready <= b.ready && (!meets || a.leaveBy >= b.leaveBy)
	}
	kept := 0
	for i := range r.arrivals {
		if beats(&r.arrivals[i], next) && kept == i {
			return
		}
		if !beats(next, &r.arrivals[i]) {
			r.arrivals[kept] = r.arrivals[i]
			kept++
		}
	}
	r.arrivals = append(r.arrivals[:kept], *next)
}

// complete keeps the cheapest few journeys that go on from a label to the
// delivery, and returns the bound for others.
func (e *Editor) complete(parent int32, q *Query, bound float64) float64 {
	r := &e.transfers
	for _, found := range e.candidatesAfter(&r.labels[parent], none, q, bound) {
		i := len(r.journeys)
		for i > 0 && r.journeys[i-1].cost > found.cost {
			i--
		}
		if i < q.MaxAttempts {
			r.journeys = slices.Insert(r.journeys[:min(len(r.journeys), q.MaxAttempts-1)], i, label{candidate: found, hub: none, parent: parent})
		}
	}
	if len(r.journeys) == q.MaxAttempts {
		return min(bound, r.journeys[q.MaxAttempts-1].cost)
	}
	return bound
}
