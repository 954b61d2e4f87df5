package fleet_test

// Each test imposes a plan that the solver could make, since it does not know that a
// giver must stay with its goods.

import (
	"slices"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// impose applies routes written as by formatStops, with 1,000 s between stops.
func impose(s *directTransport, routes map[string]string) {
	plan := &model.Plan{}
	for vehicle, text := range routes {
		route := model.Route{Vehicle: vehicle, Stops: []model.Stop{{Type: model.Start, Departure: epoch}}}
		for i, done := range reportAt(vehicle, 0, 0, strings.Split(text, ", ")...).Done {
			when := clock(1000 * float64(i+1))
			route.Stops = append(route.Stops, model.Stop{
				Type: done.Type, Demand: done.Demand, Place: model.Place{Site: done.Site}, Arrival: when, Start: when, Departure: when,
			})
		}
		plan.Routes = append(plan.Routes, route)
	}
	s.reviewAndApply(&fleet.Proposal{Snapshot: *s.state.Snapshot(epoch), Plan: plan})
}

// newHubWaitDispatcher has two hubs with no storage, and a lock horizon of zero.
func newHubWaitDispatcher(t *testing.T, routes map[string]string, demands ...model.Demand) (*dispatcher, *directTransport) {
	t.Helper()
	d, s := newDirectDispatcher(t)
	d.setUp(model.FleetSettings{LockHorizonS: new(0.0)}, []model.Site{hub("x", 0, 0), hub("y", 9000, 0)}, van("v", 0), van("w", 9000))
	d.noWait = true
	d.book(demands...)
	impose(s, routes)
	for vehicle, text := range routes {
		d.wantRoute(vehicle, text)
	}
	return d, s
}

func TestTwoGiversDoNotWaitForEachOther(t *testing.T) {
	d, _ := newHubWaitDispatcher(t, map[string]string{
		"v": "pickup p, drop p x, collect q y, delivery q",
		"w": "pickup q, drop q y, collect p x, delivery p",
	}, parcel("p", 0, 100), parcel("q", 9000, 9100))
	d.report(reportAt("v", 0, 0, "drop p x"), reportAt("w", 0, 9000, "drop q y"))
	d.wantRoute("v", "collect p x, collect q y, delivery q")
}

func TestAGiverDoesNotDelayAStopThatItsReceiverNeeds(t *testing.T) {
	d, s := newHubWaitDispatcher(t, map[string]string{
		"v": "pickup a, pickup p, drop p x, drop a x",
		"w": "collect a x, delivery a, collect p x, delivery p",
	}, parcel("p", 0, 100), rider("a", 0, 5000))
	d.report(reportAt("v", 0, 0, "pickup a", "drop p x"))
	d.wantRoute("v", "drop a x")
	want(d, "whether v is held", s.state.Snapshot(epoch).Problem.Vehicles[0].Shift.From.IsZero(), true)

	d.report(reportAt("v", 0, 0, "drop a x"))
	want(d, "whether v is held", s.state.Snapshot(epoch).Problem.Vehicles[0].Shift.From.IsZero(), false)
}

func TestAReceiverAtTheHubKeepsTheGoods(t *testing.T) {
	d, s := newHubWaitDispatcher(t, map[string]string{
		"v": "pickup p, drop p y, pickup a, drop a y",
		"w": "collect a y, collect p y, delivery p, delivery a",
	}, parcel("p", 0, 100), rider("a", 8000, 5000))
	d.report(reportAt("v", 900, 9000, "drop p y"), reportAt("v", 950, 8500))
	d.wantRoute("v", "pickup a, drop a y")
	collect := model.Step{Type: model.Collect, Demand: "p", Site: "y", Locked: true}
	want(d, "whether w's collect is locked", slices.Contains(s.state.Snapshot(epoch).Problem.Vehicles[1].Plan, collect), true)
}
