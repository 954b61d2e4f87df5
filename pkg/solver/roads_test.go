package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/roads/roadstest"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// riverTown has two banks 400 m apart. A cycle bridge joins them in the south, and a road bridge far
// to the north. An island lies to the west.
func riverTown(t *testing.T, vehicles []model.Vehicle, demands ...model.Demand) *model.Problem {
	t.Helper()
	type xy = roadstest.XY
	m := &roadstest.Map{}
	m.Grid("highway=residential", 6, 200)
	m.Way("highway=residential", xy{1000, 1000}, xy{1000, 3000}, xy{1400, 3000}, xy{1400, 0})
	m.Way("highway=cycleway", xy{1000, 0}, xy{1400, 0})
	m.Way("highway=residential", xy{-3000, 0}, xy{-3000, 500})
	p := &model.Problem{Now: time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC), Vehicles: vehicles, Demands: demands}
	p.Travel = model.Travel{Model: model.RoadsModel, Roads: m.Open(t).Table(p)}
	return p
}

func courier(id string, profile model.Profile) model.Vehicle {
	return model.Vehicle{ID: id, Profile: profile, Start: roadstest.XY{}.Place(), Capacity: model.Load{"seats": 3}}
}

func roadTrip(id string, from, to roadstest.XY) model.Demand {
	return model.Demand{ID: id, Pickup: model.Task{Place: from.Place()}, Delivery: model.Task{Place: to.Place()}}
}

func solveOnRoads(t *testing.T, p *model.Problem, options solver.Options) *model.Plan {
	t.Helper()
	options.Threads = 1
	result, err := solver.Solve(t.Context(), p, options)
	if err == nil {
		err = verify.Result(p, result)
	}
	if err != nil {
		t.Fatal(err)
	}
	return &result.Front[result.Chosen]
}

func TestEachVehicleTakesTheRoadsOfItsProfile(t *testing.T) {
	across, byCar := roadTrip("across", roadstest.XY{800, 0}, roadstest.XY{1400, 100}), roadTrip("by-car", roadstest.XY{1000, 900}, roadstest.XY{1400, 2900})
	byCar.Vehicles = []string{"car"}
	p := riverTown(t, []model.Vehicle{courier("car", ""), courier("bike", model.Bike)}, across, byCar)
	for _, method := range []solver.Method{solver.Hybrid, solver.Exact} {
		plan := solveOnRoads(t, p, solver.Options{Method: method, Iterations: 200, Time: time.Minute})
		if bike := plan.Outline()["bike"]; len(bike) != 2 || math.Abs(plan.Objectives.DistanceM-(1500+1900+2600)) > 3 {
			t.Errorf("%s gives the bike %v, and drives %.0f m", method, bike, plan.Objectives.DistanceM)
		}
	}
}

func TestAPlaceOffTheRoadsCostsOnlyItsDemand(t *testing.T) {
	home := roadstest.XY{200, 0}
	p := riverTown(t, []model.Vehicle{courier("car", "")},
		roadTrip("pickup is more than 500 m", roadstest.XY{-1500, 0}, home), roadTrip("delivery is on an island", home, roadstest.XY{-3000, 100}),
		roadTrip("served", home, roadstest.XY{600, 600}))
	plan := solveOnRoads(t, p, solver.Options{Iterations: 50})
	for _, u := range plan.Unassigned {
		if u.Reason != model.Unreachable || !strings.Contains(u.Message, u.Demand) {
			t.Errorf("%+v", u)
		}
	}
	if len(plan.Unassigned) != 2 {
		t.Errorf("%d demands are unassigned", len(plan.Unassigned))
	}
}

func TestADetourIsAddedToTheRoadsTime(t *testing.T) {
	// The direct drive takes the far bridge, which is fifteen times the straight line.
	direct, other := roadTrip("direct", roadstest.XY{1000, 0}, roadstest.XY{1400, 0}), roadTrip("other", roadstest.XY{1000, 400}, roadstest.XY{0, 400})
	other.Delivery.Window.To = time.Date(2026, 3, 2, 8, 10, 0, 0, time.UTC)
	p := riverTown(t, []model.Vehicle{courier("car", "")}, direct, other)
	for detourS, wantFirst := range map[float64]string{0: "other", 600: "direct"} {
		p.Demands[0].MaxDetourS, p.Vehicles[0].Start = &detourS, direct.Pickup.Place
		plan := solveOnRoads(t, p, solver.Options{Iterations: 200})
		if steps := plan.Outline()["car"]; len(steps) != 4 || steps[0].Demand != wantFirst {
			t.Errorf("with a detour of %v s it plans %v", detourS, steps)
		}
		p.Demands[0].MaxDetourS = new(0.0)
		if _, err := verify.Plan(p, plan); (err != nil) != (detourS > 0) {
			t.Errorf("against no detour, the plan for %v s gives %v", detourS, err)
		}
	}
}

func TestRulingOutFarRoutesLosesLittle(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	somewhere := func() roadstest.XY { return roadstest.XY{200 * float64(random.IntN(6)), 1000 * random.Float64()} }
	var vehicles []model.Vehicle
	var demands []model.Demand
	for i := range 60 {
		demands = append(demands, roadTrip(fmt.Sprint(i), somewhere(), somewhere()))
		if i%6 == 0 {
			vehicles = append(vehicles, model.Vehicle{ID: fmt.Sprint(i), Start: somewhere().Place(), Capacity: model.Load{"seats": 3}})
		}
	}
	p := riverTown(t, vehicles, demands...)
	for _, preset := range []model.Preset{model.Distance, model.Pooling} {
		var costs [2]float64
		for i, travel := range []model.TravelModel{model.RoadsModel, model.OSRM} { // The second asks for every leg.
			p.Settings.Preset, p.Travel.Model = preset, travel
			o := solveOnRoads(t, p, solver.Options{Method: solver.Insertion}).Objectives
			costs[i] = o.Cost + o.TimeCost
		}
		if costs[0] > 1.02*costs[1] {
			t.Errorf("under %s the plan costs %.0f, and %.0f with every leg", preset, costs[0], costs[1])
		}
	}
}
