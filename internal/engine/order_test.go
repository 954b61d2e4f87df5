package engine_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/engine"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

// replan answers until nothing is pending, and then searches. It returns the rejections meanwhile.
func (r *road) replan() (rejections string) {
	r.t.Helper()
	r.settle()
	r.improve(r.search())
	testenv.Must(r.t, r.Compare(r.state))
	rejections, r.rejections = r.rejections.Error(), nil
	return rejections
}

func (r *road) order(demand, vehicle string, next bool) (rejections string) {
	r.t.Helper()
	r.send(fleet.Assign, model.Assign{Assignments: []model.Assignment{{Demand: demand, Vehicle: vehicle, Next: next}}})
	return r.replan()
}

func (r *road) wantKept(demand, vehicle string, next bool) {
	r.t.Helper()
	if rejections := r.order(demand, vehicle, next); rejections != "" || r.statuses[demand].TiedTo != vehicle {
		r.t.Fatalf("the order gave %q and the status %+v", rejections, r.statuses[demand])
	}
	r.wantOn(demand, vehicle)
}

func hardRide(id string, from, to float64, within time.Duration) model.Demand {
	d := ride(id, from, to)
	d.Pickup.Window.To, d.MaxDelayS = now.Add(within), new(0.0)
	return d
}

func TestATieLastsThroughSearchesEditsAndRestartsUntilItIsUntied(t *testing.T) {
	r := newRoad(t, 50, engine.Limits{Batch: 10, Candidates: 2, WholeSearch: 100, Routes: 10})
	r.book(ride("a", 100, 900))
	r.replan()
	before := r.search()
	r.wantKept("a", "van-30", false)
	r.improve(before)

	checkpoint, err := r.state.Checkpoint()
	testenv.Must(t, err)
	r.state, err = fleet.Restore(checkpoint)
	testenv.Must(t, err)
	r.book(ride("a", 200, 900))
	r.replan()
	r.wantOn("a", "van-30")

	r.order("a", "", false)
	if r.wantOn("a", "van-0"); r.statuses["a"].TiedTo != "" {
		t.Errorf("the status is still tied: %+v", r.statuses["a"])
	}
}

func TestASearchFromBeforeATieCannotUndoIt(t *testing.T) {
	r := newRoad(t, 1, engine.DefaultLimits)
	r.book(ride("a", 9000, 9500))
	r.answer()
	r.send(fleet.Setup, model.Setup{Vehicles: []model.Vehicle{van("near", 8900)}})
	r.answer()
	before := r.search()
	r.send(fleet.Assign, model.Assign{Assignments: []model.Assignment{{Demand: "a", Vehicle: "van-0"}}})
	r.improve(before)
	r.wantOn("a", "van-0")
}

func TestAnOrderOverridesItsDemandsLockAndNextComesAfterTheOthers(t *testing.T) {
	r := newRoad(t, 2, engine.DefaultLimits)
	r.send(fleet.Setup, model.Setup{Settings: &model.FleetSettings{LockHorizonS: new(60.0)}})
	r.book(ride("a", 0, -3000), ride("b", 1000, 4000))
	r.replan()
	r.wantKept("a", "van-1", true)
	r.book(ride("c", 900, 4000))
	r.order("c", "van-1", false)
	var steps []string
	for _, stop := range r.routes["van-1"].Stops[1:3] {
		steps = append(steps, fmt.Sprint(stop.Type, " ", stop.Demand, " ", stop.Locked))
	}
	if !reflect.DeepEqual(steps, []string{"pickup b true", "pickup a true"}) || len(r.routes["van-0"].Stops) > 0 {
		t.Errorf("van-1 begins with %v, and van-0 has %v", steps, r.routes["van-0"].Stops)
	}
}

func TestOtherDemandsMakeRoomForAnOrder(t *testing.T) {
	for _, next := range []bool{false, true} {
		r := newRoad(t, 2, engine.DefaultLimits)
		a, b := hardRide("a", 400, -9000, 100*time.Second), hardRide("b", 600, 9000, 100*time.Second)
		a.Load, b.Load = model.Load{"seats": 3}, model.Load{"seats": 3}
		r.book(a, b)
		r.replan()
		r.wantKept("a", "van-1", next)
		r.wantOn("b", "van-0")
	}
}

func TestAnOrderThatCannotBeKeptSaysWhyAndThePlanStands(t *testing.T) {
	r := newRoad(t, 10, engine.DefaultLimits)
	choir, picky, bound := ride("choir", 0, 500), ride("picky", 2100, 2500), hardRide("bound", 5200, 5500, time.Minute)
	choir.Load, picky.Vehicles = model.Load{"seats": 4}, []string{"van-2"}
	r.book(choir, picky, bound, hardRide("soon", 100, 900, time.Minute), ride("aboard", 7000, 7500), ride("far", 20_000, 20_500))
	r.replan()
	r.send(fleet.Progress, model.Progress{Reports: []model.Report{
		{Vehicle: "van-7", Done: []model.Done{{Type: model.Pickup, Demand: "aboard"}}}, {Vehicle: "van-3", Status: model.OutOfService},
	}})
	r.replan()
	for _, c := range []struct{ demand, vehicle, why string }{
		{"nobody", "van-1", "assignments[0].demand: there is no open demand"},
		{"soon", "bus", "assignments[0].vehicle: there is no vehicle"},
		{"soon", "van-3", "out of service"},
		{"soon", "van-8", `assignments[0].vehicle: demand "soon" cannot be tied to vehicle "van-8"`},
		{"choir", "van-1", "4 seats"},
		{"picky", "van-1", "list of vehicles"},
		{"aboard", "van-1", `aboard vehicle "van-7"`},
		{"far", "van-5", `"bound"`},
	} {
		before := fmt.Sprint(r.routes, r.statuses)
		if got := r.order(c.demand, c.vehicle, c.demand == "far"); !strings.Contains(got, c.why) || before != fmt.Sprint(r.routes, r.statuses) {
			t.Errorf("%s on %s: got %q, want %q and the same plan", c.demand, c.vehicle, got, c.why)
		}
	}
}

func TestTiesLapseWithTheirVehicleAndSayWhy(t *testing.T) {
	r := newRoad(t, 2, engine.DefaultLimits)
	r.book(ride("a", 100, 900), ride("b", 200, 900))
	r.wantKept("a", "van-1", false)
	r.wantKept("b", "van-1", true)
	r.send(fleet.Progress, model.Progress{Reports: []model.Report{{Vehicle: "van-1", Status: model.OutOfService}}})
	if got := r.replan(); strings.Count(got, `cannot be tied to vehicle "van-1": the vehicle is out of service`) != 2 {
		t.Errorf("the rejections are %q", got)
	}
	r.wantOn("a", "van-0")
	r.wantOn("b", "van-0")
}

func TestAQuoteChangesNothingAndAgreesWithItsBooking(t *testing.T) {
	for _, vans := range []int{3, 60} {
		r, random, refused := newRoad(t, vans, engine.DefaultLimits), rand.New(rand.NewPCG(1, 2)), 0
		for i := range 80 {
			d := hardRide(fmt.Sprint(i), 4000*random.Float64(), 4000*random.Float64(), 5*time.Minute)
			request, err := json.Marshal(model.QuoteRequest{Demand: d})
			testenv.Must(t, err)
			quote, err := r.Quote(t.Context(), request, now, 0)
			testenv.Must(t, errors.Join(err, r.Compare(r.state)))
			before := r.plan.Objectives.Cost
			r.book(d)
			r.answer()
			status := r.statuses[d.ID]
			if status.Version, status.History, status.Answer = quote.Version, nil, nil; !reflect.DeepEqual(quote.Status, status) {
				t.Fatalf("the quote is %+v\nand the status %+v", quote.Status, status)
			}
			if added := r.plan.Objectives.Cost - before; math.Abs(added-quote.AddedCost) > 0.01 {
				t.Fatalf("demand %d added %v, and its quote %v", i, added, quote.AddedCost)
			}
			if status.State == model.StateUnassigned {
				refused++
			}
		}
		if refused == 0 || refused == 80 {
			t.Errorf("%d vans refused %d of 80", vans, refused)
		}
	}
}

func TestAnOrderReplacesItsDemandsPromise(t *testing.T) {
	r := newRoad(t, 1, engine.DefaultLimits)
	r.send(fleet.Setup, model.Setup{Settings: &model.FleetSettings{Settings: model.Settings{MaxPickupShiftS: new(60.0)}}})
	r.book(ride("a", 20_000, 20_500))
	r.settle()
	r.send(fleet.Setup, model.Setup{Vehicles: []model.Vehicle{van("near", 19_000)}})
	r.wantKept("a", "near", true)
	if eta := r.statuses["a"].PickupETA; !eta.Equal(now.Add(2 * time.Minute)) {
		t.Errorf("the pickup is at %v", eta)
	}
}

func TestEachNextKeepsItsPin(t *testing.T) {
	r := newRoad(t, 1, engine.DefaultLimits)
	r.book(ride("a", 9000, 9500), ride("b", 8000, 8500), ride("c", 100, 200))
	r.wantKept("a", "van-0", true)
	r.wantKept("b", "van-0", true)
	r.order("b", "", false)
	if first := r.routes["van-0"].Stops[1]; first.Demand != "a" || !first.Locked {
		t.Errorf("the first stop is %+v", first)
	}
}

func TestALongListOfOrdersHoldsUpNoBooking(t *testing.T) {
	r := newRoad(t, 2, engine.DefaultLimits)
	var orders model.Assign
	for i := range 10 {
		r.book(ride(fmt.Sprint(i), -100, -900))
		orders.Assignments = append(orders.Assignments, model.Assignment{Demand: fmt.Sprint(i), Vehicle: "van-1"})
	}
	r.settle()
	r.send(fleet.Assign, orders)
	r.book(ride("new", 0, 100))
	r.answer()
	r.answer()
	if r.statuses["new"].State != model.StatePlanned || !r.Pending() {
		t.Errorf("after two answers, pending is %v and the status %+v", r.Pending(), r.statuses["new"])
	}
}

func TestAnEditThatRulesOutATiedVehicleSaysSo(t *testing.T) {
	r, a := newRoad(t, 2, engine.DefaultLimits), ride("a", 100, 900)
	r.book(a)
	r.wantKept("a", "van-1", false)
	a.Vehicles = []string{"van-0"}
	r.book(a)
	if got := r.replan(); !strings.Contains(got, "list of vehicles") {
		t.Errorf("the rejections are %q", got)
	}
	r.wantOn("a", "van-0")
}

func TestAQuoteKnowsOfANewVehiclesRegionAndNeedsNoFreeID(t *testing.T) {
	r := newRoad(t, 1, engine.DefaultLimits)
	r.book(ride("quote", 0, 100))
	for _, want := range []model.State{model.StateRejected, model.StatePlanned} {
		quote, err := r.Quote(t.Context(), []byte(`{"demand": {"pickup": {"x": 9e5, "y": 0}, "delivery": {"x": 9e5, "y": 50}}}`), now, 0)
		if err != nil || quote.State != want {
			t.Errorf("got %+v, %v, want %s", quote, err, want)
		}
		r.send(fleet.Setup, model.Setup{Vehicles: []model.Vehicle{van("far", 9e5)}})
	}
}

func TestAQuoteIsRejectedWhereItsBookingWouldFindNoRoom(t *testing.T) {
	wide := func(id string) model.Demand {
		d := ride(id, 0, 100)
		d.Load = model.Load{}
		for i := range 64 {
			d.Load[fmt.Sprint(id, i)] = 1
		}
		return d
	}
	r := newRoad(t, 1, engine.DefaultLimits)
	r.book(wide("a"), wide("b"))
	request, err := json.Marshal(model.QuoteRequest{Demand: wide("c")})
	testenv.Must(t, err)
	for _, want := range []model.State{model.StateRejected, model.StateUnassigned} {
		if quote, err := r.Quote(t.Context(), request, now, 0); err != nil || quote.State != want {
			t.Errorf("got %+v, %v, want %s", quote, err, want)
		}
		r.send(fleet.Cancel, model.Cancel{Demands: []string{"a"}})
	}
}

func TestAnOrderThatWasWithdrawnMeanwhileMovesNothing(t *testing.T) {
	r := newRoad(t, 2, engine.DefaultLimits)
	r.book(ride("a", 100, 900))
	r.settle()
	r.send(fleet.Assign, model.Assign{Assignments: []model.Assignment{{Demand: "a", Vehicle: "van-1"}}})
	a, err := r.Answer(t.Context(), now, 0, nil)
	testenv.Must(t, err)
	r.send(fleet.Assign, model.Assign{Assignments: []model.Assignment{{Demand: "a"}}})
	r.publish(a.Proposal)
	r.wantOn("a", "van-0")
}
