package routing

import "github.com/baton-dispatch/baton/pkg/solver/internal/instance"

// timeLag is a maximum time lag: it bounds the time from the end of one node's service
// to the start of another's. Where the second node has to wait, the first is postponed.
type timeLag struct {
	from, to *Node
	limit    float64
}

// postponeForLags postpones the first node of each time lag that is exceeded, and reports
// whether there was one.
func postponeForLags(lags []timeLag) (moved bool) {
	for _, lag := range lags {
		departure := lag.to.Start - lag.limit
		if lag.from.Kind == instance.Start {
			moved = raise(&lag.from.Departure, departure) || moved
		} else {
			moved = raise(&lag.from.Start, departure-lag.from.Service) || moved
		}
	}
	return moved
}

// raise moves a time later, and reports whether it had to.
func raise(t *float64, to float64) bool {
	if to <= *t+epsilon {
		return false
	}
	*t = to
	return true
}

// limitDurationSlack records a time lag between two nodes of one route on the arcs between
// them. It reports false if the lag is exceeded even with no waiting.
func (e *Editor) limitDurationSlack(vehicle int32, from, to int, limit float64) bool {
	nodes := e.Routes[vehicle].Nodes
	slack := limit - busySeconds(nodes, from, to)
	if slack < -epsilon {
		e.violation = position{vehicle, to}
		return false
	}
	for k := from + 1; k <= to; k++ {
		if slack < nodes[k].durationSlack {
			nodes[k].durationSlack = slack
		}
	}
	return true
}

// fitsDurationSlack reports whether inserting the scanner's leg keeps the route's time
// lags, if there were no waiting.
func (e *Editor) fitsDurationSlack(at insertion) bool {
	s, route, v := &e.scanner, &e.Routes[at.vehicle], &e.in.Vehicles[at.vehicle]
	if route.flags&ruleFlags == 0 {
		return true
	}
	afterLoad, afterUnload := &route.Nodes[at.loadAfter+1], &route.Nodes[at.unloadAfter+1]
	in := v.Seconds(s.intoLoad[route.Nodes[at.loadAfter].Loc]) + s.load.Service
	out := s.unload.Service + v.Seconds(s.outOfUnload[afterUnload.Loc])
	if at.loadAfter == at.unloadAfter {
		return in+v.Seconds(s.direct)+out-afterLoad.arcSeconds <= afterLoad.durationSlack
	}
	return in+v.Seconds(s.outOfLoad[afterLoad.Loc])-afterLoad.arcSeconds <= afterLoad.durationSlack &&
		v.Seconds(s.intoUnload[route.Nodes[at.unloadAfter].Loc])+out-afterUnload.arcSeconds <= afterUnload.durationSlack
}

// legSeconds returns how long the scanner's leg would be aboard, if there were no waiting.
func (e *Editor) legSeconds(at insertion) float64 {
	s, nodes, v := &e.scanner, e.Routes[at.vehicle].Nodes, &e.in.Vehicles[at.vehicle]
	first, last := int(at.loadAfter)+1, int(at.unloadAfter)
	if first > last {
		return v.Seconds(s.direct)
	}
	return v.Seconds(s.outOfLoad[nodes[first].Loc]) + nodes[first].Service + busySeconds(nodes, first, last) +
		nodes[last].Service + v.Seconds(s.intoUnload[nodes[last].Loc])
}

// busySeconds returns the driving and service from the end of one node's service to the start of a later node.
func busySeconds(nodes []Node, from, to int) float64 {
	seconds := -nodes[to].Service
	for k := from + 1; k <= to; k++ {
		seconds += nodes[k].arcSeconds + nodes[k].Service
	}
	return seconds
}
