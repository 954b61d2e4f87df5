package fleet_test

import (
	"fmt"
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

// large is a fleet of 2,000 vehicles with five demands on each route.
type large struct {
	*fleet.State
	tb   testing.TB
	plan *model.Plan
}

const (
	largeVehicles, largeRoute = 2000, 5
	// largeGapM is the distance between consecutive stops.
	largeGapM = 2000.0
)

func largeID(vehicle, n int) string { return fmt.Sprintf("rider-%d-%d", vehicle, n) }

func newLarge(tb testing.TB) *large {
	tb.Helper()
	l := &large{State: fleet.New("city"), tb: tb, plan: &model.Plan{}}
	setup := model.Setup{Travel: &model.Travel{Model: model.Euclidean}, Sites: []model.Site{hub("hub", 0, 10)}}
	var batch model.Batch
	for v := range largeVehicles {
		route := model.Route{Vehicle: fmt.Sprint("van-", v)}
		visit := func(kind model.StopType, demand string) float64 {
			x := largeGapM * float64(len(route.Stops))
			when := clock(x / 10)
			route.Stops = append(route.Stops, model.Stop{Type: kind, Demand: demand, Place: at(x), Arrival: when, Start: when, Departure: when, DistanceM: largeGapM})
			return x
		}
		setup.Vehicles = append(setup.Vehicles, van(route.Vehicle, visit(model.Start, "")))
		for n := range largeRoute {
			id := largeID(v, n)
			batch.Demands = append(batch.Demands, pickupBy(3600, rider(id, visit(model.Pickup, id), visit(model.Delivery, id))))
		}
		l.plan.Routes = append(l.plan.Routes, route)
	}
	l.apply(fleet.Setup, []byte(encode(tb, setup)))
	l.apply(fleet.Demands, []byte(encode(tb, batch)))
	if effect := l.apply(fleet.Plan, l.review().Record); len(effect.Routes) != largeVehicles {
		tb.Fatalf("%d routes were sent", len(effect.Routes))
	}
	return l
}

func (l *large) apply(kind fleet.Kind, body []byte) fleet.Effect {
	effect, err := l.Apply(fleet.Event{Kind: kind, Sequence: l.Sequence() + 1, Time: epoch, Body: body})
	if err != nil || effect.Errors != nil {
		l.tb.Fatal(err, effect.Errors)
	}
	return effect
}

func (l *large) review() fleet.Verdict {
	return l.Review(&fleet.Proposal{Snapshot: *l.Snapshot(epoch), Plan: l.plan})
}

func BenchmarkLargeFleet(b *testing.B) {
	l := newLarge(b)
	saved := checkpoint(b, l.State)
	booked := 0
	for _, step := range []struct {
		name string
		do   func()
	}{
		{"snapshot", func() { l.Snapshot(epoch) }},
		{"review", func() { l.review() }},
		{"checkpoint", func() { checkpoint(b, l.State) }},
		{"freeze", func() { l.Freeze() }},
		{"restore", func() {
			_, err := fleet.Restore(saved)
			testenv.Must(b, err)
		}},
		{"position", func() {
			booked++
			l.apply(fleet.Progress, fmt.Appendf(nil, `{"reports":[{"vehicle":"van-%d","x":%d,"y":0}]}`, booked%largeVehicles, booked%7))
		}},
		{"book and cancel", func() {
			booked++
			l.apply(fleet.Demands, fmt.Appendf(nil, `{"demands":[{"id":"%d","pickup":{"x":0,"y":0},"delivery":{"x":9,"y":0}}]}`, booked))
			l.apply(fleet.Cancel, fmt.Appendf(nil, `{"demands":["%d"]}`, booked))
		}},
	} {
		b.Run(step.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				step.do()
			}
		})
	}
}
