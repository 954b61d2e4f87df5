package milp

import (
	"math"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

func minute(m int) time.Time { return morning.Add(time.Duration(m) * time.Minute) }

func TestAPickupIsPostponedOnlyAsFarAsItPays(t *testing.T) {
	for _, c := range []struct {
		name       string
		policy     model.Policy
		wait, ride float64
		pickup     model.Window
		startS     float64
	}{
		{"arrive by", model.Punctual, 5, 1, model.Window{}, 56 * 60},
		{"waiting costs more", model.Punctual, 2, 1, model.Window{From: morning}, 60},
		{"both cost the same", model.Punctual, 2, 2, model.Window{From: morning}, 60},
		{"riding costs more", model.Punctual, 1, 2, model.Window{From: morning}, 56 * 60},
		{"punctual adds no delay", model.Punctual, 1, 2, model.Window{From: morning, To: minute(10)}, 10 * 60},
		{"cheapest does", model.Cheapest, 1, 2, model.Window{From: morning, To: minute(10)}, 56 * 60},
	} {
		p := road([]float64{0}, [2]float64{1, 5})
		p.Settings = model.Settings{Policy: c.policy, WaitCost: &c.wait, RideCost: &c.ride}
		p.Demands[0].Pickup.Window, p.Demands[0].Delivery.Window.From = c.pickup, minute(60)
		route := ridden(t, compile(t, p), direct(0, 0))[0]
		if math.Abs(route[1].Start-c.startS) > 0.001 || math.Abs(route[2].Start-3600) > 0.001 {
			t.Errorf("%s: got a ride from %v to %v s, want %v to 3600", c.name, route[1].Start, route[2].Start, c.startS)
		}
	}
}

func TestAPickupIsPostponedAcrossATransfer(t *testing.T) {
	for _, kind := range []model.Kind{model.Passenger, model.Goods} { // The hub stores no goods.
		p := road([]float64{0, 10}, [2]float64{0, 10})
		p.Settings.RideCost, p.Demands[0].Kind, p.Demands[0].Delivery.Window.From = new(3.0), kind, minute(60)
		in := compile(t, p)
		routes := ridden(t, in, relayed(0, 0, 1)...)
		if o := measure(in, routes); o.TimeCost != 3*600 || math.Abs(routes[0][1].Start-50*60) > 0.001 {
			t.Errorf("%s: got %+v with the pickup at %v s, want a ten-minute ride", kind, o, routes[0][1].Start)
		}
	}
}

func TestRerouteSpendsDistanceToSaveTime(t *testing.T) {
	p := road([]float64{0, 0}, [2]float64{0, 4}, [2]float64{0, -4})
	p.Vehicles[1].FixedCost, p.Settings.WaitCost, p.Settings.RideCost = 1000, new(5.0), new(5.0)
	in := compile(t, p)
	shared := ridden(t, in, direct(0, 0), direct(1, 0))
	if o := measure(in, shared); o.Cost != 16_000 || o.TimeCost != 5*(240+720) {
		t.Fatalf("got %+v with one vehicle", o)
	}
	better := reroute(t, in, shared, 0, 1)
	if o := measure(in, better); o.Cost != 17_000 || o.TimeCost != 5*(240+240) {
		t.Fatalf("got %+v, want a vehicle for each rider", o)
	}
	if again := reroute(t, in, better, 0, 1); again != nil {
		t.Errorf("got %+v from a group that is at its best", again)
	}
}

func TestTheBoundLeavesOutTheReassignCost(t *testing.T) {
	p := road([]float64{10, 0}, [2]float64{0, 1})
	p.Sites, p.Settings.ReassignCost, p.Settings.RideCost = nil, new(500.0), new(1.0)
	p.Vehicles[0].Plan = []model.Step{{Type: model.Pickup, Demand: "r0"}, {Type: model.Delivery, Demand: "r0"}}
	in := compile(t, p)
	answer, err := Solve(t.Context(), in, Whole(in))
	if err != nil || answer.Bound > 2060 || answer.Bound < 2059.9 {
		t.Errorf("got a bound of %v and error %v, want 2 km and a minute's ride", answer.Bound, err)
	}
}
