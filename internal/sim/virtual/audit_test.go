package virtual

import (
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// relayDay has one parcel, which west leaves at a hub for east.
func relayDay() Day {
	start := time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	at := func(x float64) model.Place { return model.Place{X: &x, Y: new(0.0)} }
	room := model.Load{"parcels": 1}
	return Day{
		Setup: model.Setup{
			Travel: &model.Travel{Model: model.Euclidean},
			Sites:  []model.Site{{ID: "hub", X: new(2000.0), Y: new(0.0), Transfer: &model.Transfer{Storage: room}}},
			Vehicles: []model.Vehicle{
				{ID: "west", Start: at(0), End: new(at(0)), Capacity: room},
				{ID: "east", Start: at(3000), End: new(at(9000)), Capacity: room, Shift: model.Window{From: start.Add(20 * time.Minute)}},
			},
		},
		Demands: []model.Demand{{
			ID: "p", Kind: model.Goods, Delivery: model.Task{Place: at(9000)},
			Pickup: model.Task{Place: at(-2000), Window: model.Window{From: start, To: start.Add(10 * time.Minute)}},
		}},
		Step: 30 * time.Second, Solver: solver.Options{Iterations: 50, Threads: 1},
	}
}

func TestTheOutcomeIsWhatTheDriversDid(t *testing.T) {
	o, err := Run(t.Context(), relayDay())
	if err != nil {
		t.Fatal(err)
	}
	// West drives 8 km and east 8 km, and the first 2 km take four minutes.
	if o.Delivered != 1 || o.Transfers != 1 || int(o.DistanceM+0.5) != 16000 || o.WaitS != 240 {
		t.Errorf("the outcome is %+v", o)
	}
}

// Each case makes the road differ from what the planner was told.
func TestTheAuditFindsFaults(t *testing.T) {
	for want, deceive := range map[string]func(*run){
		"east has too many parcels":   func(r *run) { r.audit.capacity["east"] = nil },
		"hub stores too many parcels": func(r *run) { r.Setup.Sites[0].Transfer = &model.Transfer{} },
		"deadlock":                    func(r *run) { r.world.Hold("east", 24*time.Hour) },
		"to the wrong place":          func(r *run) { r.audit.trips["p"].goals = nil },
		"a second time":               func(r *run) { r.audit.trips["p"].pickedUp = r.now },
	} {
		t.Run(want, func(t *testing.T) {
			r := newRun(relayDay())
			r.after(time.Second, func() { deceive(r) })
			if err := r.play(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("the error is %v", err)
			}
		})
	}
}
