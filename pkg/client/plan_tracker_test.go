package client

import (
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

func TestAFollowerThatJoinsMidVersionGetsNoMixedPlan(t *testing.T) {
	work := []model.Stop{{Type: model.Pickup, Demand: "r"}}
	v := planTracker{routes: Routes{}}
	// Version 2 moves r from a to b, and only b's route has been sent so far.
	v.setRoute(model.RouteUpdate{Vehicle: "a", Version: 1, Stops: work})
	v.complete(model.PlanUpdate{Version: 1})
	v.setRoute(model.RouteUpdate{Vehicle: "b", Version: 2, Stops: work})
	if plan, routes, ok := v.take(); ok {
		t.Fatalf("gave version %d with %v", plan.Version, routes)
	}
	v.setRoute(model.RouteUpdate{Vehicle: "a", Version: 2})
	v.complete(model.PlanUpdate{Version: 2})
	if plan, routes, ok := v.take(); !ok || plan.Version != 2 || len(routes) != 1 || routes["b"].Version != 2 {
		t.Errorf("gave version %d with %v", plan.Version, routes)
	}
	if _, _, again := v.take(); again {
		t.Error("gave a version twice")
	}
}
