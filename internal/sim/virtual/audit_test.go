package virtual

import (
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// transferDay has one parcel, which west leaves at a hub for east.
func transferDay() Day {
	start := time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	at := func(x float64) model.Place { return model.Place{X: &x, Y: new(0.0)} }
	capacity := model.Load{"parcels": 1}
	return Day{
		Setup: model.Setup{
			Travel: &model.Travel{Model: model.Euclidean},
			Sites:  []model.Site{{ID: "hub", X: new(2000.0), Y: new(0.0), Transfer: &model.Transfer{Storage: capacity}}},
			Vehicles: []model.Vehicle{
				{ID: "west", Start: at(0), End: new(at(0)), Capacity: capacity},
				{ID: "east", Start: at(3000), End: new(at(9000)), Capacity: capacity, Shift: model.Window{From: start.Add(20 * time.Minute)}},
			},
		},
		Demands: []model.Demand{{
			ID: "p", Kind: model.Goods, Delivery: model.Task{Place: at(9000)},
			Pickup: model.Task{Place: at(-2000), Window: model.Window{From: start, To: start.Add(10 * time.Minute)}},
		}},
		Step: 30 * time.Second, Solver: solver.Options{Iterations: 50, Threads: 1},
	}
}

func TestOutcomeCountsDrivenRoutes(t *testing.T) {
	o, err := Run(t.Context(), transferDay())
	if err != nil {
		t.Fatal(err)
	}
	// West drives 8 km and east 8 km, and the first 2 km take four minutes.
	if o.Delivered != 1 || o.Transfers != 1 || int(o.DistanceM+0.5) != 16000 || o.WaitS != 240 {
		t.Errorf("the outcome is %+v", o)
	}
}

// Each case makes the simulated world differ from the planner's input.
func TestAuditorFindsViolations(t *testing.T) {
	for want, corrupt := range map[string]func(*simulation){
		"east has too many parcels":   func(r *simulation) { r.audit.capacity["east"] = nil },
		"hub stores too many parcels": func(r *simulation) { r.Setup.Sites[0].Transfer = &model.Transfer{} },
		"deadlock":                    func(r *simulation) { r.world.Hold("east", 24*time.Hour) },
		"to the wrong place":          func(r *simulation) { r.audit.trips["p"].destinations = nil },
		"a second time":               func(r *simulation) { r.audit.trips["p"].pickedUp = r.clock.now },
	} {
		t.Run(want, func(t *testing.T) {
			r := newSimulation(transferDay())
			r.clock.after(time.Second, func() { corrupt(r) })
			if err := r.loop(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("the error is %v", err)
			}
		})
	}
}
