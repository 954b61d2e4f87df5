package fleet_test

// Wrong coordinates and wrong clocks.

import (
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

func degrees(lat, lon float64) model.Place { return model.Place{Lat: &lat, Lon: &lon} }

var lyon = degrees(45.76, 4.84)

func lyonFleet(t *testing.T, area *model.Area) (*dispatcher, *directTransport) {
	t.Helper()
	d, s := newDirectDispatcher(t)
	settings := model.FleetSettings{Settings: model.Settings{Area: area}}
	d.publish(fleet.Setup, model.Setup{Settings: &settings, Vehicles: []model.Vehicle{{ID: "v", Start: lyon, Capacity: model.Load{"seats": 4}}}})
	return d, s
}

func fromLyon(id string, to model.Place) model.Demand {
	return model.Demand{ID: id, Pickup: model.Task{Place: lyon}, Delivery: model.Task{Place: to}}
}

func TestABookingFarAwayIsRefusedWithTheLikelyCause(t *testing.T) {
	d, _ := lyonFleet(t, nil)
	for cause, place := range map[string]model.Place{
		"at 0,0": degrees(0, 0), "swapped": degrees(4.84, 45.76), "lon seems to have the wrong sign": degrees(45.76, -4.84),
		"lat seems to have the wrong sign": degrees(-45.76, 4.84), "over 250 km": degrees(48.85, 2.35),
	} {
		d.book(fromLyon(cause, place))
		d.wantError("demands[0].delivery", model.CodeInvalid, cause)
		d.wantState(cause, model.StateRejected)
	}
	d.book(fromLyon("geneva", degrees(46.2, 6.14)))
	d.book(fromLyon("geneva", degrees(0, 0)))
	d.wantError("demands[0].delivery", model.CodeInvalid, "at 0,0")
	d.wantState("geneva", model.StatePlanned, "v")
}

func TestAnAreaTakesTheRegionsPlace(t *testing.T) {
	d, _ := lyonFleet(t, &model.Area{Polygons: [][]model.Ring{{{{2, 45}, {5, 45}, {5, 49}, {2, 49}, {2, 45}}}}})
	d.book(fromLyon("paris", degrees(48.85, 2.35)), fromLyon("geneva", degrees(46.2, 6.14)))
	d.wantState("paris", model.StatePlanned, "v")
	want(d, "the reason", d.wantState("geneva", model.StateUnassigned).Reason, model.Unreachable)

	d.report(model.Report{Vehicle: "v", Done: []model.Done{{Type: model.Pickup, Demand: "paris"}}})
	d.book(fromLyon("paris", degrees(46.2, 6.14)))
	d.wantError("demands[0].delivery", model.CodeConflict, "outside the area")
	d.publish(fleet.Setup, model.Setup{Settings: &model.FleetSettings{}})
	d.wantState("geneva", model.StatePlanned, "v")
}

func TestAWildPositionIsIgnored(t *testing.T) {
	d, _ := newDirectDispatcher(t)
	d.start(van("v", 0))
	d.book(rider("a", 1000, 9000))
	d.report(reportAt("v", 50, 500), reportAt("v", 100, 40_000, "pickup a"))
	d.wantError("reports[1]", model.CodeInvalid, "position is ignored")
	want(d, "the delivery time", secondsOf(d.wantState("a", model.StateOnboard, "v").DeliveryETA), 900)

	// A vehicle that keeps saying so is there.
	d.report(reportAt("v", 110, 40_000))
	d.wantError("reports[0]", model.CodeInvalid, "position is ignored")
	d.report(reportAt("v", 170, 39_500))
	want(d, "the start", *d.stop("v", "start").X, 39_500)
}

func TestAPositionAtNullIslandIsNeverBelieved(t *testing.T) {
	d, s := lyonFleet(t, nil)
	for _, now := range []float64{0, 100, 200_000} {
		s.wall = clock(now)
		d.report(model.Report{Vehicle: "v", Place: degrees(0, 0)})
		d.wantError("reports[0]", model.CodeInvalid, "at 0,0")
	}
}

// wallClockFleet returns a function that sends a report at a wall time.
func wallClockFleet(t *testing.T) (*dispatcher, func(float64, ...model.Report)) {
	t.Helper()
	d, s := newDirectDispatcher(t)
	d.publish(fleet.Setup, model.Setup{
		Travel: &model.Travel{Model: model.Euclidean}, Settings: &model.FleetSettings{MaxDetourS: new(60.0)}, Vehicles: []model.Vehicle{van("v", 0)},
	})
	d.book(rider("a", 3000, 9000))
	return d, func(now float64, reports ...model.Report) {
		s.wall = clock(now)
		d.report(reports...)
	}
}

func TestAWrongPhoneClockMakesNobodyLate(t *testing.T) {
	for name, errors := range map[string][3]float64{
		"a little slow": {-200, -200, -200}, "an hour slow": {-3600, -3600, -3600}, "years fast": {1e8, 1e8, 1e8},
		"slow from the second report": {0, -3600, -3600}, "put right": {-3600, -3600, 0}, "fast for one report": {120, 0, 0},
	} {
		t.Run(name, func(t *testing.T) {
			d, reportAtWall := wallClockFleet(t)
			reportAtWall(100, reportAt("v", 100+errors[0], 1000))
			reportAtWall(300, reportAt("v", 300+errors[1], 3000, "pickup a"))
			reportAtWall(900, reportAt("v", 900+errors[2], 9000, "delivery a"))
			status := d.wantState("a", model.StateDelivered, "v")
			want(d, "the times", encode(d, []any{secondsOf(status.PickupETA), secondsOf(status.DeliveryETA), status.Late}), "[300,900,false]")
		})
	}
}

func TestReportsThatWereHeldUpKeepTheirTimes(t *testing.T) {
	d, reportAtWall := wallClockFleet(t)
	reportAtWall(600, reportAt("v", 300, 3000, "pickup a"), reportAt("v", 600, 6000))
	reportAtWall(1300, reportAt("v", 900, 9000, "delivery a"))
	status := d.wantState("a", model.StateDelivered, "v")
	want(d, "the times", encode(d, []any{secondsOf(status.PickupETA), secondsOf(status.DeliveryETA), status.Late}), "[300,900,false]")
}

func TestPositionsAloneShowThatAClockHasGoneSlow(t *testing.T) {
	d, reportAtWall := wallClockFleet(t)
	reportAtWall(10, reportAt("v", 10, 100))
	reportAtWall(20, reportAt("v", 20-3600, 100))
	reportAtWall(110, reportAt("v", 110-3600, 100))
	want(d, "the pickup time", secondsOf(d.wantState("a", model.StatePlanned, "v").PickupETA), 400)
}

func TestAFastClockKeepsItsReportsInOrder(t *testing.T) {
	d, reportAtWall := wallClockFleet(t)
	breakdown := withStatus(model.OutOfService, reportAt("v", 3700, 1000))
	reportAtWall(100, breakdown)
	reportAtWall(170, withStatus(model.Available, reportAt("v", 3770, 1000)))
	reportAtWall(180, breakdown)
	d.wantState("a", model.StatePlanned, "v")
}
