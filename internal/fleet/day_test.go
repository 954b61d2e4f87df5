package fleet_test

import (
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

func wantDay(d *dispatcher, s *directTransport, expected model.Day) {
	d.Helper()
	got := *s.state.DaySoFar(s.wall)
	got.From, got.To = expected.From, expected.To
	want(d, "the day", encode(d, got), encode(d, expected))
}

func TestTheDaySoFar(t *testing.T) {
	t.Parallel()
	d, s := newDirectDispatcher(t)
	d.start(withEnd(van("v", 0), 0))
	pair := rider("pair", 1000, 5000)
	pair.Load, pair.Pickup.ServiceS, pair.Delivery.Window.To = model.Load{"seats": 2}, 20, clock(540)
	d.book(pair, rider("one", 2000, 3000), pickupBy(10, rider("far", 9000, 0)), rider("gone", 4000, 4500))
	d.cancel("gone", "far")
	wantDay(d, s, model.Day{Booked: 4, Refused: 1, Cancelled: 1, ServedShare: new(0.0)})

	d.report(reportAt("v", 120, 1000, "pickup pair"))
	d.report(reportAt("v", 170, 1700), reportAt("v", 180, 1400)) // Noise adds no distance.
	d.report(reportAt("v", 220, 2000, "pickup one"))
	d.report(reportAt("v", 320, 3000, "delivery one"))
	d.report(reportAt("v", 720, 5000, "delivery pair"))
	d.report(reportAt("v", 1220, 0, "end"))
	wantDay(d, s, model.Day{
		Booked: 4, Served: 2, Refused: 1, Cancelled: 1, Delivered: 2, Late: 1, ServedShare: new(0.667),
		MeanWaitS: new(160.0), MeanDetourS: new(100.0), DistanceM: 10_000, EmptyDistanceM: 6000, Occupancy: new(0.9),
	})
}

func TestARefusalIsUndoneByAPlan(t *testing.T) {
	t.Parallel()
	d, s := newDirectDispatcher(t)
	d.start(van("v", 0))
	party := rider("party", 0, 1000)
	party.Load = model.Load{"seats": 9}
	d.book(party)
	wantDay(d, s, model.Day{Booked: 1, Refused: 1, ServedShare: new(0.0)})
	bus := van("bus", 0)
	bus.Capacity = party.Load
	d.upsertVehicles(bus)
	wantDay(d, s, model.Day{Booked: 1})
}

func TestADriveThatIsCalledOffCounts(t *testing.T) {
	t.Parallel()
	d, s := newDirectDispatcher(t)
	d.start(van("v", 0))
	d.book(rider("a", 5000, 6000))
	d.report(reportAt("v", 200, 2000))
	d.cancel("a")
	wantDay(d, s, model.Day{Booked: 1, Cancelled: 1, DistanceM: 2000, EmptyDistanceM: 2000, Occupancy: new(0.0)})
}

func TestANewDayBeginsAtZero(t *testing.T) {
	t.Parallel()
	d, s := newDirectDispatcher(t)
	d.setUp(model.FleetSettings{DayStart: clock(1000).AddDate(0, 0, 30)}, nil, van("v", 0))
	d.book(rider("a", 0, 1000), rider("b", 9000, 9500))
	d.report(reportAt("v", 0, 0, "pickup a"))
	want(d, "the day's end", s.state.DaySoFar(s.wall).To, clock(1000))

	d.report(reportAt("v", 1000, 1000, "delivery a"))
	want(d, "the day's start", s.state.DaySoFar(s.wall).From, clock(1000))
	wantDay(d, s, model.Day{Delivered: 1, MeanDetourS: new(900.0), DistanceM: 1000, Occupancy: new(1.0)})
}

func TestADayBeginsInTheSmallHoursWhereTheFleetIs(t *testing.T) {
	t.Parallel()
	d, s := newDirectDispatcher(t)
	manhattan := model.Place{Lat: new(40.75), Lon: new(-73.98)}
	s.wall = epoch.Add(5 * time.Hour)
	d.upsertVehicles(model.Vehicle{ID: "v", Start: manhattan})
	d.noWait = true
	d.book(model.Demand{ID: "a", Pickup: model.Task{Place: manhattan}, Delivery: model.Task{Place: manhattan}})

	day := s.apply(fleet.Cancel, []byte(`{"demands": ["a"]}`)).Plan.Day
	want(d, "the day's start", day.From.In(time.FixedZone("", -5*3600)).Format(time.DateTime), "2026-03-02 03:00:00")
	want(d, "the plan's bookings", day.Booked, 1)
	want(d, "the bookings of an idle next day", s.state.DaySoFar(day.To).Booked, 0)
}
