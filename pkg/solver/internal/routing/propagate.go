package routing

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// maxPasses bounds propagation. Times that still move after so many passes are taken to form a
// positive cycle, which is infeasible.
const maxPasses = 24

// propagate finds the earliest times of the group, which begins as the dirty
// routes. Times only grow from pass to pass, so each pass works in place.
func (e *Editor) propagate() bool {
	g := &e.sync
	dirty := len(g.vehicles)
	if e.deferred.active {
		e.isolateGroup()
	} else {
		e.growGroup()
	}
	for _, vehicle := range g.vehicles[dirty:] {
		e.save(vehicle)
		if !e.timeForward(vehicle) {
			return false
		}
	}
	if !e.orderSegments() {
		return false
	}
	g.lags = g.lags[:0]
	for _, vehicle := range g.vehicles {
		if !e.checkRules(vehicle) {
			return false
		}
	}
	e.listStays()
	if g.flags&flagTransfer != 0 && !e.pushGroupForward() {
		return false
	}
	if !e.settleBackArcs() || g.flags&flagBreaks != 0 && !e.takeBreaks() {
		return false
	}
	e.timeGroupBackward()
	for _, vehicle := range g.vehicles {
		if !e.finishRoute(vehicle, 0, 0) || e.deferred.active && !e.dropsInTime(vehicle) {
			return false
		}
		if e.Routes[vehicle].flags&flagUnplannedLoads != 0 && !e.checkUnplannedLoads(vehicle) {
			return false
		}
		e.hashTimes(vehicle)
	}
	return true
}

// settleBackArcs applies the backward arcs until no time moves, and reports whether that is feasible.
func (e *Editor) settleBackArcs() bool {
	for pass := 0; e.applyBackArcs(); pass++ {
		if !e.pushGroupForward() {
			return false
		}
		if first := e.sync.vehicles[0]; pass == maxPasses {
			e.violation = position{first, len(e.Routes[first].Nodes)}
			return false
		}
	}
	return true
}

func (e *Editor) timeGroupBackward() {
	for _, seg := range slices.Backward(e.sync.order) {
		e.timeBackward(e.Routes[seg.vehicle].Nodes, seg.from, seg.to)
	}
}

// orderSegments sorts the group's routes topologically, so that each drop comes before its
// collect. It fails where vehicles wait on one another in a circle.
func (e *Editor) orderSegments() bool {
	g := &e.sync
	g.order = g.order[:0]
	for _, vehicle := range g.vehicles {
		g.cursor[vehicle] = 1
	}
	for {
		runs, waiting := len(g.order), false
		for _, vehicle := range g.vehicles {
			from, to := g.cursor[vehicle], e.nextBlockedNode(vehicle)
			g.cursor[vehicle] = to
			if to > from {
				g.order = append(g.order, segment{vehicle, from, to})
			}
			if to < len(e.Routes[vehicle].Nodes) {
				waiting, e.violation = true, position{vehicle, to}
			}
		}
		if !waiting || len(g.order) == runs {
			return !waiting
		}
	}
}

func (e *Editor) nextBlockedNode(vehicle int32) int {
	route := &e.Routes[vehicle]
	for i := e.sync.cursor[vehicle]; route.HasTransfers() && i < len(route.Nodes); i++ {
		if node := &route.Nodes[i]; node.Kind == instance.Collect && node.Leg > 0 {
			if drop := e.dropOf(node); e.sync.cursor[drop.vehicle] <= drop.index {
				return i
			}
		}
	}
	return len(route.Nodes)
}

// pushGroupForward carries times along the routes and from each drop to its collect.
func (e *Editor) pushGroupForward() bool {
	for _, seg := range e.sync.order {
		route := &e.Routes[seg.vehicle]
		if route.Idle() {
			continue
		}
		nodes, departure := route.Nodes[seg.from:seg.to], route.Nodes[seg.from-1].Departure
		for i := range nodes {
			node := &nodes[i]
			ready := departure + node.arcSeconds
			if node.Kind == instance.Collect && node.Leg > 0 {
				drop := e.at(e.dropOf(node))
				ready = max(ready, drop.Finish(drop.Start))
			}
			if ready > node.Start {
				node.Start = node.EarliestStart(ready)
			}
			if node.Start > node.Latest+epsilon {
				e.violation = position{seg.vehicle, seg.from + i}
				return false
			}
			if finish := node.Finish(node.Start); finish > node.Departure {
				node.Departure = finish
			}
			departure = node.Departure
		}
	}
	return true
}

// applyBackArcs applies the constraints by which a later time postpones an earlier one,
// and reports whether any time moved.
func (e *Editor) applyBackArcs() bool {
	lagged, met := postponeForLags(e.sync.lags), e.holdForMeetings()
	// Which giver waits for storage is a choice, so it is made only once the other times are stable.
	return lagged || met || e.holdForStorage()
}
