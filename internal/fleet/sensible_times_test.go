package fleet_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

const hour, tomorrow = 3600, 24 * 3600

func readyAt(s float64, d model.Demand) model.Demand {
	d.Pickup.Window.From = clock(s)
	return d
}

func fourVans() []model.Vehicle {
	return []model.Vehicle{van("v0", 0), van("v1", 0), van("v2", 0), van("v3", 0)}
}

// fourRiders leave the road, fanning out so that a tour is a little shorter than four drives.
func fourRiders() (riders []model.Demand) {
	for i := range 4 {
		r := rider(fmt.Sprint("r", i), 0, 0)
		sin, cos := math.Sincos(float64(i) * 58 * math.Pi / 180)
		r.Delivery.Place = model.Place{X: new(5000 * cos), Y: new(5000 * sin)}
		riders = append(riders, r)
	}
	return riders
}

func TestARiderDoesNotStayAboardOvernight(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(pickupBy(60, rider("today", 0, 5000)), readyAt(tomorrow, rider("tomorrow", 2000, 5000)))
		d.wantRoute("v", "pickup today, delivery today, pickup tomorrow, delivery tomorrow")
		want(d, "today's delivery", secondsOf(d.stop("v", "delivery today").Start), 500)
	})
}

func TestOneVanDoesNotTourWhileThreeStandIdle(t *testing.T) {
	forPresets(t, allPresets, func(d *dispatcher, s *directTransport, settings model.FleetSettings) {
		d.setUp(settings, nil, fourVans()...)
		d.book(fourRiders()...)
		vehicles := 4
		if settings.Preset == model.Distance {
			vehicles = 1
		}
		want(d, "the number of vans at work", s.lastPlan().Objectives.Vehicles, vehicles)
	})
}

func TestAnArriveByRiderBoardsJustInTime(t *testing.T) {
	forPresets(t, allPresets, func(d *dispatcher, _ *directTransport, settings model.FleetSettings) {
		d.setUp(settings, nil, van("v", 0))
		r := rider("r", 1000, 6000)
		r.Delivery.Window = model.Window{From: clock(10 * hour), To: clock(10*hour + 900)}
		d.book(r)
		status := d.wantState("r", model.StatePlanned, "v")
		want(d, "the pickup", secondsOf(status.PickupETA), 10*hour-500)
		want(d, "the delivery", secondsOf(status.DeliveryETA), 10*hour)
	})
}

// wantWaiting checks that v is told to stay at a place until shortly before it must leave for tomorrow's
// pickup at 5,000, and that the fleet still has it there after some hours.
func wantWaiting(d *dispatcher, s *directTransport, x float64) {
	d.Helper()
	for _, now := range []float64{hour, 5 * hour} {
		d.wantRoute("v", "pickup tomorrow, delivery tomorrow")
		if early := tomorrow - (5000-x)/10 - secondsOf(d.stop("v", "start").Departure); early < 0 || early > 600 {
			d.Fatalf("it leaves %v s before it must", early)
		}
		d.advanceClock("v", now)
		wantNear(d, "the van's place", *s.problem().Vehicles[0].Start.X, x)
	}
}

func TestAVanWaitsWhereItIsForTomorrowsBooking(t *testing.T) {
	for name, c := range map[string]struct {
		today func(*dispatcher)
		x     float64
	}{
		"with no other job": {func(*dispatcher) {}, 0},
		"after its first job": {func(d *dispatcher) {
			d.book(pickupBy(100, rider("today", 500, 1000)))
			d.report(reportAt("v", 50, 500, "pickup today"))
			d.report(reportAt("v", 100, 1000, "delivery today"))
		}, 1000},
		"after a cancellation": {func(d *dispatcher) {
			d.book(pickupBy(100, rider("today", 500, 1000)))
			d.report(reportAt("v", 20, 200))
			d.cancel("today")
		}, 200},
	} {
		t.Run(name, func(t *testing.T) {
			forPresets(t, allPresets, func(d *dispatcher, s *directTransport, settings model.FleetSettings) {
				d.setUp(settings, nil, van("v", 0))
				d.book(readyAt(tomorrow, rider("tomorrow", 5000, 6000)))
				c.today(d)
				wantWaiting(d, s, c.x)
			})
		})
	}
}

func TestAWarehouseIsVisitedOnceWhereTwiceCostsTheSame(t *testing.T) {
	forPresets(t, allPresets, func(d *dispatcher, _ *directTransport, settings model.FleetSettings) {
		d.setUp(settings, nil, withEnd(van("v", 0), 0))
		// The van passes the warehouse on its way out and on its way back.
		d.book(parcel("out", 1000, 3000), parcel("back", 1000, 500), parcel("far", 1000, 4000))
		if stops := formatStops(d.route("v")); strings.LastIndex(stops, "pickup") > strings.Index(stops, "delivery") {
			d.Fatalf("the route is [%s]", stops)
		}
	})
}

// Each later job fits only before the first, and alone delays it by a few minutes.
func TestAnnouncedTimesDoNotSlideByHours(t *testing.T) {
	for _, first := range []model.Demand{rider("first", -9000, -10000), parcel("first", -9000, -10000), parcel("first", 0, -10000)} {
		aboard := *first.Pickup.X == 0
		t.Run(fmt.Sprintf("kind=%s,aboard=%v", first.Kind, aboard), func(t *testing.T) {
			forPresets(t, pricedPresets, func(d *dispatcher, _ *directTransport, settings model.FleetSettings) {
				settings.LockHorizonS = new(0.0)
				d.setUp(settings, nil, van("v", 0))
				d.book(first)
				announced := d.wantState("first", model.StatePlanned, "v")
				if aboard {
					d.report(reportAt("v", 0, 0, "pickup first"))
				}
				for i := range 16 {
					job := pickupBy(float64(60+480*i), parcel(fmt.Sprint("job", i), 100, 100))
					job.Pickup.ServiceS = 480
					d.book(job)
				}
				d.wantState("job0", model.StatePlanned, "v")
				for _, status := range d.statuses["first"] {
					pickup, delivery := status.PickupETA.Sub(announced.PickupETA), status.DeliveryETA.Sub(announced.DeliveryETA)
					if status.DeliveryETA.IsZero() || pickup.Seconds() > *settings.InForce().MaxPickupShiftS+1 ||
						delivery.Seconds() > *settings.InForce().MaxDeliveryShiftS+1 || max(pickup, delivery).Hours() > 1 {
						d.Fatalf("it is %s, with the pickup %s and the delivery %s later than announced", status.State, pickup, delivery)
					}
				}
			})
		})
	}
}
