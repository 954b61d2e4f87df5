package routing

// Some rules change times or costs in ways that the scan cannot follow. For a route that has
// one, the scan reads a relaxed copy, which only makes it optimistic. Each insertion that passes
// then gets a trial: the route is timed and priced whole, with the times of other routes as given.

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

const (
	// trialFlags are the rules that need a trial.
	trialFlags = flagSetup | flagDutyCost | flagBreaks
	// maxTrialPasses is to a trial what maxPasses is to propagation.
	maxTrialPasses = 8
)

// trial is the scratch space for the trials of one route.
type trial struct {
	// active says that the route's nodes have been swapped for relaxed, and are in actual.
	active          bool
	actual, relaxed []Node
	// cost is what the insertion costs beyond the route's price.
	cost float64
	// price is the route's as it is, or NaN until it is needed.
	price float64
	lags  []timeLag
}

// scanWithTrials is scan for a route or a leg that has trialFlags.
func (e *Editor) scanWithTrials(vehicle int32, first int, cost float64) {
	s, t, route := &e.scanner, &e.trial, &e.Routes[vehicle]
	t.cost, t.price = cost-s.prices.Time*s.timePrice.Ride*(s.rideFrom-s.timePrice.RideFrom), math.NaN()
	if !s.aboard {
		t.cost += e.in.Penalty(&s.load, vehicle)
	}
	t.actual, t.relaxed = route.Nodes, append(t.relaxed[:0], route.Nodes...)
	if !route.Idle() {
		e.relax(vehicle, t.relaxed)
	}
	route.Nodes, t.active = t.relaxed, true
	e.scan(vehicle, first, cost)
	route.Nodes, t.active = t.actual, false
}

// relax gives a copy of a route the times that it would have with no breaks and no time lags.
// If the route is late, moving a break could make it less so, and only a trial can price delays.
func (e *Editor) relax(vehicle int32, nodes []Node) {
	route := &e.Routes[vehicle]
	if route.flags&flagBreaks != 0 {
		e.clearBreaks(vehicle, nodes)
	}
	if route.HasTransfers() {
		e.bindToPartners(nodes)
	}
	clearTimes(nodes)
	growTimes(nodes)
	feasible, onTime := instance.Unbounded, instance.Unbounded
	for i := len(nodes) - 1; i > 0; i-- {
		node := &nodes[i]
		node.latestFeasible, node.latestOnTime = node.LatestStart(feasible), node.LatestStart(onTime)
		if route.Delay == 0 {
			node.latestOnTime = min(node.latestOnTime, max(node.Start, node.OnTimeUntil()))
		}
		feasible, onTime = node.latestFeasible-node.arcSeconds, node.latestOnTime-node.arcSeconds
	}
}

// bindToPartners narrows the windows of a copy's transfers to what the other routes allow.
func (e *Editor) bindToPartners(nodes []Node) {
	for i := range nodes {
		switch node := &nodes[i]; {
		case node.Kind == instance.Collect && node.Leg > 0:
			if drop := e.find(e.Carrier(node.Demand, node.Leg-1), instance.Drop, node); drop != nil {
				node.Earliest = node.EarliestStart(drop.Finish(drop.Start))
			}
		case node.Kind == instance.Drop:
			if collect := e.find(e.loaderOf(node.Demand, node.Leg+1), instance.Collect, node); collect != nil {
				node.Latest, node.Due = node.LatestStart(collect.latestFeasible), collect.latestOnTime-node.Service
			}
		}
	}
}

// find returns the other half of a transfer in a vehicle's route, or nil.
func (e *Editor) find(vehicle int32, kind instance.Kind, half *Node) *Node {
	for i := 0; vehicle != none && i < len(e.Routes[vehicle].Nodes); i++ {
		if node := &e.Routes[vehicle].Nodes[i]; node.Demand == half.Demand && node.Hub == half.Hub && node.Kind == kind {
			return node
		}
	}
	return nil
}

// try returns the cost of an insertion of the scanner's leg, which is +Inf if it is infeasible,
// and when its unloading ends.
func (e *Editor) try(at insertion) (cost, ready float64) {
	s, t, p := &e.scanner, &e.trial, &e.placement
	route, v := &e.Routes[at.vehicle], &e.in.Vehicles[at.vehicle]
	set := route.flags | s.flags
	p.base, _, p.watch = e.withInsertion(p.base, at)
	if set&flagBreaks != 0 {
		e.addFixedBreaks(at.vehicle, p.base)
	}
	clearTimes(p.base)
	p.anyWillDo = !e.in.HasSoftWindows && !e.in.HasTimeCosts && set&flagDutyCost == 0 && !s.collectAll
	if !e.place(at.vehicle, set) {
		return math.Inf(1), 0
	}
	if math.IsNaN(t.price) {
		t.price = e.price(v, t.actual, route.flags)
	}
	return t.cost + p.price - t.price, p.watched
}

// withInsertion fills a buffer with a route that has the scanner's leg, and returns the indices
// of the leg's first and last node. It does not time them.
func (e *Editor) withInsertion(buffer []Node, at insertion) (nodes []Node, first, last int) {
	s := &e.scanner
	first, last = int(at.loadAfter)+1, int(at.unloadAfter)+1
	nodes = slices.Insert(append(buffer[:0], e.Routes[at.vehicle].Nodes...), last, Node{Stop: s.unload, flags: s.flags})
	if s.aboard {
		first = last
	} else {
		nodes, last = slices.Insert(nodes, first, Node{Stop: s.load, flags: s.flags}), last+1
	}
	for _, k := range [...]int{first, first + 1, last, last + 1} {
		e.setArc(at.vehicle, nodes, k)
	}
	return nodes, first, last
}

// timeAlone moves the times of a copy of a route later until they keep its own limits, and
// reports whether they can.
func (e *Editor) timeAlone(v *instance.Vehicle, nodes []Node, set flags) bool {
	lags := e.ownLags(v, nodes, set)
	for range maxTrialPasses {
		if !growTimes(nodes) {
			return false
		}
		if !postponeForLags(lags) {
			return e.breaksInTime(v, nodes)
		}
	}
	return false
}

// ownLags returns the time lags that begin and end within a copy of a route.
func (e *Editor) ownLags(v *instance.Vehicle, nodes []Node, set flags) []timeLag {
	lags := e.trial.lags[:0]
	if set&flagDurationLimit != 0 {
		lags = append(lags, timeLag{&nodes[0], &nodes[len(nodes)-1], v.MaxDuration})
	}
	for i := 1; set&flagRideLimit != 0 && i < len(nodes); i++ {
		delivery := &nodes[i]
		for k := i - 1; k > 0 && delivery.Kind == instance.Delivery && delivery.flags&flagRideLimit != 0; k-- {
			if nodes[k].Demand == delivery.Demand && nodes[k].Kind == instance.Pickup {
				lags = append(lags, timeLag{&nodes[k], delivery, e.in.Demands[delivery.Demand].MaxRide})
				break
			}
		}
	}
	e.trial.lags = lags
	return lags
}

func clearTimes(nodes []Node) {
	for i := range nodes {
		nodes[i].Start, nodes[i].Departure = 0, 0
	}
	nodes[0].Start, nodes[0].Departure = nodes[0].Earliest, nodes[0].Earliest
}

// growTimes moves each node of a route as much later as its window and the node before require,
// and reports whether all are within their windows.
func growTimes(nodes []Node) (feasible bool) {
	feasible = true
	for i := 1; i < len(nodes); i++ {
		node := &nodes[i]
		if start := node.EarliestStart(nodes[i-1].Departure + node.arcSeconds); start > node.Start {
			node.Start = start
		}
		if finish := node.Finish(node.Start); finish > node.Departure {
			node.Departure = finish
		}
		feasible = feasible && node.Start <= node.Latest+epsilon
	}
	return feasible
}

// price returns what a timed route counts for at the scanner's prices, penalties aside. A later
// drop is taken to lengthen its ride.
func (e *Editor) price(v *instance.Vehicle, nodes []Node, set flags) float64 {
	if len(nodes) == 2 {
		return v.IdleCost
	}
	cost, timeCost := v.FixedCost, 0.0
	if set&flagDutyCost != 0 {
		var duty float64
		duty, timeCost = e.dutyCost(v, nodes)
		cost += duty
	}
	if e.in.HasTimeCosts {
		timeCost += e.timeCost(nodes, set)
	}
	for i := range nodes {
		node := &nodes[i]
		cost += node.arcCost
		if node.Start > node.Due || node.Start > node.SiteDue {
			cost += e.scanner.delayCost(&node.Stop, node.Start)
		}
		if node.Kind == instance.Drop {
			price := &e.in.TimePrices[node.Demand]
			timeCost += price.Ride * (node.Finish(node.Start) - price.RideFrom)
		}
	}
	return cost + e.breakDelayCost(v, nodes) + e.scanner.prices.Time*timeCost
}
