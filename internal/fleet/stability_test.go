package fleet_test

// Commitments to riders, and the stability of routes.

import (
	"fmt"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestAPlannedDemandIsNeverDroppedForANewOne(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(pickupBy(300, rider("a", 3000, 4000)))
		urgent := pickupBy(300, rider("urgent", -2000, -2100))
		urgent.Priority = 100
		d.book(urgent, pickupBy(300, rider("other", -2000, -2100)))
		d.wantRoute("v", "pickup a, delivery a")
		want(d, "the reason", d.wantState("urgent", model.StateUnassigned).Reason, model.FleetBusy)
	})
}

func TestAnUnassignedDemandIsRetriedUntilItsWindowHasPassed(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(pickupBy(300, rider("lucky", 9000, 9500)), pickupBy(300, rider("unlucky", -9000, -9500)))
		d.wantState("lucky", model.StateUnassigned)

		d.advanceClock("v", 200)
		d.upsertVehicles(van("late", 8500))
		d.wantState("lucky", model.StatePlanned, "late")
		want(d, "final", d.wantState("unlucky", model.StateUnassigned).Final, false)

		d.advanceClock("v", 301)
		status := d.wantState("unlucky", model.StateUnassigned)
		want(d, "final", status.Final, true)
		want(d, "the reason", status.Reason, model.NoTime)
	})
}

func TestSettingsBoundTheWait(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUp(model.FleetSettings{MaxWaitS: new(300.0)}, nil, van("v", 0))
		d.advanceClock("v", 1000)
		d.book(rider("near", 3000, 3050), rider("far", 3100, 4000), pickupBy(2000, rider("patient", 5000, 6000)))
		d.wantRoute("v", "pickup near, delivery near, pickup patient, delivery patient")
		want(d, "the reason", d.wantState("far", model.StateUnassigned).Reason, model.NoTime)
	})
}

func TestSettingsBoundTheDetour(t *testing.T) {
	for detour, route := range map[float64]string{
		250: "pickup b, delivery a, delivery b",
		150: "delivery a, pickup b, delivery b",
	} {
		t.Run(fmt.Sprint(detour), func(t *testing.T) {
			runScenario(t, func(d *dispatcher) {
				d.setUp(model.FleetSettings{MaxDetourS: &detour}, nil, van("v", 0))
				d.book(rider("a", 0, 6000))
				d.report(reportAt("v", 0, 0, "pickup a"))
				d.book(rider("b", -1000, 7000))
				d.wantRoute("v", route)
			})
		})
	}
}

func TestMaxPickupShiftBoundsAPromisedPickup(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUp(model.FleetSettings{Settings: model.Settings{MaxPickupShiftS: new(250.0)}, LockHorizonS: new(0.0)}, nil, van("v", 0))
		d.book(rider("a", 5000, 6000))
		d.book(pickupBy(100, rider("b", -1000, 1000)))
		want(d, "the pickup time", secondsOf(d.wantState("a", model.StatePlanned, "v").PickupETA), 700)

		// The bound is on all moves together, so another 100 s is too much.
		d.book(pickupBy(200, rider("c", -1500, 1000)))
		d.wantState("c", model.StateUnassigned)
		want(d, "the pickup time", secondsOf(d.wantState("a", model.StatePlanned, "v").PickupETA), 700)
	})
}

func TestReassignCostDiscouragesMoves(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUp(model.FleetSettings{Settings: model.Settings{Preset: model.Distance, ReassignCost: new(1000.0)}}, nil, van("v", 0))
		d.book(rider("a", 5000, 6000))
		d.upsertVehicles(van("nearer", 900))
		d.wantState("a", model.StatePlanned, "v")

		d.upsertVehicles(van("nearest", 1100))
		d.wantState("a", model.StatePlanned, "nearest")
		want(d, "the number of stops of the vehicle that lost it", len(d.route("v")), 0)
	})
}

func TestNothingIsSentForATrivialGain(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.setUp(model.FleetSettings{Settings: model.Settings{Preset: model.Distance, ReassignCost: new(0.0)}}, nil, van("v", 0), van("other", -500))
		d.book(rider("a", 5000, 6000))
		d.report(reportAt("other", 0, 50))
		d.book(pickupBy(0, rider("hopeless", 20000, 21000)))
		want(d, "the number of routes", len(d.routes["v"])+len(d.routes["other"]), 1)
		want(d, "the number of statuses", len(d.statuses["a"]), 1)
	})
}

func TestOnlyRoutesThatChangedAreSent(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("west", 0), van("east", 50000))
		d.book(rider("a", 3000, 4000))
		d.report(reportAt("west", 100, 900))
		d.book(rider("a", 3000, 4000), rider("b", 53000, 54000))
		want(d, "the number of west's routes", len(d.routes["west"]), 1)
		want(d, "the number of east's routes", len(d.routes["east"]), 1)
		want(d, "the number of a's statuses", len(d.statuses["a"]), 1)
	})
}

func TestAnIdleVehicleLeavesNow(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		v := van("v", 0)
		v.MaxDurationS = new(3600.0)
		d.start(v)
		d.advanceClock("v", 1000)
		a := pickupBy(5000, rider("a", 3000, 4000))
		a.MaxRideS = new(600.0)
		d.book(a)
		want(d, "the departure", secondsOf(d.stop("v", "start").Departure), 1000)
		want(d, "the pickup time", secondsOf(d.wantState("a", model.StatePlanned, "v").PickupETA), 1300)
	})
}

func TestTheLogDoesNotGrowWithFinishedWork(t *testing.T) {
	t.Parallel()
	d, s := newNATSDispatcher(t)
	d.start(van("v", 0))
	for i := range 2 * checkpointEvery {
		id := fmt.Sprint("rider-", i)
		d.book(rider(id, 0, 0))
		d.report(reportAt("v", float64(i), 0, "delivery "+id))
		d.wantState(id, model.StateDelivered, "v")
	}
	log, err := s.js.Stream(t.Context(), "BATON_LOG")
	testenv.Must(t, err)
	testenv.Eventually(t, "the log to be trimmed", func() bool {
		info, err := log.Info(t.Context())
		return err == nil && info.State.LastSeq > 10*checkpointEvery && info.State.Msgs < 3*checkpointEvery
	})
}
