package fleet_test

import (
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

func (d *dispatcher) lastUpdate(vehicle string) model.RouteUpdate {
	return d.routes[vehicle][len(d.routes[vehicle])-1]
}

func TestASilentVehicleLosesItsWaitingRidersAndGetsNoMore(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("quiet", 0), van("awake", 9000))
		aboard := rider("aboard", 0, 2000)
		aboard.Delivery.Window.To = clock(400)
		d.book(aboard, pickupBy(300, rider("waiting", 1000, 3000)))
		d.report(reportAt("quiet", 0, 0, "pickup aboard"), reportAt("quiet", 10, 100))

		d.advanceClock("awake", 500)
		status := d.wantState("waiting", model.StatePlanned, "quiet")
		want(d, "what is wrong, before the vehicle counts as silent", status.Late && status.Cause == model.CauseDelay, true)

		d.advanceClock("awake", 720)
		update := d.lastUpdate("quiet")
		want(d, "the condition", update.Condition, model.ConditionSilent)
		want(d, "when a report was due", secondsOf(update.Since), 100)
		want(d, "its last place", *update.LastPlace.X, 100)
		d.wantRoute("quiet", "delivery aboard")
		for _, status := range []model.Status{d.wantState("waiting", model.StatePlanned, "awake"), d.wantState("aboard", model.StateOnboard, "quiet")} {
			want(d, "what is wrong with "+status.Demand, status.Late && status.Cause == model.CauseSilentVehicle, true)
		}
		d.book(rider("next", 2000, 2500))
		d.wantState("next", model.StatePlanned, "awake")

		d.report(reportAt("quiet", 730, 2000, "delivery aboard"))
		want(d, "the condition", d.lastUpdate("quiet").Condition, "")
		d.book(rider("later", 2000, 1000))
		d.wantState("later", model.StatePlanned, "quiet")
	})
}

func TestASilentVehicleKeepsARiderWhomNobodyElseCanFetch(t *testing.T) {
	d, s := newDirectDispatcher(t)
	d.publish(fleet.Setup, model.Setup{Travel: &model.Travel{Model: model.Euclidean}, Vehicles: []model.Vehicle{van("v", 0)}})
	d.book(pickupBy(200, rider("a", 1000, 2000)))
	tickUntil := func(seconds float64) {
		for ; !s.state.Wake().After(clock(seconds)); s.settle() {
			s.wall = s.state.Wake()
			s.apply(fleet.Tick, nil)
		}
	}
	tickUntil(200)
	want(d, "late", d.wantState("a", model.StatePlanned, "v").Late, false)
	tickUntil(260)
	want(d, "late", d.wantState("a", model.StatePlanned, "v").Late, true)
	tickUntil(1000)
	d.wantRoute("v", "pickup a, delivery a")
	want(d, "the health", s.state.Health(), fleet.Health{Late: 1, Silent: 1, TimeFactor: 1})

	d.book(rider("b", 1000, 2000))
	want(d, "the reason", d.wantState("b", model.StateUnassigned).Reason, model.NoTime)
	d.upsertVehicles(van("relief", 5000))
	tickUntil(1060)
	d.wantState("a", model.StatePlanned, "relief")
}

func TestSlowAndWaitingDriversAreNotSilent(t *testing.T) {
	d, s := newDirectDispatcher(t)
	d.start(van("clock", -99_000), van("stops only", 0), van("jammed", 80_000), van("early", 160_000))
	meal := parcel("meal", 160_000, 161_000)
	meal.Pickup.Window.From, meal.Pickup.ServiceS = clock(4000), 900
	d.book(rider("far", 36_000, 37_000), rider("near", 81_000, 82_000), meal)
	for now := 300.0; now <= 4800; now += 300 { // An hour's drive takes a third longer.
		d.report(reportAt("jammed", now, 80_000))
		want(d, "the silent vehicles", s.state.Health().Silent, 0)
	}
}

func TestADriverWhoReportsOnlyStopsIsTriedAgain(t *testing.T) {
	d, _ := newDirectDispatcher(t)
	d.start(van("spare", 9000), van("v", 0))
	d.book(rider("a", 0, 100), rider("b", 1000, 2000))
	d.report(reportAt("v", 10, 100, "delivery a"))
	d.advanceClock("spare", 900)
	d.wantRoute("v", "")
	d.report(reportAt("spare", 2000, 2000, "delivery b"))
	want(d, "the condition", d.lastUpdate("v").Condition, model.ConditionSilent)
	d.advanceClock("spare", 4500)
	want(d, "the condition", d.lastUpdate("v").Condition, "")
}

func TestCancellationsDoNotHideASilentVehicle(t *testing.T) {
	d, s := newDirectDispatcher(t)
	d.start(van("clock", 99_000), van("v", 0))
	for i, id := range []string{"a", "b", "c"} {
		d.book(rider(id, 0, 1000))
		d.advanceClock("clock", 250*float64(i+1))
		d.cancel(id)
	}
	want(d, "the silent vehicles", s.state.Health().Silent, 1)
}

func TestNobodyWaitsAtAHubForASilentVehicle(t *testing.T) {
	d, _ := newDirectDispatcher(t)
	d.setUpTransfer(1)
	d.upsertVehicles(van("clock", 99_000))
	d.book(parcel("p", 0, 10000))
	d.report(reportAt("west", 0, 0, "pickup p"))
	d.advanceClock("clock", 1500)
	d.wantRoute("west", "delivery p")
	d.wantRoute("east", "")
	want(d, "the receiver's condition", d.lastUpdate("east").Condition, "")
}

func TestOutputsAndHealthShowABreakdown(t *testing.T) {
	d, s := newDirectDispatcher(t)
	d.start(van("v", 0), van("spare", -3000))
	d.book(rider("a", 0, 9000))
	d.report(reportAt("v", 0, 0, "pickup a"), withStatus(model.OutOfService, reportAt("v", 200, 2000)))
	update, status := d.lastUpdate("v"), d.wantState("a", model.StatePlanned, "v", "spare")
	want(d, "the route's account", encode(d, []any{update.Condition, secondsOf(update.Since), update.LastPlace}), `["out_of_service",200,{"x":2000,"y":0}]`)
	want(d, "stranded by a breakdown", status.Stranded && status.Cause == model.CauseBreakdown, true)

	d.noWait, s.wall = true, epoch.Add(time.Hour)
	d.book(rider("b", 0, 1000))
	want(d, "the health", s.state.Health(), fleet.Health{OldestUnanswered: s.wall, Unanswered: 1, Stranded: 1, OutOfService: 1, TimeFactor: 1})
	d.report(withStatus(model.Available, reportAt("v", 300, 2000)))
	want(d, "the condition", d.lastUpdate("v").Condition, "")
}

func TestALastReasonIsTheCause(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUp(model.FleetSettings{MaxWaitS: new(300.0), MaxDetourS: new(0.0)}, nil, van("v", 0))
		d.book(rider("first", 0, 20_000))
		d.report(reportAt("v", 0, 0, "pickup first"))
		d.book(rider("second", -1000, -5000))
		d.report(reportAt("v", 250, 2500))
		d.report(reportAt("v", 400, 4000))
		status := d.wantState("second", model.StateUnassigned)
		want(d, "the final reason is fleet_busy", status.Final && status.Reason == model.FleetBusy, true)
	})
}
