package optimizer

import (
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

func TestChangedRoutesIgnoresLocks(t *testing.T) {
	ride := func(demand string, locked bool) []model.Step {
		return []model.Step{{Type: model.Pickup, Demand: demand, Locked: locked}, {Type: model.Delivery, Demand: demand}}
	}
	p := &model.Problem{Vehicles: []model.Vehicle{
		{ID: "keeps", Plan: ride("a", true)}, {ID: "loses", Plan: ride("b", false)}, {ID: "gains"}, {ID: "idle"},
	}}
	if got := changedRoutes(p, model.Outline{"keeps": ride("a", false), "gains": ride("b", false)}); got != 2 {
		t.Errorf("%d routes changed, want 2", got)
	}
}
