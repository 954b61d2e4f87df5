package solver_test

import (
	"errors"
	"math"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// oneRoad takes 120 s from any place on the equator to any other.
type oneRoad struct{}

func (oneRoad) Index(_, lon float64) int { return int(lon * 1e6) }

func (oneRoad) Leg(from, to int) (metres, seconds float64) {
	if from == to {
		return 0, 0
	}
	return 1000, 120
}

func TestATimeFactorMultipliesEveryModelsTimes(t *testing.T) {
	oneKm := 1000 / model.EarthRadiusM * 180 / math.Pi
	for _, travel := range []model.Travel{
		{Model: model.Haversine, Detour: new(1.0)},
		{Model: model.Euclidean},
		{Model: model.MatrixModel, DistancesM: model.Matrix{{0, 1000}, {1000, 0}}, DurationsS: model.Matrix{{0, 120}, {120, 0}}},
		{Model: model.OSRM, Roads: oneRoad{}},
		{Model: model.RoadsModel, Roads: oneRoad{}},
	} {
		sites := []model.Site{{ID: "a", Lat: new(0.0), Lon: &oneKm}, {ID: "b", Lat: new(0.0), Lon: new(2 * oneKm)}}
		if travel.Model == model.Euclidean {
			sites = []model.Site{{ID: "a", X: new(0.0), Y: new(0.0)}, {ID: "b", X: new(1000.0), Y: new(0.0)}}
		}
		a, b := model.Place{Site: "a"}, model.Place{Site: "b"}
		p := &model.Problem{
			Now: time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC), Travel: travel, Sites: sites,
			Vehicles: []model.Vehicle{{ID: "van", Start: a, Capacity: model.Load{"seats": 1}}},
			Demands:  []model.Demand{{ID: "r", Pickup: model.Task{Place: a, ServiceS: 10}, Delivery: model.Task{Place: b}, MaxDetourS: new(0.0)}},
		}
		p.Travel.TimeFactor = new(1.5)
		result, err := solver.Solve(t.Context(), p, solver.Options{Iterations: 1, Threads: 1})
		if err != nil || verify.Result(p, result) != nil || len(result.Front[0].Routes) != 1 {
			t.Fatalf("%s: got %+v and %v", travel.Model, result, err)
		}
		plan := &result.Front[0]
		if took := plan.Routes[0].Stops[2].Start.Sub(p.Now).Seconds(); math.Round(took) != 10+180 || math.Round(plan.Objectives.DistanceM) != 1000 {
			t.Errorf("%s: it takes %v s and %v m", travel.Model, took, plan.Objectives.DistanceM)
		}
		if p.Travel.TimeFactor = new(1.6); verify.Result(p, result) == nil {
			t.Errorf("%s: the plan verifies on a slower day", travel.Model)
		}
		p.Travel.TimeFactor = new(0.0)
		if errs, _ := errors.AsType[model.Errors](p.Validate()); len(errs) != 1 || errs[0].Path != "travel.time_factor" {
			t.Errorf("%s: a factor of 0 gives %v", travel.Model, errs)
		}
	}
}
