package driver

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

var noon = time.Date(2026, 3, 2, 12, 0, 0, 0, time.UTC)

func after(s float64) time.Time { return noon.Add(seconds(s)) }

func on(x float64) model.Place { return model.Place{X: &x, Y: new(0.0)} }

// newLineWorld is a line with vehicle a at 0, a hub at 1,000 and vehicle b at 3,000.
// Both drive 10 m/s, and every stop takes 10 s.
func newLineWorld(storage model.Load, noise float64) *World {
	w := NewWorld(noon, Options{Travel: model.Travel{Model: model.Euclidean}, Noise: noise})
	hub := model.Site{ID: "hub", X: new(1000.0), Y: new(0.0), Transfer: &model.Transfer{Storage: storage}}
	w.Setup([]model.Site{hub}, []model.Vehicle{
		{ID: "a", Start: on(0), SpeedKmh: new(36.0)},
		{ID: "b", Start: on(3000), SpeedKmh: new(36.0)},
	})
	task := model.Task{ServiceS: 10}
	w.Book(model.Demand{ID: "box", Kind: model.Goods, Pickup: task, Delivery: task})
	return w
}

func box(kind model.StopType, x float64) model.Stop {
	if kind == model.Drop || kind == model.Collect {
		return model.Stop{Type: kind, Demand: "box", Place: model.Place{Site: "hub"}}
	}
	return model.Stop{Type: kind, Demand: "box", Place: on(x)}
}

func send(w *World, vehicle string, version uint64, stops ...model.Stop) {
	w.Route(model.RouteUpdate{Vehicle: vehicle, Version: version, Stops: stops})
}

func expect(t *testing.T, events []Event, want ...string) {
	t.Helper()
	var got []string
	for _, e := range events {
		got = append(got, fmt.Sprintf("%s %s %g", e.Vehicle, e.Step.Type, e.At.Sub(noon).Seconds()))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func expectAt(t *testing.T, w *World, vehicle string, x float64) {
	t.Helper()
	if got := *w.Position(vehicle).X; math.Abs(got-x) > 1e-6 {
		t.Errorf("%s is at %g, want %g", vehicle, got, x)
	}
}

func TestKeepsToTheTimetable(t *testing.T) {
	w := newLineWorld(nil, 0)
	pickup := box(model.Pickup, 500)
	pickup.Start = after(200)
	send(w, "a", 1, model.Stop{Type: model.Start, Place: on(0), Departure: after(100)}, pickup, box(model.Delivery, 0))
	expect(t, w.Advance(after(120)))
	expectAt(t, w, "a", 200)
	expect(t, w.Advance(after(999)), "a pickup 210", "a delivery 270")
	if got := w.OdometerM(); got != 1000 {
		t.Errorf("drove %g m, want 1000", got)
	}
}

func TestTransferAtHub(t *testing.T) {
	for name, c := range map[string]struct {
		storage model.Load
		giverAt float64
		stored  []string
	}{
		"no room, so the giver waits": {nil, 1000, nil},
		"room, so it drives on":       {model.Load{"parcels": 1}, 700, []string{"box"}},
	} {
		t.Run(name, func(t *testing.T) {
			w := newLineWorld(c.storage, 0)
			send(w, "a", 1, box(model.Pickup, 0), box(model.Drop, 0), model.Stop{Type: model.End, Place: on(0)})
			send(w, "b", 1, box(model.Collect, 0), box(model.Delivery, 2000))
			expect(t, w.Advance(after(150)), "a pickup 10", "a drop 120")
			expectAt(t, w, "a", c.giverAt)
			if got := w.Stored("hub"); !slices.Equal(got, c.stored) {
				t.Errorf("stored %q, want %q", got, c.stored)
			}
			expect(t, w.Advance(after(210)), "b collect 210")
			expectAt(t, w, "a", map[float64]float64{1000: 900, 700: 100}[c.giverAt])
		})
	}
}

func TestReceiverWaitsForALateLoad(t *testing.T) {
	w := newLineWorld(nil, 0)
	w.Hold("a", 500*time.Second)
	send(w, "a", 1, box(model.Pickup, 0), box(model.Drop, 0))
	send(w, "b", 1, box(model.Collect, 0), box(model.Delivery, 2000))
	expect(t, w.Advance(after(999)), "a pickup 510", "a drop 620", "b collect 630", "b delivery 740")
}

func TestDuplicateAndStaleRoutesAreIgnored(t *testing.T) {
	w := newLineWorld(nil, 0)
	stops := []model.Stop{box(model.Pickup, 0), box(model.Delivery, 1000)}
	send(w, "a", 2, stops...)
	expect(t, w.Advance(after(5)))
	send(w, "a", 2, stops...)
	expect(t, w.Advance(after(50)), "a pickup 10")
	send(w, "a", 3, stops...)
	send(w, "a", 1)
	expect(t, w.Advance(after(999)), "a delivery 120")
}

func TestFirstVehicleToFinishPickupGetsTheLoad(t *testing.T) {
	w := newLineWorld(nil, 0)
	send(w, "a", 1, box(model.Pickup, 1000), box(model.Delivery, 0))
	send(w, "b", 1, box(model.Pickup, 1000), box(model.Delivery, 0))
	expect(t, w.Advance(after(150)), "a pickup 110")
	if w.Withdraw("box") {
		t.Error("withdrew a load that is aboard")
	}
	expect(t, w.Advance(after(999)), "a delivery 220")
}

func TestBreakdownUnloadsTheVehicle(t *testing.T) {
	w := newLineWorld(nil, 0)
	send(w, "a", 1, box(model.Pickup, 0), box(model.Delivery, 2000))
	expect(t, w.Advance(after(60)), "a pickup 10")
	if report := w.BreakDown("a"); report.Status != model.OutOfService || *report.X != 500 || w.Aboard("a") != nil {
		t.Errorf("reported %s at %g with %q aboard", report.Status, *report.X, w.Aboard("a"))
	}
	send(w, "b", 2, box(model.Pickup, 500), box(model.Delivery, 2000))
	expect(t, w.Advance(after(999)), "b pickup 320", "b delivery 480")
}

func TestNoiseIsSeeded(t *testing.T) {
	arrival := func() time.Time {
		w := newLineWorld(nil, 0.3)
		send(w, "a", 1, box(model.Pickup, 1000))
		return w.Advance(after(9999))[0].At
	}
	if first := arrival(); first.Equal(after(110)) || !first.Equal(arrival()) {
		t.Errorf("arrived at %s, then at %s", first, arrival())
	}
}

func TestHaversine(t *testing.T) {
	w := NewWorld(noon, Options{})
	want := 1.3 * model.EarthRadiusM * math.Pi / 180
	if got := w.metres(point{7, 47}, point{7, 48}); math.Abs(got-want) > 1e-6 {
		t.Errorf("a degree of latitude is %g m, want %g", got, want)
	}
}

func TestRepositioningIsMeasuredApart(t *testing.T) {
	w := newLineWorld(nil, 0)
	w.Book(model.Demand{ID: "box", Load: model.Load{"seats": 2}})
	send(w, "a", 1, model.Stop{Type: model.Reposition, Place: on(1000)})
	send(w, "b", 1, model.Stop{Type: model.Reposition, Place: on(2500)})
	expect(t, w.Advance(after(25)))
	send(w, "a", 2, box(model.Pickup, 1000), box(model.Delivery, 2000))
	expect(t, w.Advance(after(999)), "a pickup 100", "a delivery 200")
	expectAt(t, w, "b", 2500)
	if got, want := w.Odometer("a"), (Odometer{DistanceM: 2000, EmptyM: 1000, RepositionM: 250, LoadM: 2000}); got != want {
		t.Errorf("a drove %+v, want %+v", got, want)
	}
	if got := w.FleetOdometer(); got.RepositionM != 750 || got.Occupancy() != 0.8 {
		t.Errorf("the fleet drove %+v", got)
	}
}

func TestWaitsForALateDeparture(t *testing.T) {
	w := newLineWorld(nil, 0)
	pickup, delivery := box(model.Pickup, 0), box(model.Delivery, 1000)
	pickup.Departure = after(500)
	send(w, "a", 1, pickup, delivery)
	expect(t, w.Advance(after(5)))
	send(w, "a", 2, pickup, delivery) // arrives during the pickup
	expect(t, w.Advance(after(510)), "a pickup 10")
	expectAt(t, w, "a", 100)
	send(w, "a", 3, model.Stop{Type: model.Start, Place: on(100), Departure: after(900)}, delivery)
	expect(t, w.Advance(after(900)))
	expectAt(t, w, "a", 100)
	expect(t, w.Advance(after(9999)), "a delivery 1000")
}
