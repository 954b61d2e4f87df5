package routing

import (
	"iter"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// breaks gives a vehicle the breaks that it owes.
//
// A break is no node, so the search never has to move one. Each time that a route is timed, its
// breaks are placed afresh on its arcs: see break_placement.go. A placed break lengthens its arc
// and narrows the windows at both ends, so every pass over the times then honours it unchanged.
// For work that cannot be refused, [instance.Vehicle.Soften] lifts the limits.
type breaks struct{ inert }

func (breaks) name() string                          { return "breaks" }
func (breaks) flagsVehicle(v *instance.Vehicle) bool { return len(v.Breaks) > 0 }

func (breaks) widen(plan *Solution) {
	for vehicle := range plan.Routes {
		v, nodes := &plan.in.Vehicles[vehicle], plan.Routes[vehicle].Nodes
		for i := 1; len(v.Breaks) > 0 && i < len(nodes); i++ {
			before := plan.givenStop(v, &nodes[i-1])
			for taken := range plan.breaksBefore(v, nodes, i) {
				if taken.Start > plan.in.BreakStop(v, taken.Breaks, &before).Latest {
					instance.Widen(&v.Breaks[taken.Breaks].Forced, taken.Start)
				}
			}
		}
	}
}

// breaksBefore yields the breaks on the arc to node i, each as early as it can be.
func (s *Solution) breaksBefore(v *instance.Vehicle, nodes []Node, i int) iter.Seq[instance.ScheduledStop] {
	return func(yield func(instance.ScheduledStop) bool) {
		before := &nodes[i-1]
		for k, free := before.Breaks, before.Departure; k < nodes[i].Breaks; k++ {
			stop := s.in.BreakStop(v, k, &before.Stop)
			start := stop.EarliestStart(free)
			if !yield(instance.ScheduledStop{Stop: stop, Arrival: free, Start: start, Departure: stop.Finish(start)}) {
				return
			}
			free = stop.Finish(start)
		}
	}
}

// breaksOf yields all the breaks of a route.
func (s *Solution) breaksOf(v *instance.Vehicle, nodes []Node) iter.Seq[instance.ScheduledStop] {
	return func(yield func(instance.ScheduledStop) bool) {
		for i := 1; nodes[i-1].Breaks < nodes[len(nodes)-1].Breaks; i++ {
			for taken := range s.breaksBefore(v, nodes, i) {
				if !yield(taken) {
					return
				}
			}
		}
	}
}

func (s *Solution) breaksInTime(v *instance.Vehicle, nodes []Node) bool {
	for taken := range s.breaksOf(v, nodes) {
		if taken.Start > taken.Latest+epsilon {
			return false
		}
	}
	return true
}

// owesBreak reports whether a timed route goes on past the window of a break that it does not take.
func owesBreak(v *instance.Vehicle, nodes []Node) bool {
	end := &nodes[len(nodes)-1]
	return len(nodes) > 2 && end.Start > v.EndBy(end.Breaks)+epsilon
}

// addBreak puts a vehicle's next break on the arc that leaves a node.
func (e *Editor) addBreak(v *instance.Vehicle, nodes []Node, gap int) {
	before, after := &nodes[gap], &nodes[gap+1]
	// The breaks that the arc already has take busy seconds, and end at free at the earliest.
	busy, free := 0.0, -instance.Unbounded
	for _, b := range v.Breaks[before.Breaks:after.Breaks] {
		busy, free = busy+b.Duration, max(free, b.Opens)+b.Duration
	}
	stop := e.in.BreakStop(v, after.Breaks, &before.Stop)
	before.Latest = min(before.Latest, stop.Latest-busy-before.Service)
	after.Earliest = max(after.Earliest, stop.Finish(stop.EarliestStart(free))+after.arcSeconds-busy)
	after.Start, after.arcSeconds = after.EarliestStart(after.Start), after.arcSeconds+stop.Service
	for i := gap + 1; i < len(nodes); i++ {
		nodes[i].Breaks++
	}
}

// clearBreaks undoes addBreak on a route that may since have been edited.
func (e *Editor) clearBreaks(vehicle int32, nodes []Node) {
	v := &e.in.Vehicles[vehicle]
	for i := len(nodes) - 1; i >= 0; i-- {
		if i > 0 && nodes[i].Breaks != nodes[i-1].Breaks {
			e.setArc(vehicle, nodes, i)
		}
		nodes[i].Stop = e.givenStop(v, &nodes[i])
	}
}

// givenStop returns a node's stop with its limits as no break has narrowed them.
func (s *Solution) givenStop(v *instance.Vehicle, node *Node) instance.Stop {
	switch node.Kind {
	case instance.Start:
		return v.Start
	case instance.End:
		return v.End
	default:
		return s.in.Refresh(&node.Stop)
	}
}

// addFixedBreaks gives a route with no breaks those whose place is not a choice.
func (e *Editor) addFixedBreaks(vehicle int32, nodes []Node) {
	v := &e.in.Vehicles[vehicle]
	fixed, lastGap := v.LockedBreaks, e.Routes[vehicle].Locked
	same := func(node Node, stop instance.Stop) bool { return node.SameWork(&stop) }
	if e.KeepPlannedBreaks && slices.EqualFunc(nodes[1:len(nodes)-1], v.Plan, same) {
		fixed, lastGap = v.PlannedBreaks, len(v.Plan)
	}
	if len(nodes) == 2 {
		return
	}
	for _, b := range v.Breaks[:fixed] {
		e.addBreak(v, nodes, min(b.PlannedAfter, lastGap))
	}
	if fixed == 0 && !v.Departed && (v.DutyCost > 0 || v.MaxDuration < instance.Unbounded) {
		beginAfterBreaks(v, nodes)
	}
}

// beginAfterBreaks lets a route begin after the breaks that would be over before it has to set
// out. Taking those would put the vehicle on duty for nothing.
func beginAfterBreaks(v *instance.Vehicle, nodes []Node) {
	start := &nodes[0]
	leave, free := nodes[1].Earliest-nodes[1].arcSeconds, start.Earliest
	for _, b := range v.Breaks {
		free = max(free, b.Opens) + b.Duration
		if max(free, b.Closes) > leave || b.Closes > start.OnTimeUntil() {
			return
		}
		start.Earliest = b.Closes
		for i := range nodes {
			nodes[i].Breaks++
		}
	}
}

// addBreakDelays adds to a route's delays those of the breaks that start after a site's closing.
func (e *Editor) addBreakDelays(vehicle int32) {
	route := &e.Routes[vehicle]
	for taken := range e.breaksOf(&e.in.Vehicles[vehicle], route.Nodes) {
		_, late := taken.Delays(taken.Start)
		e.Delay, route.Delay, route.SiteDelay = e.Delay+late, route.Delay+late, max(route.SiteDelay, late)
	}
}
