package routing

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// deferral is a series of edits that are timed on their own routes alone. Transfers soon link
// most of a fleet, and most edits are rolled back, so it pays to propagate once, and only for
// edits that will be kept.
type deferral struct {
	active bool
	// routes were timed against others whose times were taken as given.
	routes []int32
	// flags has flagStorage if any of them used limited storage, before or after.
	flags flags
}

// DeferPropagation lets the following edits take the times of all other routes as fixed. The
// plan may be infeasible, and its delays wrong, until PropagateDeferred or a rollback.
// PropagateDeferred and Begin end the deferral.
func (e *Editor) DeferPropagation() { e.deferred.active = true }

// HasDeferred reports whether there is anything to propagate.
func (e *Editor) HasDeferred() bool { return len(e.deferred.routes) > 0 }

// PropagateDeferred times the edited routes with their sync groups, and reports whether the
// plan is feasible. After false the editor must be rolled back.
func (e *Editor) PropagateDeferred() bool {
	s := &e.deferred
	for _, vehicle := range s.routes {
		e.edit(vehicle).flags |= s.flags
	}
	s.end()
	return e.update()
}

func (s *deferral) end() { s.active, s.routes, s.flags = false, s.routes[:0], 0 }

// isolateGroup replaces growGroup while propagation is deferred. The group stays as it is, and
// the routes linked to it count as already timed.
func (e *Editor) isolateGroup() {
	g, s := &e.sync, &e.deferred
	for _, vehicle := range g.vehicles {
		g.flags |= e.Routes[vehicle].flags
		e.indexLegs(vehicle, func(partner int32) {
			if partner != none && !g.has(partner) {
				e.indexLegs(partner, func(int32) {})
				g.cursor[partner] = len(e.Routes[partner].Nodes)
			}
		})
	}
	for _, vehicle := range g.vehicles {
		if g.flags&(flagTransfer|flagStorage) != 0 && !slices.Contains(s.routes, vehicle) {
			s.routes = append(s.routes, vehicle)
		}
	}
	// Storage at a hub depends on routes outside the group.
	s.flags |= g.flags & flagStorage
	g.flags &^= flagStorage
}

// dropsInTime reports whether each drop of a route leaves its receiver time enough.
func (e *Editor) dropsInTime(vehicle int32) bool {
	route := &e.Routes[vehicle]
	for i := 1; route.HasTransfers() && i < len(route.Nodes); i++ {
		if node := &route.Nodes[i]; node.Kind == instance.Drop && node.Start > node.latestFeasible+epsilon {
			return false
		}
	}
	return true
}
