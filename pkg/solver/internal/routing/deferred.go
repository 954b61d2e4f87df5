package routing

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// deferral is a series of edits that are timed on their own routes alone. Transfers
// soon tie most of a fleet together, and most edits are undone, so it pays to
// propagate once and only for those that are to stay.
type deferral struct {
	active bool
	// routes were timed against others whose times were taken as given.
	routes []int32
	// flags has storing if any of them used scarce storage, before or after.
	flags flags
}

// DeferPropagation lets the edits that follow take the times of all other routes as given.
// The plan may then be infeasible, and its delays wrong, until it is confirmed or
// rolled back. Confirm and Begin end the sketch.
func (e *Editor) DeferPropagation() { e.deferred.active = true }

// HasDeferred reports whether there is anything to confirm.
func (e *Editor) HasDeferred() bool { return len(e.deferred.routes) > 0 }

// PropagateDeferred times a sketch's routes with all that are tied to them, and reports whether
// the plan is feasible. After false the editor is fit only to be rolled back.
func (e *Editor) PropagateDeferred() bool {
	s := &e.deferred
	for _, vehicle := range s.routes {
		e.edit(vehicle).flags |= s.flags
	}
	s.end()
	return e.update()
}

func (s *deferral) end() { s.active, s.routes, s.flags = false, s.routes[:0], 0 }

// isolateGroup takes the place of gather in a sketch. The group stays as it is, and the
// routes that it touches count as driven to their ends.
func (e *Editor) isolateGroup() {
	w, s := &e.sync, &e.deferred
	for _, vehicle := range w.vehicles {
		w.flags |= e.Routes[vehicle].flags
		e.indexLegs(vehicle, func(partner int32) {
			if partner != none && !w.has(partner) {
				e.indexLegs(partner, func(int32) {})
				w.cursor[partner] = len(e.Routes[partner].Nodes)
			}
		})
	}
	for _, vehicle := range w.vehicles {
		if w.flags&(flagTransfer|flagStorage) != 0 && !slices.Contains(s.routes, vehicle) {
			s.routes = append(s.routes, vehicle)
		}
	}
	// Room at a hub depends on routes that are out of sight.
	s.flags |= w.flags & flagStorage
	w.flags &^= flagStorage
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
