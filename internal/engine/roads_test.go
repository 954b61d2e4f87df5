package engine_test

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/adapter/roads/roadstest"
	"github.com/baton-dispatch/baton/internal/engine"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

type xy = roadstest.XY

// The only road goes round a lake, at 10 m/s, so its ends are 7 km apart and not 1 km.
var westEnd, eastEnd = xy{0, 0}, xy{1000, 0}

func lake(t *testing.T) *roads.Network {
	t.Helper()
	m := &roadstest.Map{}
	m.Way("highway=primary,maxspeed=37.8947", westEnd, xy{0, 3000}, xy{1000, 3000}, eastEnd)
	return m.Open(t)
}

// lakeside is a fleet of one van at the west end. It has only its log to go by.
type lakeside struct {
	*engine.Engine
	t        *testing.T
	network  *roads.Network
	state    *fleet.State
	now      time.Time
	errors   model.Errors
	statuses map[string]model.Status
	route    []model.Stop
}

func newLakeside(t *testing.T, network *roads.Network, travel *model.Travel) *lakeside {
	t.Helper()
	l := &lakeside{t: t, state: fleet.New("lake"), now: now, statuses: map[string]model.Status{}}
	l.restart(network)
	l.send(fleet.Setup, model.Setup{
		Travel: travel, Settings: &model.FleetSettings{MaxDetourS: new(60.0)},
		Vehicles: []model.Vehicle{{ID: "van", Start: westEnd.Place(), Capacity: model.Load{"seats": 3}}},
	})
	return l
}

func (l *lakeside) restart(network *roads.Network) {
	l.network, l.Engine = network, engine.New(engine.Config{Solve: solver.Solve, Network: network})
	l.state.ResendAll()
}

func (l *lakeside) send(kind fleet.Kind, message any) {
	l.t.Helper()
	body, err := json.Marshal(message)
	testenv.Must(l.t, err)
	effect, err := l.state.Apply(fleet.Event{Kind: kind, Sequence: l.state.Sequence() + 1, Time: l.now, Body: body})
	testenv.Must(l.t, err)
	l.errors = append(l.errors, effect.Errors...)
	for _, status := range effect.Statuses {
		l.statuses[status.Demand] = status
	}
	for _, route := range effect.Routes {
		l.route = route.Stops
	}
	changes, err := l.state.Changes()
	testenv.Must(l.t, err)
	testenv.Must(l.t, l.Apply(changes))
	testenv.Must(l.t, l.Compare(l.state))
}

// settle answers as the optimizer does, and checks and records as the publisher does.
func (l *lakeside) settle() {
	l.t.Helper()
	for rounds := 0; l.Pending(); rounds++ {
		a, err := l.Answer(l.t.Context(), l.now, 0, nil)
		if err != nil || rounds > 3 {
			l.t.Fatal("the fleet does not settle:", err)
		}
		encoded, err := a.Proposal.Encode()
		testenv.Must(l.t, err)
		p, err := l.state.DecodeProposal(encoded)
		testenv.Must(l.t, err)
		if p.Problem.Travel.Model == model.RoadsModel {
			p.Problem.Travel.Roads = l.network.Table(p.Problem)
		}
		_, err = verify.Plan(p.Problem, p.Plan)
		testenv.Must(l.t, err)
		l.send(fleet.Plan, json.RawMessage(l.state.Review(p).Record))
		l.Accepted(a)
	}
}

func (l *lakeside) book(id string, from, to xy) {
	l.t.Helper()
	l.send(fleet.Demands, model.Batch{Demands: []model.Demand{{ID: id, Pickup: model.Task{Place: from.Place()}, Delivery: model.Task{Place: to.Place()}}}})
	l.settle()
}

func (l *lakeside) report(after time.Duration, at xy, done ...model.Done) {
	l.t.Helper()
	l.now = now.Add(after)
	l.send(fleet.Progress, model.Progress{Reports: []model.Report{{Vehicle: "van", Place: at.Place(), Done: done}}})
}

func (l *lakeside) wantDelivery(id string, state model.State, afterS float64) {
	l.t.Helper()
	if status := l.statuses[id]; status.State != state || math.Abs(status.DeliveryETA.Sub(now).Seconds()-afterS) > 2 {
		l.t.Errorf("want %s and a delivery after %v s, got %+v", state, afterS, status)
	}
}

var onRoads = &model.Travel{Model: model.RoadsModel}

func TestADetourIsAddedToTheRoadsTimeWhetherRoadsAreNamedOrTheDefault(t *testing.T) {
	for _, travel := range []*model.Travel{onRoads, nil} {
		l := newLakeside(t, lake(t), travel)
		l.book("r", westEnd, eastEnd)
		l.wantDelivery("r", model.StatePlanned, 700)
		p := l.state.Snapshot(now).Problem
		if limit := p.Demands[0].RideLimitS(); p.Travel.Model != model.RoadsModel || math.Abs(limit-760) > 1 || math.Abs(l.route[2].DistanceM-7000) > 2 || l.statuses["r"].Late {
			t.Errorf("the snapshot has %s and a limit of %v s, and the route is %+v", p.Travel.Model, limit, l.route)
		}
	}
}

func TestAFleetThatNamesAnotherModelOrIsInAnotherCityKeepsOffTheExtract(t *testing.T) {
	named := newLakeside(t, lake(t), &model.Travel{Model: model.Haversine})
	named.book("r", westEnd, eastEnd)
	named.wantDelivery("r", model.StatePlanned, 156)

	far, elsewhere := xy{50_000, 0}, newLakeside(t, lake(t), nil)
	elsewhere.report(0, far)
	elsewhere.send(fleet.Setup, model.Setup{Vehicles: []model.Vehicle{{ID: "van", Start: far.Place(), Capacity: model.Load{"seats": 3}}}})
	elsewhere.book("r", far, xy{51_000, 0})
	elsewhere.wantDelivery("r", model.StatePlanned, 156)
}

func TestAVehicleIsFollowedAlongItsRoadBetweenReports(t *testing.T) {
	l := newLakeside(t, lake(t), onRoads)
	l.book("r", westEnd, eastEnd)
	l.report(0, westEnd, model.Done{Type: model.Pickup, Demand: "r"})
	at, want := l.state.Snapshot(now.Add(350 * time.Second)).Problem.Vehicles[0].Start, xy{500, 3000}.Place()
	if math.Abs(*at.Lat-*want.Lat)+math.Abs(*at.Lon-*want.Lon) > 1e-4 {
		t.Errorf("halfway it is taken to be at %v, %v", *at.Lat, *at.Lon)
	}
	l.settle()
	if l.report(200*time.Second, xy{8, 2000}); l.Pending() {
		t.Error("a van that is on time, though ever farther from its stop, called for a new plan")
	}
	l.report(400*time.Second, xy{0, 2500})
	l.settle()
	l.wantDelivery("r", model.StateOnboard, 850)
}

func TestTheDayAndARangeAreMeasuredOnTheRoads(t *testing.T) {
	l := newLakeside(t, lake(t), onRoads)
	l.send(fleet.Setup, model.Setup{Vehicles: []model.Vehicle{{ID: "van", Start: westEnd.Place(), Capacity: model.Load{"seats": 3}, MaxDistanceM: new(10_000.0)}}})
	l.book("r", westEnd, eastEnd)
	l.report(0, westEnd, model.Done{Type: model.Pickup, Demand: "r"})
	l.report(600*time.Second, xy{1000, 2000}) // It is late, so it gets a new path from there.
	l.settle()
	if left := l.state.Snapshot(l.now.Add(100 * time.Second)).Problem.Vehicles[0].MaxDistanceM; math.Abs(*left-4000) > 10 {
		t.Errorf("after 6 km, %v m of its range are left", *left)
	}
	l.report(800*time.Second, eastEnd, model.Done{Type: model.Delivery, Demand: "r"})
	if day := l.state.DaySoFar(l.now); math.Abs(day.DistanceM-7000) > 10 || math.Abs(*day.MeanDetourS-100) > 2 {
		t.Errorf("the day has %v m and a detour of %v s, want 7000 and 100", day.DistanceM, *day.MeanDetourS)
	}
}

func TestALegThatACancellationMadeGetsItsRoad(t *testing.T) {
	l := newLakeside(t, lake(t), onRoads)
	l.book("on the way", xy{0, 1000}, xy{500, 3000})
	l.book("r", xy{1000, 1000}, eastEnd)
	l.send(fleet.Cancel, model.Cancel{Demands: []string{"on the way"}})
	l.settle()
	if len(l.route) != 3 || math.Abs(l.route[1].DistanceM-6000) > 3 {
		t.Errorf("the route is %+v", l.route)
	}
}

func TestAPositionOffTheNetworkDropsNoPromise(t *testing.T) {
	l := newLakeside(t, lake(t), onRoads)
	l.book("r", xy{0, 1000}, eastEnd)
	l.report(time.Minute, xy{-900, 0})
	l.settle()
	l.wantDelivery("r", model.StatePlanned, 60+162+700)
}

func TestAServerWithNoExtractSaysSoOnceAndKeepsPromises(t *testing.T) {
	l := newLakeside(t, lake(t), onRoads)
	l.book("promised", westEnd, eastEnd)
	l.restart(nil)
	l.book("a", westEnd, eastEnd)
	l.book("b", westEnd, eastEnd)
	l.wantDelivery("promised", model.StatePlanned, 700)
	if b := l.statuses["b"]; b.Reason != model.Unreachable || !strings.Contains(b.Message, "--roads") || l.NewSearch(now, nil) != nil {
		t.Errorf("a booking got %+v", b)
	}
	if len(l.errors) != 1 || l.errors[0].Path != "travel.model" || !strings.Contains(l.errors[0].Message, "--roads") {
		t.Errorf("the fleet was told %v", l.errors)
	}
}

func TestAnIdleVehicleIsRepositionedAlongTheRoad(t *testing.T) {
	l := newLakeside(t, lake(t), onRoads)
	l.send(fleet.Setup, model.Setup{Settings: &model.FleetSettings{Settings: model.Settings{Preset: model.Pooling}, MaxWaitS: new(60.0)}})
	rebalancer := fleet.Rebalancer{Roads: l.network}
	for i := 0; len(l.route) == 0 && i < 30; i++ { // The van is too far from these riders to be in time.
		l.now = now.Add(time.Duration(i) * 30 * time.Second)
		l.book(fmt.Sprint(i), xy{1100, 2000}, eastEnd)
		if record := rebalancer.Propose(l.state, l.now); record != nil {
			l.send(fleet.Moves, json.RawMessage(record))
		}
	}
	if len(l.route) != 2 {
		t.Fatalf("the route is %+v", l.route)
	}
	move, road := l.route[1], xy{1000, 2000}.Place()
	if math.Abs(move.DistanceM-5000) > 3 || math.Abs(move.Arrival.Sub(l.now).Seconds()-500) > 2 || math.Abs(*move.Lon-*road.Lon) > 1e-6 {
		t.Errorf("the move is %+v", move)
	}
}
