package engine_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/osrm/osrmtest"
	"github.com/baton-dispatch/baton/internal/engine"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// osrmFleet is a fleet on the event clock and on the fake OSRM's map.
type osrmFleet struct {
	*road
	server *osrmtest.Server
}

type spot = osrmtest.Point

func on(s spot) model.Place { return model.Place{Lat: &s.Lat, Lon: &s.Lon} }

func drive(id string, from, to spot) model.Demand {
	return model.Demand{ID: id, Pickup: model.Task{Place: on(from)}, Delivery: model.Task{Place: on(to)}}
}

func newOSRMFleet(t *testing.T, starts ...spot) osrmFleet {
	t.Helper()
	w := osrmFleet{&road{t: t, state: fleet.New("town"), statuses: map[string]model.Status{}, routes: map[string]model.RouteUpdate{}}, osrmtest.Start(t)}
	w.restart()
	setup := model.Setup{Travel: &model.Travel{Model: model.OSRM}, Settings: &model.FleetSettings{Clock: model.EventClock, LockHorizonS: new(0.0)}}
	for i, start := range starts {
		setup.Vehicles = append(setup.Vehicles, model.Vehicle{ID: fmt.Sprint("van-", i), Start: on(start), Capacity: model.Load{"seats": 3}})
	}
	w.send(fleet.Setup, setup)
	w.report(0, model.Place{})
	return w
}

// restart gives the fleet to an optimizer that knows nothing of it or of the server.
func (w osrmFleet) restart() {
	client, err := osrm.New(osrm.Options{URL: w.server.URL})
	testenv.Must(w.t, err)
	w.Engine = engine.New(engine.Config{Solver: solver.Options{Iterations: 100, Threads: 1}, Solve: solver.Solve, OSRM: client.NewCache(nil)})
	w.state.ResendAll()
	w.send(fleet.Tick, nil)
}

func (w osrmFleet) report(after time.Duration, place model.Place) {
	w.send(fleet.Progress, model.Progress{Reports: []model.Report{{Vehicle: "van-0", At: now.Add(after), Place: place}}})
}

func (w osrmFleet) answerAll() {
	for w.Pending() {
		w.answer()
	}
}

func (w osrmFleet) wantRoadTime(demand string, from, to spot) {
	w.t.Helper()
	status := w.statuses[demand]
	if _, want := osrmtest.Leg(from, to); math.Abs(status.DeliveryETA.Sub(status.PickupETA).Seconds()-want) > 1 {
		w.t.Errorf("want a ride of %v s, got %+v", want, status)
	}
}

var (
	centre, north, south = spot{Lat: 47.5, Lon: 6.9}, spot{Lat: 47.53, Lon: 6.9}, spot{Lat: 47.47, Lon: 6.88}
	quay                 = spot{Lat: osrmtest.Island.Lat + 0.005, Lon: osrmtest.Island.Lon}
)

func TestABookingWithinAnIslandIsNotTimedFromTheMainland(t *testing.T) {
	w := newOSRMFleet(t, centre)
	w.book(drive("a", osrmtest.Island, quay))
	if w.answerAll(); w.statuses["a"].Reason != model.Unreachable {
		t.Errorf("the status is %+v", w.statuses["a"])
	}
	w.send(fleet.Setup, model.Setup{Vehicles: []model.Vehicle{{ID: "islander", Start: on(quay), Capacity: model.Load{"seats": 3}}}})
	w.answerAll()
	w.wantOn("a", "islander")
	w.wantRoadTime("a", osrmtest.Island, quay)
}

func TestABookingInAMovingFleetFetchesInProportionToThePlaces(t *testing.T) {
	const vans = 100
	random := rand.New(rand.NewPCG(1, 2))
	somewhere := func() spot {
		return spot{Lat: 47.5 + float64(random.IntN(1e5))/1e6, Lon: 6.7 + float64(random.IntN(1e5))/1e6}
	}
	var starts []spot
	var rides []model.Demand
	for i := range vans {
		d := drive(fmt.Sprint(i), somewhere(), somewhere())
		d.Vehicles = []string{fmt.Sprint("van-", i)}
		starts, rides = append(starts, somewhere()), append(rides, d)
	}
	w := newOSRMFleet(t, starts...)
	w.book(rides...)
	w.answerAll()
	w.search()

	w.report(30*time.Second, model.Place{})
	w.server.Cells.Store(0)
	w.book(drive("new", somewhere(), somewhere()))
	w.answerAll()
	w.search()
	if got, most := w.server.Cells.Load(), int64(8*3*vans); got > most || w.statuses["new"].State != model.StatePlanned || w.Provisional() != nil {
		t.Errorf("it fetched %d legs, of at most %d, for %+v, and left %v provisional", got, most, w.statuses["new"], w.Provisional())
	}
}

func TestAnAnswerDoesNotWaitForASearchsLegs(t *testing.T) {
	w := newOSRMFleet(t, centre)
	for i := range 10 {
		w.book(drive(fmt.Sprint(i), spot{Lat: 47.5 + float64(i)/100, Lon: 6.5}, spot{Lat: 47.5 + float64(i)/100, Lon: 6.6}))
	}
	w.answerAll()
	w.restart()
	reached, release := w.server.Hold(400)
	defer release()
	search, done := w.NewSearch(now, nil), make(chan error)
	go func() { done <- search.Run(t.Context()) }()
	<-reached
	w.book(drive("new", centre, north))
	if w.answerAll(); w.statuses["new"].State != model.StatePlanned || w.Provisional() != nil {
		t.Errorf("the status is %+v, and %v are provisional", w.statuses["new"], w.Provisional())
	}
	release()
	testenv.Must(t, <-done)
}

func TestASearchMovesARiderOnFetchedLegs(t *testing.T) {
	w := newOSRMFleet(t, south)
	w.book(drive("a", centre, north))
	w.answerAll()
	w.send(fleet.Setup, model.Setup{Vehicles: []model.Vehicle{{ID: "near", Start: on(centre), Capacity: model.Load{"seats": 3}}}})
	w.improve(w.search())
	w.wantOn("a", "near")
}

func TestAnUnroutablePositionDropsNoPromise(t *testing.T) {
	for name, lost := range map[string]spot{"in the sea": {Lat: 47.5, Lon: 7.05}, "on an island": osrmtest.Island} {
		w := newOSRMFleet(t, south)
		d := drive("a", centre, north)
		d.Pickup.Window, d.MaxDelayS = model.Window{From: now.Add(time.Hour), To: now.Add(2 * time.Hour)}, new(0.0)
		w.book(d)
		w.answerAll()
		w.report(30*time.Minute, on(lost))
		w.book(drive("b", north, centre))
		w.answerAll()
		if w.improve(w.search()); w.statuses["a"].State != model.StatePlanned || w.Provisional() != nil {
			t.Errorf("%s: the status is %+v, and %v are provisional", name, w.statuses["a"], w.Provisional())
		}
	}
}

func TestAnOutageDropsNoPromiseAndItsEstimatesAreReplaced(t *testing.T) {
	w := newOSRMFleet(t, north, south)
	// The roads to the south are faster than an estimate, by which this ride cannot be on time.
	tight := drive("tight", centre, spot{Lat: 47.45, Lon: 6.9})
	tight.Vehicles, tight.MaxDelayS, tight.MaxRideS, tight.Pickup.Window.To = []string{"van-0"}, new(0.0), new(560.0), now.Add(340*time.Second)
	w.book(tight)
	w.answerAll()
	w.wantOn("tight", "van-0")

	w.server.Budget.Store(0)
	w.restart()
	limited := drive("limited", south, north)
	limited.Vehicles, limited.MaxDetourS = []string{"van-1"}, new(10.0)
	w.book(limited)
	w.answerAll()
	w.improve(w.search())
	w.wantOn("tight", "van-0")
	w.wantOn("limited", "van-1")
	refresh := w.NewRefresh(now)
	if refresh.Run(t.Context()); w.Refreshed(refresh) || !w.plan.Estimated {
		t.Fatalf("the refresh worked, or the plan is not marked: %+v", w.plan)
	}

	w.server.Budget.Store(math.MaxInt64)
	w.restart()
	refresh = w.NewRefresh(now)
	refresh.Run(t.Context())
	w.Refreshed(refresh)
	w.answerAll()
	w.wantRoadTime("tight", centre, spot{Lat: 47.45, Lon: 6.9})
	w.wantRoadTime("limited", south, north)
	if w.plan.Estimated || w.NewRefresh(now) != nil {
		t.Errorf("estimates are left: %+v", w.plan)
	}
	for id, status := range w.statuses {
		if status.Late {
			t.Errorf("%s is still late", id)
		}
	}
}
