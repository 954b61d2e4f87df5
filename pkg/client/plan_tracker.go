package client

import (
	"maps"

	"github.com/baton-dispatch/baton/pkg/model"
)

// planTracker keeps the latest routes, and detects when they form a consistent plan.
//
// A plan message completes its version. But a follower that joins while the next
// version is being published receives some of the newer routes after that message.
// So a plan is taken only after all retained messages, and a newer route cancels it.
type planTracker struct {
	routes    Routes
	completed *model.PlanUpdate
}

func (v *planTracker) setRoute(update model.RouteUpdate) {
	if v.completed != nil && update.Version > v.completed.Version {
		v.completed = nil
	}
	if len(update.Stops) == 0 {
		delete(v.routes, update.Vehicle)
	} else {
		v.routes[update.Vehicle] = update
	}
}

func (v *planTracker) complete(plan model.PlanUpdate) { v.completed = &plan }

// take returns a complete version, at most once.
func (v *planTracker) take() (model.PlanUpdate, Routes, bool) {
	if v.completed == nil {
		return model.PlanUpdate{}, nil, false
	}
	plan := *v.completed
	v.completed = nil
	return plan, maps.Clone(v.routes), true
}
