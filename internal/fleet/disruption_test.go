package fleet_test

// Cancellations, no-shows, edits, breakdowns and delays.

import (
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

func TestCancellationBeforePlanning(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.duringSolve(func() { d.book(rider("other", 3000, 4000)) }, func() {
			d.book(rider("a", 1000, 2000))
			d.cancel("a")
		})
		want(d, "final", d.wantState("a", model.StateCancelled).Final, true)
		d.wantNever("v", " a")
	})
}

func TestCancellationDuringASolve(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.duringSolve(func() { d.book(rider("a", 1000, 2000), rider("other", 3000, 4000)) }, func() { d.cancel("a") })
		d.wantState("a", model.StateCancelled)
		d.wantRoute("v", "pickup other, delivery other")
		d.wantNever("v", " a")
	})
}

func TestCancellationBeforeTheDemandArrives(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.cancel("a")
		d.book(rider("a", 1000, 2000))
		d.wantState("a", model.StateCancelled)
		d.wantNever("v", " a")
	})
}

func TestCancellationAfterBoardingIsRefused(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(rider("a", 0, 2000), rider("b", 1000, 3000))
		d.report(reportAt("v", 0, 0, "pickup a"))
		d.cancel("b", "a")
		d.wantError("demands[1]", model.CodeConflict, "has been picked up")
		d.wantRoute("v", "delivery a")
		d.wantState("a", model.StateOnboard, "v")
		d.wantState("b", model.StateCancelled)
	})
}

func TestAPickupUndoesACancellationThatCameTooLate(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(parcel("p", 1000, 2000))
		d.cancel("p")
		d.report(reportAt("v", 100, 1000, "pickup p"))
		want(d, "final", d.wantState("p", model.StateOnboard, "v").Final, false)
		d.wantRoute("v", "delivery p")
	})
}

func TestAPickupReinstatesAnExpiredDemand(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(pickupBy(100, rider("a", 1000, 2000)))
		d.report(withStatus(model.OutOfService, reportAt("v", 110, 1000)))
		want(d, "final", d.wantState("a", model.StateUnassigned).Final, true)
		d.report(withStatus(model.Available, reportAt("v", 120, 1000)), reportAt("v", 130, 1000, "pickup a"))
		d.wantRoute("v", "delivery a")
	})
}

func TestANoShowFreesTheVehicle(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		a, b := pickupBy(100, rider("a", 1000, 9000)), pickupBy(400, rider("b", 2000, 3000))
		a.Load = model.Load{"seats": 4}
		d.book(a)
		d.book(b)
		d.wantState("b", model.StateUnassigned)

		report := reportAt("v", 160, 1000)
		report.NoShow = []string{"a"}
		d.report(report)
		want(d, "the reason", d.wantState("a", model.StateCancelled).Reason, model.NoShow)
		d.wantRoute("v", "pickup b, delivery b")
	})
}

func TestAnEditIsPlannedAgain(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("west", 0), van("east", 9000))
		d.book(rider("a", 1000, 2000))
		d.book(rider("a", 8000, 7000))
		d.wantRoute("west", "")
		d.wantState("a", model.StatePlanned, "east")

		d.report(reportAt("east", 100, 8000, "pickup a"))
		moved := rider("a", 8000, 3000)
		d.book(moved)
		want(d, "the delivery's place", *d.stop("east", "delivery a").X, 3000)

		moved.Load = model.Load{"seats": 2}
		d.book(moved)
		d.wantError("demands[0].load", model.CodeConflict, "picked up")
		d.wantState("a", model.StateOnboard, "east")
	})
}

func TestABreakdownMovesWorkAndLoads(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0), van("spare", -3000))
		d.book(rider("aboard", 0, 9000), rider("waiting", 5000, 8000))
		d.report(reportAt("v", 0, 0, "pickup aboard"), withStatus(model.OutOfService, reportAt("v", 200, 2000)))
		want(d, "the number of stops", len(d.route("v")), 0)
		d.wantRoute("spare", "pickup aboard, pickup waiting, delivery waiting, delivery aboard")
		want(d, "the place of the second pickup", *d.stop("spare", "pickup aboard").X, 2000)

		d.report(reportAt("spare", 700, 2000, "pickup aboard"))
		want(d, "the pickup time", secondsOf(d.wantState("aboard", model.StateOnboard, "v", "spare").PickupETA), 0)
	})
}

func TestLoadsAreLeftWhereTheBreakdownWasReported(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0), van("spare", -3000))
		d.book(rider("a", 0, 2000))
		d.report(reportAt("v", 0, 0, "pickup a"), reportAt("v", 196, 1960), reportAt("v", 300, 1000))
		d.report(withStatus(model.OutOfService, reportAt("v", 210, 1970)))
		want(d, "the place of the second pickup", *d.stop("spare", "pickup a").X, 1970)
	})
}

func TestALoadThatNobodyCanFetchIsStranded(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(rider("a", 0, 9000))
		d.report(reportAt("v", 0, 0, "pickup a"), withStatus(model.OutOfService, reportAt("v", 200, 2000)))
		status := d.wantState("a", model.StateUnassigned, "v")
		want(d, "the reason", status.Reason, model.Stranded)
		want(d, "where it was left", *status.Legs[0].To.X, 2000)

		d.report(withStatus(model.Available, reportAt("v", 900, 2000)))
		d.wantRoute("v", "pickup a, delivery a")
	})
}

func TestATwentyMinuteDelayIsRepaired(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(pickupBy(400, rider("a", 3000, 4000)), pickupBy(1400, rider("b", 9000, 10000)))
		d.report(reportAt("v", 1200, 0))
		d.wantRoute("v", "pickup a, delivery a, pickup b, delivery b")
		status := d.wantState("a", model.StatePlanned, "v")
		want(d, "the pickup time", secondsOf(status.PickupETA), 1500)
		want(d, "late", status.Late, true)

		d.upsertVehicles(van("relief", 7500))
		want(d, "late", d.wantState("b", model.StatePlanned, "relief").Late, false)
	})
}

func TestVehiclesJoinLeaveAndChangeShifts(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		day, night := van("day", 0), van("night", 0)
		d.start(day)
		d.book(rider("aboard", 0, 3000), rider("waiting", 5000, 6000))
		d.report(reportAt("day", 0, 0, "pickup aboard"))

		day.Shift.To, night.Shift.From = clock(100), clock(1000)
		d.upsertVehicles(day, night)
		d.wantRoute("day", "delivery aboard")
		want(d, "the pickup time", secondsOf(d.wantState("waiting", model.StatePlanned, "night").PickupETA), 1500)

		night.Shift.From = clock(2000)
		d.upsertVehicles(night)
		want(d, "the pickup time", secondsOf(d.wantState("waiting", model.StatePlanned, "night").PickupETA), 2500)

		d.report(reportAt("day", 300, 3000, "delivery aboard"))
		d.book(rider("later", 3000, 3100))
		d.wantState("later", model.StatePlanned, "night")
	})
}
