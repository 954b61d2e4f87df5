package fleet_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// busyX is where bookings come from. It is 1,000 s from where the vans start.
const busyX = 10000

// rebalancedDay runs a fleet's rebalancer as ingest does, while bookings come steadily. Each
// is too late to serve, so the vans stay idle.
type rebalancedDay struct {
	*dispatcher
	direct     *directTransport
	rebalancer fleet.Rebalancer
	now        float64
	// demands are booked in turn, one at each step.
	demands []model.Demand
	booked  int
}

func newRebalancedDay(t *testing.T, settings model.FleetSettings, vehicles ...model.Vehicle) *rebalancedDay {
	t.Helper()
	d, s := newDirectDispatcher(t)
	d.setUp(settings, nil, vehicles...)
	return &rebalancedDay{dispatcher: d, direct: s, demands: []model.Demand{rider("", busyX, busyX+100)}}
}

func (r *rebalancedDay) step() {
	r.now += 30
	r.advanceClock("v", r.now)
	if len(r.demands) > 0 {
		d := pickupBy(r.now-1, r.demands[r.booked%len(r.demands)])
		r.booked++
		d.ID = fmt.Sprint("missed-", r.booked)
		r.book(d)
		r.wantState(d.ID, model.StateUnassigned)
	}
	if s := r.direct; !r.rebalancer.Due(s.state, s.wall).IsZero() {
		if record := r.rebalancer.Propose(s.state, s.wall); record != nil {
			s.apply(fleet.Moves, record)
		}
	}
}

func (r *rebalancedDay) runFor(s float64) {
	for until := r.now + s; r.now < until; {
		r.step()
	}
}

// runUntilMoved returns the first reposition stop of a van.
func (r *rebalancedDay) runUntilMoved(vehicle string) model.Stop {
	r.Helper()
	for until := r.now + hour/2; len(r.moves(vehicle)) == 0 && r.now < until; {
		r.step()
	}
	return r.stop(vehicle, "reposition")
}

// moves lists the reposition stops that a vehicle has been sent.
func (d *dispatcher) moves(vehicle string) (stops []model.Stop) {
	for _, route := range d.routes[vehicle] {
		if n := len(route.Stops); n > 0 && route.Stops[n-1].Type == model.Reposition {
			stops = append(stops, route.Stops[n-1])
		}
	}
	return stops
}

func (r *rebalancedDay) position() float64 { return *r.direct.problem().Vehicles[0].Start.X }

func TestAnIdleVanMovesTowardRefusedBookings(t *testing.T) {
	r := newRebalancedDay(t, under(model.Pooling), van("v", 0))
	stop := r.runUntilMoved("v")
	want(r.dispatcher, "the stop", encode(t, stop), encode(t, model.Stop{
		Type: model.Reposition, Place: at(busyX), DistanceM: busyX, Arrival: clock(r.now + 1000), Start: clock(r.now + 1000), Departure: clock(r.now + 1000),
	}))
	r.runFor(1020)
	want(r.dispatcher, "its place, with no report", r.position(), busyX)
	r.book(rider("r", busyX, 0))
	want(r.dispatcher, "the next pickup", secondsOf(r.stop("v", "pickup r").Start), r.now)
}

func TestASpareVanMovesTowardServedBookings(t *testing.T) {
	r := newRebalancedDay(t, under(model.Pooling), van("v", 0), van("local", busyX))
	r.demands = nil
	for i := range 8 {
		d := rider(fmt.Sprint("r", i), busyX, 3*busyX)
		d.Load = model.Load{"seats": 0.5}
		r.book(d)
		r.wantState(d.ID, model.StatePlanned, "local")
	}
	want(r.dispatcher, "its goal", *r.runUntilMoved("v").X, busyX)
}

func TestOnlyAFleetThatAsksIsRebalanced(t *testing.T) {
	for _, c := range []struct {
		preset    model.Preset
		rebalance *bool
		moves     int
	}{
		{"", nil, 0}, {model.Distance, nil, 0}, {model.Paratransit, nil, 0}, {model.Pooling, new(false), 0},
		{model.Courier, nil, 1}, {model.Distance, new(true), 1}, {"", new(true), 1},
	} {
		settings := under(c.preset)
		settings.Rebalance = c.rebalance
		r := newRebalancedDay(t, settings, van("v", 0))
		r.runFor(600)
		want(r.dispatcher, "the moves under "+encode(t, settings), len(r.moves("v")), c.moves)
	}
}

func TestMovesRespectShiftsAndEnds(t *testing.T) {
	onShift := func(from, to float64, v model.Vehicle) model.Vehicle {
		v.Shift = model.Window{From: clock(from), To: clock(to)}
		return v
	}
	r := newRebalancedDay(t, under(model.Pooling), onShift(0, hour, withEnd(van("v", 0), 0)),
		onShift(0, 900, van("too short", 0)), onShift(0, 1900, withEnd(van("no way back", 0), 0)), onShift(1200, tomorrow, van("later", 0)))
	r.runFor(hour)
	want(r.dispatcher, "the moves of vans without the time", len(r.moves("too short"))+len(r.moves("no way back")), 0)
	if arrival := secondsOf(r.stop("later", "reposition").Arrival); arrival < 1200+1000 {
		t.Errorf("a van arrives at %v, so it left before its shift", arrival)
	}
	want(r.dispatcher, "the moves of the van with an end", len(r.moves("v")), 1)
	if end := r.stop("v", "end"); secondsOf(end.Arrival) > hour || end.DistanceM != busyX {
		t.Errorf("it returns with %+v", end)
	}
	want(r.dispatcher, "its place as its shift ends", r.position(), 0)
}

func TestMovesRespectLaterBookings(t *testing.T) {
	r := newRebalancedDay(t, under(model.Pooling), van("v", 0), van("free", -3000))
	r.book(readyAt(1500, rider("later", 0, -1000)))
	r.runFor(1200)
	want(r.dispatcher, "the moves of the booked van", len(r.moves("v")), 0)
	want(r.dispatcher, "the pickup", secondsOf(r.wantState("later", model.StatePlanned, "v").PickupETA), 1500)
	want(r.dispatcher, "the moves of the free van", len(r.moves("free")), 1)
}

func TestOnlyVansThatCouldServeTheBookingsMove(t *testing.T) {
	ramp, freight := van("ramp", -2000), van("freight", 0)
	ramp.Skills, freight.Skills, freight.Capacity = []string{"ramp"}, []string{"ramp"}, model.Load{"parcels": 4}
	r := newRebalancedDay(t, under(model.Pooling), van("v", 0), freight, ramp)
	r.demands[0].Requires = []string{"ramp"}
	r.runUntilMoved("ramp")
	r.runFor(600)
	want(r.dispatcher, "the moves of the van with no ramp", len(r.moves("v")), 0)
	want(r.dispatcher, "the moves of the van with no seats", len(r.moves("freight")), 0)
}

func TestMovesOnAMatrix(t *testing.T) {
	d, s := newDirectDispatcher(t)
	settings, v, cutOff := under(model.Pooling), van("v", 0), van("cut off", 0)
	settings.Clock, v.Start, cutOff.Start = model.EventClock, model.Place{Site: "depot"}, model.Place{Site: "island"}
	d.send(fleet.Setup, []byte(`{"sites": [{"id": "depot"}, {"id": "town"}, {"id": "island"}], "travel": {"model": "matrix",
		"distances_m": [[0, 7000, null], [8000, 0, null], [null, null, 0]], "durations_s": [[0, 600, null], [700, 0, null], [null, null, 0]]},
		"settings": `+encode(t, settings)+`, "vehicles": `+encode(t, []model.Vehicle{v, cutOff})+`}`))
	trip := model.Demand{Pickup: model.Task{Place: model.Place{Site: "town"}}, Delivery: model.Task{Place: v.Start}}
	r := &rebalancedDay{dispatcher: d, direct: s, demands: []model.Demand{trip}}
	if stop := r.runUntilMoved("v"); stop.Site != "town" || stop.DistanceM != 7000 || secondsOf(stop.Arrival) != r.now+600 {
		t.Errorf("the stop is %+v", stop)
	}
	r.runFor(900)
	want(d, "its site", s.problem().Vehicles[0].Start.Site, "town")
	want(d, "the distance repositioned", s.lastPlan().RepositionedM, 7000)
	want(d, "the moves of the van with no road", len(r.moves("cut off")), 0)
}

func TestAMoveSurvivesARestart(t *testing.T) {
	r := newRebalancedDay(t, under(model.Pooling), van("v", 0))
	r.runUntilMoved("v")
	r.runFor(300)
	sent := len(r.routes["v"])
	r.direct.restart()
	r.rebalancer = fleet.Rebalancer{}
	r.runFor(300)
	wantNear(r.dispatcher, "its place", r.position(), 6000)
	r.runFor(600)
	want(r.dispatcher, "the routes sent", len(r.routes["v"]), sent)
	want(r.dispatcher, "the distance repositioned", r.direct.lastPlan().RepositionedM, busyX)
}

func TestVansDoNotDitherUnderSteadyDemand(t *testing.T) {
	for vans := 1; vans <= 3; vans++ {
		vehicles := []model.Vehicle{van("v", 0), van("w", 0), van("x", 0)}[:vans]
		r := newRebalancedDay(t, under(model.Pooling), vehicles...)
		r.demands = append(r.demands, rider("", -busyX, -busyX-100))
		r.runFor(1.5 * hour)
		for _, v := range vehicles {
			want(r.dispatcher, fmt.Sprintf("the moves of %s, one of %d vans,", v.ID, vans), len(r.moves(v.ID)), 1)
		}
	}
}

func TestAMoveIsCutShort(t *testing.T) {
	for name, interrupt := range map[string]func(*rebalancedDay){
		"when rebalancing is switched off": func(r *rebalancedDay) {
			settings := under(model.Pooling)
			settings.Rebalance = new(false)
			r.changeSettings(settings)
		},
		"when demand stops": func(r *rebalancedDay) { r.demands = nil },
		"by a breakdown":    func(r *rebalancedDay) { r.report(withStatus(model.OutOfService, reportAt("v", r.now, 1500))) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRebalancedDay(t, under(model.Pooling), van("v", 0))
			r.runUntilMoved("v")
			r.runFor(150)
			interrupt(r)
			r.runFor(1200)
			want(r.dispatcher, "its stops", len(r.route("v")), 0)
			want(r.dispatcher, "its moves", len(r.moves("v")), 1)
			if metres := r.direct.lastPlan().RepositionedM; metres < 1500 || metres >= busyX {
				t.Errorf("it was repositioned by %v m", metres)
			}
			want(r.dispatcher, "the rebalancer is at rest", r.rebalancer.Due(r.direct.state, epoch).IsZero(), true)
		})
	}
}

func TestWorkReplacesAMoveWhoseDistanceIsReportedApart(t *testing.T) {
	r := newRebalancedDay(t, under(model.Pooling), van("v", 0))
	r.runUntilMoved("v")
	want(r.dispatcher, "the objectives of a move", r.direct.lastPlan().Objectives, model.Objectives{})
	r.runFor(300)
	r.book(rider("r", 4000, 2000))
	r.wantRoute("v", "pickup r, delivery r")
	want(r.dispatcher, "the stops", len(r.route("v")), 3)
	plan := r.direct.lastPlan()
	wantNear(r.dispatcher, "the distance repositioned", plan.RepositionedM, 3000)
	wantNear(r.dispatcher, "the planned distance", plan.Objectives.DistanceM, 1000+2000)
}

func TestOnTheWallClockTheRebalancerSaysWhenItIsDue(t *testing.T) {
	d, s := newDirectDispatcher(t)
	var rebalancer fleet.Rebalancer
	d.publish(fleet.Setup, model.Setup{Travel: &model.Travel{Model: model.Euclidean}, Settings: new(under(model.Pooling)), Vehicles: []model.Vehicle{van("v", 0)}})
	want(d, "when it is due with no bookings", rebalancer.Due(s.state, s.wall), time.Time{})
	for i := range 10 {
		d.book(pickupBy(-1, rider(fmt.Sprint("missed-", i), busyX, 0)))
	}
	want(d, "when it is due after bookings", rebalancer.Due(s.state, s.wall), s.wall)

	// No further input comes, so only its own timer can stop the van again.
	for due := s.wall; !due.IsZero(); due = rebalancer.Due(s.state, s.wall) {
		s.wall = due
		if rebalancer.Due(s.state, due).IsZero() {
			break
		}
		if record := rebalancer.Propose(s.state, due); record != nil {
			s.apply(fleet.Moves, record)
		}
		if next := rebalancer.Due(s.state, due); !next.IsZero() && !next.After(due) || secondsOf(due) > tomorrow {
			t.Fatalf("at %s it is due at %s", due, next)
		}
	}
	want(d, "the moves", len(d.moves("v")), 1)
	want(d, "the stops at the end", len(d.route("v")), 0)
	wantNear(d, "the distance repositioned", s.lastPlan().RepositionedM, *s.problem().Vehicles[0].Start.X)
}

func TestTheServicesRebalanceThroughNATS(t *testing.T) {
	t.Parallel()
	d, s := newNATSDispatcher(t)
	d.setUp(under(model.Pooling), nil, van("v", 0))
	d.noWait = true
	for i := range 30 {
		now := float64(20 * i)
		d.advanceClock("v", now)
		d.book(pickupBy(now-1, rider(fmt.Sprint("missed-", i), busyX, 0)))
	}
	s.receiveUntil(func() bool { return len(d.moves("v")) > 0 })
	want(d, "its goal", *d.moves("v")[0].X, busyX)

	d.book(rider("r", busyX, 0))
	d.settle()
	d.wantRoute("v", "pickup r, delivery r")
	want(d, "a reposition stop remains", slices.ContainsFunc(d.route("v"), func(stop model.Stop) bool { return stop.Type == model.Reposition }), false)
}

func TestAVanThatIsTooSmallForTheBookingsStays(t *testing.T) {
	bus := van("bus", -2000)
	bus.Capacity = model.Load{"seats": 8}
	r := newRebalancedDay(t, under(model.Pooling), van("v", 0), bus)
	r.demands[0].Load = model.Load{"seats": 6}
	r.runUntilMoved("bus")
	r.runFor(600)
	want(r.dispatcher, "the moves of the van with four seats", len(r.moves("v")), 0)
}
