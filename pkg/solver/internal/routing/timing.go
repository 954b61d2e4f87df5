package routing

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// epsilon is how far a forward sum of seconds may differ from the backward one.
const epsilon = 1e-6

// update retimes the dirty routes and their sync groups, and reports whether they are
// feasible.
func (e *Editor) update() bool {
	dirty := e.dirty
	e.dirty = dirty[:0]
	group := &e.sync
	group.reset()
	for _, vehicle := range dirty {
		route := &e.Routes[vehicle]
		was := route.flags
		if !e.timeForward(vehicle) {
			return false
		}
		// Goods that this route no longer collects now stay in storage.
		if route.flags|was&flagStorage != 0 {
			group.add(vehicle)
			group.flags |= was & flagStorage
		} else if !e.finishRoute(vehicle, 1, len(route.Nodes)) {
			return false
		}
	}
	return len(group.vehicles) == 0 || e.propagate()
}

// timeForward gives a route the earliest times that its windows alone allow, and its cost and
// hash.
func (e *Editor) timeForward(vehicle int32) bool {
	v, route := &e.in.Vehicles[vehicle], &e.Routes[vehicle]
	nodes := route.Nodes
	if nodes[0].flags&flagBreaks != 0 {
		e.clearBreaks(vehicle, nodes)
		e.addFixedBreaks(vehicle, nodes)
	}
	t, hash, flags := nodes[0].Earliest, mix(mix(1, uint64(v.Class)), 0), nodes[0].flags
	nodes[0].Start, nodes[0].Departure = t, t
	totals := Totals{Cost: v.FixedCost, Delay: route.Delay, TimeCost: route.TimeCost}
	if route.Idle() {
		// An idle vehicle is never late. Its first insertion pays for any delay that it then
		// has.
		end := &nodes[1]
		end.arcCost, end.arcSeconds, end.Start, end.Departure = v.IdleCost, 0, 0, 0
		totals.Cost, nodes = v.IdleCost, nil
	}
	for i := 1; i < len(nodes); i++ {
		node := &nodes[i]
		t = node.EarliestStart(t + node.arcSeconds)
		if t > node.Latest+epsilon {
			e.violation = position{vehicle, i}
			return false
		}
		node.Start = t
		t = node.Finish(t)
		node.Departure = t
		totals.Cost += node.arcCost
		totals.Penalty += float64(node.penalty)
		flags |= node.flags
		hash += arcHash(&nodes[i-1], node)
	}
	e.replace(route.Totals, totals)
	route.Totals, route.flags, e.Hashes[vehicle] = totals, flags, hash
	return true
}

// timeBackward sets the latest times of nodes[from:to], given those of the next node.
func (e *Editor) timeBackward(nodes []Node, from, to int) {
	feasible, onTime := instance.Unbounded, instance.Unbounded
	if to < len(nodes) {
		next := &nodes[to]
		feasible, onTime = next.latestFeasible-next.arcSeconds, next.latestOnTime-next.arcSeconds
	}
	for i := to - 1; i >= from; i-- {
		node := &nodes[i]
		if node.Kind == instance.Drop {
			if collect := e.collectOf(node); collect != nil {
				feasible, onTime = min(feasible, collect.latestFeasible), min(onTime, collect.latestOnTime)
			}
		}
		feasible = node.LatestStart(feasible)
		node.latestFeasible, node.latestOnTime = feasible, feasible
		feasible -= node.arcSeconds
		if e.in.HasSoftWindows {
			node.latestOnTime = min(node.LatestStart(onTime), node.latestFeasible, max(node.Start, node.OnTimeUntil()))
			onTime = node.latestOnTime - node.arcSeconds
		}
	}
}

// finishRoute completes a route whose earliest times are final, and whose latest times are
// already known outside nodes[from:to].
func (e *Editor) finishRoute(vehicle int32, from, to int) bool {
	route := &e.Routes[vehicle]
	e.timeBackward(route.Nodes, from, to)
	if start := &route.Nodes[0]; start.Start > start.Latest {
		route.Nodes[1].latestFeasible, route.Nodes[1].latestOnTime = math.Inf(-1), math.Inf(-1)
		if !route.Idle() {
			e.violation = position{vehicle, 1}
			return false
		}
	}
	if e.in.HasSoftWindows {
		e.sumDelays(route)
		if route.flags&flagBreaks != 0 {
			e.addBreakDelays(vehicle)
		}
	}
	if e.in.HasTimeCosts {
		e.sumTimeCost(route)
	}
	if route.flags&flagDutyCost != 0 {
		e.addDutyCost(vehicle)
	}
	return e.updateCapacity(vehicle)
}

func (e *Editor) sumDelays(route *Route) {
	var sum, worstDemand, worstSite float64
	for i := range route.Nodes {
		if node := &route.Nodes[i]; (node.Start > node.Due || node.Start > node.SiteDue) && !route.Idle() {
			demand, site := node.Delays(node.Start)
			sum += demand + site
			if node.Kind == instance.End {
				site = node.Start - node.OnTimeUntil()
			}
			worstDemand, worstSite = max(worstDemand, demand), max(worstSite, site)
		}
	}
	e.Delay += sum - route.Delay
	route.Delay, route.DemandDelay, route.SiteDelay = sum, worstDemand, worstSite
}

// pushForward times a new node k and those after it, up to a limit or the first that does not
// move. It returns where it stopped.
func pushForward(nodes []Node, k, limit int) int {
	t := nodes[k-1].Departure
	for first := k; k < limit; k++ {
		node := &nodes[k]
		t = node.EarliestStart(t + node.arcSeconds)
		if t == node.Start && k > first {
			break
		}
		node.Start = t
		t = node.Finish(t)
		node.Departure = t
	}
	return k
}

// pushBackward does the same for latest times, where all windows are hard.
func pushBackward(nodes []Node, k, limit int) {
	t := nodes[k+1].latestFeasible - nodes[k+1].arcSeconds
	for first := k; k > limit; k-- {
		node := &nodes[k]
		t = node.LatestStart(t)
		if t == node.latestFeasible && k < first {
			return
		}
		node.latestFeasible, node.latestOnTime = t, t
		t -= node.arcSeconds
	}
}
