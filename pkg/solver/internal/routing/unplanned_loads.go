package routing

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// checkUnplannedLoads reports whether a timed route's new work adds nothing to the lateness
// that its loads aboard force. A stop may be past its given limit only if it would be as late
// without that work.
//
// The widened limits do not ensure this. They fit the first plan found for the loads, and the
// search may since have found a less late one, such as by handing a load on.
func (e *Editor) checkUnplannedLoads(vehicle int32) bool {
	v, nodes := &e.in.Vehicles[vehicle], e.Routes[vehicle].Nodes
	firstNew := slices.IndexFunc(nodes, func(node Node) bool { return e.in.IsNewWork(&node.Stop) })
	if firstNew < 0 || !e.unloadsAll(vehicle) {
		return true
	}
	// before and departure follow the route without its new work and its breaks.
	before, departure := &nodes[0], v.Start.Earliest
	for i := 1; i < len(nodes); i++ {
		node := &nodes[i]
		if e.in.IsNewWork(&node.Stop) {
			continue
		}
		forced := max(departure+v.Seconds(v.Travel.Arc(before.Loc, node.Loc))+e.in.Setup(&before.Stop, &node.Stop), e.readyAt(v, node))
		over := node.Start > e.in.GivenLatest(int(vehicle), &node.Stop)+epsilon ||
			node.Kind == instance.End && node.Start-nodes[0].Departure > v.Given.Duration+epsilon
		if over && node.Start > forced+instance.Tolerance {
			e.violation = position{vehicle, firstNew}
			return false
		}
		before, departure = node, node.Finish(forced)
	}
	return true
}

// unloadsAll reports whether a route unloads all that its vehicle starts with. Until it does,
// what they force is not known.
func (e *Editor) unloadsAll(vehicle int32) bool {
	left, nodes := len(e.in.Problem.Vehicles[vehicle].Onboard), e.Routes[vehicle].Nodes
	for i := range nodes {
		if node := &nodes[i]; node.Kind.Unloads() && node.Leg == 0 && e.in.Demands[node.Demand].Aboard == vehicle {
			left--
		}
	}
	return left == 0
}

// readyAt returns a time before which a node cannot start, whatever else its route does.
func (e *Editor) readyAt(v *instance.Vehicle, node *Node) float64 {
	opens := e.givenStop(v, node).Earliest
	switch {
	case node.Kind == instance.Collect && node.Leg > 0:
		drop := e.at(e.dropOf(node))
		return max(opens, drop.Finish(drop.Start))
	case node.Kind == instance.Pickup && e.in.Demands[node.Demand].MaxRide < instance.Unbounded:
		return 0 // Its window has been narrowed for the ride, a wait that pkg/verify does not excuse.
	default:
		return opens
	}
}
