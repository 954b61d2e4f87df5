package fleet_test

// Drivers' reports, which no later plan may contradict.

import (
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

func TestReportsMoveAVehicleAndFinishItsStops(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(rider("a", 3000, 6000))
		want(d, "the pickup time", secondsOf(d.wantState("a", model.StatePlanned, "v").PickupETA), 300)

		d.report(reportAt("v", 100, 2000))
		want(d, "the start", *d.stop("v", "start").X, 2000)
		want(d, "the pickup time", secondsOf(d.wantState("a", model.StatePlanned, "v").PickupETA), 200)

		d.report(reportAt("v", 200, 3000, "pickup a"))
		d.wantRoute("v", "delivery a")
		d.wantState("a", model.StateOnboard, "v")

		d.report(reportAt("v", 500, 6000, "delivery a"))
		want(d, "the number of stops", len(d.route("v")), 0)
		status := d.wantState("a", model.StateDelivered, "v")
		want(d, "final", status.Final, true)
		want(d, "late", status.Late, false)
	})
}

func TestBetweenReportsAVehicleFollowsItsRoute(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(rider("a", 5000, 6000))
		d.advanceClock("v", 100)
		d.book(rider("b", 3000, 4000))
		d.wantRoute("v", "pickup b, delivery b, pickup a, delivery a")
		want(d, "the start", *d.stop("v", "start").X, 1000)
		want(d, "the first arrival", secondsOf(d.stop("v", "pickup b").Arrival), 300)
	})
}

func TestRepeatedAndLateReportsChangeNothing(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(rider("a", 1000, 9000))
		d.report(reportAt("v", 100, 1000, "pickup a"), reportAt("v", 400, 4000))
		routes, statuses := len(d.routes["v"]), len(d.statuses["a"])

		d.report(reportAt("v", 100, 1000, "pickup a"), reportAt("v", 50, 500), withStatus(model.Available, reportAt("v", 300, 0)))
		d.report(withStatus(model.OutOfService, reportAt("v", 200, 2000)))
		want(d, "the number of routes", len(d.routes["v"]), routes)
		want(d, "the number of statuses", len(d.statuses["a"]), statuses)
	})
}

func TestADeliveryImpliesItsPickup(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(rider("a", 1000, 3000), rider("b", 2000, 9000))
		d.report(reportAt("v", 300, 3000, "delivery a"))
		want(d, "the pickup time", secondsOf(d.wantState("a", model.StateDelivered, "v").PickupETA), 100)
		d.wantRoute("v", "pickup b, delivery b") // Nothing says that b is aboard.

		d.report(reportAt("v", 200, 2000, "pickup b"), reportAt("v", 100, 1000, "pickup a"))
		d.wantState("a", model.StateDelivered, "v")
		d.wantRoute("v", "delivery b")
		want(d, "the delivery time", secondsOf(d.wantState("b", model.StateOnboard, "v").DeliveryETA), 900)
	})
}

func TestARiderAboardStaysAboard(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(withEnd(van("v", 0), 0))
		d.book(rider("a", 0, 9000))
		d.report(reportAt("v", 0, 0, "pickup a"))
		d.upsertVehicles(withEnd(van("cheaper", 0), 9000))
		d.wantRoute("v", "delivery a")
		d.wantNever("cheaper", " a")
	})
}

func TestARiderPastTheDeadlineIsDeliveredLate(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUp(model.FleetSettings{Settings: model.Settings{MaxDelayS: new(0.0)}}, nil, van("v", 0))
		a := rider("a", 0, 3000)
		a.Delivery.Window.To = clock(400)
		d.book(a)
		d.report(reportAt("v", 0, 0, "pickup a"), reportAt("v", 1000, 1000))
		want(d, "late", d.wantState("a", model.StateOnboard, "v").Late, true)

		// Fetching b first would be shorter, and would make a later still.
		d.book(rider("b", 500, 4000))
		d.wantRoute("v", "delivery a, pickup b, delivery b")
		d.report(reportAt("v", 1200, 3000, "delivery a"))
		want(d, "late", d.wantState("a", model.StateDelivered, "v").Late, true)
	})
}

func TestRideTimeCountsAcrossPlans(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		a := rider("a", 0, 6000)
		a.MaxRideS = new(700.0)
		d.book(a)
		d.report(reportAt("v", 0, 0, "pickup a"), reportAt("v", 300, 3000))
		// Turning back takes 200 s, and a has 100 to spare.
		d.book(rider("b", 2000, 7000))
		d.wantRoute("v", "delivery a, pickup b, delivery b")
	})
}

func TestLockedStopsKeepTheirVehicleAndOrder(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(rider("a", 1000, 9000))
		want(d, "the pickup's lock", d.stop("v", "pickup a").Locked, true)
		want(d, "the delivery's lock", d.stop("v", "delivery a").Locked, false)

		d.upsertVehicles(van("nearer", 1000))
		b := rider("b", 500, 8000)
		b.Vehicles = []string{"v"}
		d.book(b)
		d.wantRoute("v", "pickup a, pickup b, delivery b, delivery a")
		d.wantNever("nearer", " a")
	})
}

func TestTheLockHorizonIsASetting(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUp(model.FleetSettings{LockHorizonS: new(60.0)}, nil, van("v", 0))
		d.book(rider("a", 1000, 9000))
		want(d, "the pickup's lock", d.stop("v", "pickup a").Locked, false)
		d.upsertVehicles(van("nearer", 1000))
		d.wantState("a", model.StatePlanned, "nearer")
	})
}

func TestAReportedPickupOverridesThePlan(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("old", 0))
		d.book(rider("a", 5000, 9000))
		d.upsertVehicles(van("new", 4000))
		d.wantRoute("new", "pickup a, delivery a")

		d.report(reportAt("old", 50, 5000, "pickup a"))
		d.wantState("a", model.StateOnboard, "old")
		d.wantRoute("old", "delivery a")
		d.wantRoute("new", "")
	})
}

func TestAStalePlanNeverContradictsTheLog(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("old", 0))
		d.book(rider("a", 5000, 9000))
		d.duringSolve(
			func() { d.upsertVehicles(van("new", 4000)) },
			func() { d.report(reportAt("old", 50, 5000, "pickup a")) })
		d.wantRoute("old", "delivery a")
		d.wantNever("new", " a")
	})
}
