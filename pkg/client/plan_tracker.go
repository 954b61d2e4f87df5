package client

import (
	"maps"

	"github.com/baton-dispatch/baton/pkg/model"
)

// view keeps the latest routes, and knows when they form one plan.
//
// A plan message closes its version. But a follower that joins while the next
// version is being sent is given that version's routes in place of the ones that
// they replaced, after the plan message. So a plan is taken only once the
// retained messages are through, and a newer route voids it.
type view struct {
	routes Routes
	closed *model.PlanUpdate
}

func (v *view) route(update model.RouteUpdate) {
	if v.closed != nil && update.Version > v.closed.Version {
		v.closed = nil
	}
	if len(update.Stops) == 0 {
		delete(v.routes, update.Vehicle)
	} else {
		v.routes[update.Vehicle] = update
	}
}

func (v *view) close(plan model.PlanUpdate) { v.closed = &plan }

// take returns a closed version, once.
func (v *view) take() (model.PlanUpdate, Routes, bool) {
	if v.closed == nil {
		return model.PlanUpdate{}, nil, false
	}
	plan := *v.closed
	v.closed = nil
	return plan, maps.Clone(v.routes), true
}
