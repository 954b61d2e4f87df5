package fleet_test

import (
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

const dayS = 24 * 3600

func TestNoNewWorkGoesToAVehicleAfterItsShift(t *testing.T) {
	for allowance, state := range map[float64]model.State{0: model.StateUnassigned, 900: model.StatePlanned} {
		d, _ := newDirectDispatcher(t)
		v := van("v", 0)
		v.Shift.To = clock(600)
		d.setUp(model.FleetSettings{NewWorkAfterShiftS: allowance}, nil, v)
		d.book(rider("last", 0, 10_000))
		d.report(reportAt("v", 0, 0, "pickup last"), reportAt("v", 800, 8000))
		d.book(rider("new", 10_000, 40_000))
		want(d, "the state", d.statuses["new"][0].State, state)
	}
}

func TestTomorrowsBookingWaitsForTomorrowsShift(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		v, a := van("v", 0), rider("a", 1000, 2000)
		v.Shift, a.Pickup.Window.From = model.Window{From: clock(0), To: clock(8 * 3600)}, clock(dayS+600)
		d.start(v)
		d.book(a)
		want(d, "the reason", d.wantState("a", model.StateUnassigned).Reason, model.NoTime)
		v.Shift = model.Window{From: clock(dayS), To: clock(dayS + 8*3600)}
		d.upsertVehicles(v)
		d.wantState("a", model.StatePlanned, "v")
	})
}

func TestTheDurationLimitRunsThroughIdleTime(t *testing.T) {
	for name, newShift := range map[string]func(*dispatcher, model.Vehicle){
		"a rest": func(d *dispatcher, _ model.Vehicle) { d.advanceClock("v", 9*3600) },
		"a setup": func(d *dispatcher, v model.Vehicle) {
			v.Shift.From = clock(4000)
			d.upsertVehicles(v)
		},
	} {
		t.Run(name, func(t *testing.T) {
			d, _ := newDirectDispatcher(t)
			v := van("v", 0)
			v.MaxDurationS = new(3600.0)
			d.start(v)
			d.book(rider("first", 0, 1000))
			d.report(reportAt("v", 100, 1000, "delivery first"), reportAt("v", 3000, 1000))
			later := rider("later", 1000, 2000)
			later.Pickup.Window.From = clock(3550)
			d.book(rider("short", 1000, 2000), rider("long", 1000, 9000), later)
			d.wantRoute("v", "pickup short, delivery short")

			d.cancel("long", "later")
			d.report(reportAt("v", 3100, 2000, "delivery short"))
			newShift(d, v)
			d.book(rider("next", 1000, 9000))
			d.wantState("next", model.StatePlanned, "v")
		})
	}
}

func TestAFixedCostFallsDueOnceAShift(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		used, spare := van("used", 0), van("spare", 6000)
		used.FixedCost, spare.FixedCost = 50_000, 50_000
		d.start(used, spare)
		d.book(rider("first", 0, 3000))
		d.report(reportAt("used", 300, 3000, "delivery first"))
		d.book(rider("second", 5000, 4000))
		d.wantState("second", model.StatePlanned, "used")

		d.report(reportAt("used", 600, 4000, "delivery second"), reportAt("used", dayS, 4000))
		d.book(rider("tomorrow", 5500, 7000))
		d.wantState("tomorrow", model.StatePlanned, "spare")
	})
}
