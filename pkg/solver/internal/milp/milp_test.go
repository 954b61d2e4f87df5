package milp

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// The package agreement checks the formulation against a search of every plan.

var morning = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)

func at(km float64) model.Place { return model.Place{X: new(1000 * km), Y: new(0.0)} }

// road lays depots and demands along a line, in kilometres, with a hub at 5. Vehicles drive one a minute.
func road(depots []float64, demands ...[2]float64) *model.Problem {
	p := &model.Problem{
		Now: morning, Travel: model.Travel{Model: model.Euclidean},
		Sites: []model.Site{{ID: "hub", X: at(5).X, Y: at(5).Y, Transfer: &model.Transfer{}}},
	}
	for i, km := range depots {
		p.Vehicles = append(p.Vehicles, model.Vehicle{
			ID: fmt.Sprint("v", i), Start: at(km), End: new(at(km)), Capacity: model.Load{"seats": 4, "parcels": 4}, SpeedKmh: new(60.0),
		})
	}
	for i, km := range demands {
		p.Demands = append(p.Demands, model.Demand{ID: fmt.Sprint("r", i), Pickup: model.Task{Place: at(km[0])}, Delivery: model.Task{Place: at(km[1])}})
	}
	return p
}

func compile(t *testing.T, p *model.Problem) *instance.Instance {
	t.Helper()
	if err := p.Validate(); err != nil {
		t.Fatal(err)
	}
	in, err := instance.Compile(p)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// ridden returns the best plan made of the given legs.
func ridden(t *testing.T, in *instance.Instance, legs ...Leg) [][]instance.ScheduledStop {
	t.Helper()
	answer, err := Solve(t.Context(), in, Task{Vehicles: Fleet(in), Legs: legs})
	if err != nil || answer.Routes == nil || !answer.Proven {
		t.Fatalf("got %+v and error %v, want a proven plan", answer, err)
	}
	return answer.Routes
}

func direct(demand, vehicle int32) Leg { return Leg{demand, vehicle, none, none} }

func relayed(demand, giver, taker int32) []Leg {
	return []Leg{{demand, giver, none, 0}, {demand, taker, 0, none}}
}

func measure(in *instance.Instance, routes [][]instance.ScheduledStop) model.Objectives {
	return in.Plan(routes, func(int32) model.Unassigned { return model.Unassigned{} }).Objectives
}

func TestAGiverWaitsOnlyWhereThereIsNoStorage(t *testing.T) {
	for storage, wantS := range map[float64]float64{0: 25 * 60, 1: 5 * 60} {
		p := road([]float64{0, 10}, [2]float64{0, 10})
		p.Demands[0].Kind, p.Sites[0].Transfer.Storage = model.Goods, model.Load{"parcels": storage}
		p.Vehicles[1].Shift.From = morning.Add(20 * time.Minute)
		if drop := ridden(t, compile(t, p), relayed(0, 0, 1)...)[0][2]; drop.Kind != instance.Drop || drop.Departure != wantS {
			t.Errorf("with room for %v the drop is %+v, want it left at %v s", storage, drop, wantS)
		}
	}
}

func TestThePolicyOrdersCostAndDelay(t *testing.T) {
	for policy, want := range map[model.Policy][2]float64{model.Punctual: {40_000, 0}, model.Cheapest: {8000, 240}} {
		p := road([]float64{0, 20}, [2]float64{0, 4})
		p.Settings.Policy, p.Sites = policy, nil
		p.Vehicles[0].Shift.From, p.Demands[0].Delivery.Window.To = morning.Add(30*time.Minute), morning.Add(30*time.Minute)
		in := compile(t, p)
		answer, err := Solve(t.Context(), in, Whole(in))
		if o := measure(in, answer.Routes); err != nil || [2]float64{o.Cost, o.TotalDelayS} != want || answer.Bound < want[0]-1 {
			t.Errorf("%s: got %+v with bound %v and error %v, want %v", policy, o, answer.Bound, err, want)
		}
	}
}

func TestLegsThatCannotBeRiddenAreProvenSo(t *testing.T) {
	p := road([]float64{0}, [2]float64{0, 10})
	p.Demands[0].MaxRideS = new(599.0)
	in := compile(t, p)
	answer, err := Solve(t.Context(), in, Task{Vehicles: Fleet(in), Legs: []Leg{direct(0, 0)}})
	if err != nil || answer.Routes != nil || !answer.Proven {
		t.Errorf("got %+v and error %v", answer, err)
	}
}

func TestASolveThatIsStoppedKeepsItsStart(t *testing.T) {
	in := compile(t, road([]float64{0, 10}, [2]float64{0, 1}))
	task := Whole(in)
	task.Start = ridden(t, in, direct(0, 1))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	answer, err := Solve(ctx, in, task)
	if err != nil || !reflect.DeepEqual(answer.Routes, task.Start) || answer.Proven || answer.Improved {
		t.Errorf("got %+v and error %v", answer, err)
	}
}

func TestVerifyRejectsABrokenPlan(t *testing.T) {
	in := compile(t, road([]float64{0}, [2]float64{0, 1}))
	routes := ridden(t, in, direct(0, 0))
	routes[0][2].Arrival, routes[0][2].Start = 1, 1
	if err := Verify(in, routes); !errors.Is(err, ErrRejected) {
		t.Errorf("got %v for a kilometre in a second", err)
	}
}

func TestSplitKeepsTogetherWhatInteracts(t *testing.T) {
	for _, c := range []struct {
		kind    model.Kind
		storage float64
		want    string
	}{
		{model.Passenger, 0, "[0 1]:2 [2 3]:2 [5]:1 "},
		{model.Goods, 3, "[0 1]:2 [2 3]:2 [5]:1 "},
		{model.Goods, 1, "[0 1 2 3]:4 [5]:1 "},
	} {
		p := road(make([]float64, 6), slices.Repeat([][2]float64{{0, 10}}, 3)...)
		p.Sites[0].Transfer.Storage = model.Load{"parcels": c.storage}
		for i := range p.Demands {
			p.Demands[i].Kind = c.kind
		}
		got := ""
		for _, task := range Split(compile(t, p), slices.Concat(relayed(0, 0, 1), relayed(1, 2, 3), []Leg{direct(2, 5)})) {
			got += fmt.Sprintf("%v:%d ", task.Vehicles, len(task.Legs))
		}
		if got != c.want {
			t.Errorf("%s with room for %v: got the vehicles and numbers of legs %q, want %q", c.kind, c.storage, got, c.want)
		}
	}
}

func TestTheLeastDelayIsFoundWhateverItsSize(t *testing.T) {
	for _, km := range []float64{1, 5, 20, 200} {
		p := road([]float64{0}, [2]float64{0, km}, [2]float64{0, -1})
		p.Demands[0].Delivery.Window.To = morning
		in := compile(t, p)
		if o := measure(in, ridden(t, in, direct(0, 0), direct(1, 0))); o.TotalDelayS != 60*km || o.DistanceM != 2000*(km+1) {
			t.Errorf("got %+v for a delivery %v km away that is due now", o, km)
		}
	}
}

func reroute(t *testing.T, in *instance.Instance, routes [][]instance.ScheduledStop, group ...int32) [][]instance.ScheduledStop {
	t.Helper()
	better, err := Reroute(t.Context(), in, routes, group, time.Hour)
	if err != nil {
		t.Fatal(err)
	}
	return better
}

func TestRerouteChangesItsGroupAlone(t *testing.T) {
	in := compile(t, road([]float64{0, 10, 20}, [2]float64{0, 1}, [2]float64{10, 9}, [2]float64{1, 0}))
	crossed := ridden(t, in, direct(0, 1), direct(1, 0), direct(2, 2))
	better := reroute(t, in, crossed, 0, 1)
	if better == nil || measure(in, better).DistanceM != 44_000 || !reflect.DeepEqual(better[2], crossed[2]) {
		t.Fatalf("got %+v, want 2 km for each of the group and the third route as it was", better)
	}
	if again := reroute(t, in, better, 0, 1); again != nil {
		t.Errorf("got %+v from a group that is at its best", again)
	}
}

func TestRerouteTakesInTiedVehicles(t *testing.T) {
	p := road([]float64{0, 10}, [2]float64{0, 10}, [2]float64{10, 0})
	for i := range p.Demands {
		p.Demands[i].Pickup.Window.To = morning
	}
	in := compile(t, p)
	better := reroute(t, in, ridden(t, in, append(relayed(0, 0, 1), direct(1, 1))...), 0)
	if o := measure(in, better); o.DistanceM != 20_000 || o.Transfers != 2 || o.TotalDelayS != 0 {
		t.Errorf("got %+v, want a swap at the hub", o)
	}
}

func TestRerouteKeepsLockedStops(t *testing.T) {
	p := road([]float64{0, 10}, [2]float64{10, 9}, [2]float64{0, 1})
	p.Vehicles[0].Plan = []model.Step{{Type: model.Pickup, Demand: "r0", Locked: true}, {Type: model.Delivery, Demand: "r0"}}
	in := compile(t, p)
	better := reroute(t, in, ridden(t, in, direct(0, 0), direct(1, 1)), 0, 1)
	if better == nil || better[0][1].Demand != 0 || measure(in, better).DistanceM != 22_000 {
		t.Errorf("got %+v, want both demands on v0 with the far pickup first", better)
	}
}

func TestRerouteDeclinesALargeGroup(t *testing.T) {
	in := compile(t, road([]float64{0, 10}, slices.Repeat([][2]float64{{10, 9}}, MaxRerouteStops/2+1)...))
	route := []instance.ScheduledStop{{Stop: in.Vehicles[0].Start}}
	for _, d := range in.Demands {
		route = append(route, instance.ScheduledStop{Stop: d.Pickup}, instance.ScheduledStop{Stop: d.Delivery})
	}
	if better := reroute(t, in, [][]instance.ScheduledStop{append(route, instance.ScheduledStop{Stop: in.Vehicles[0].End}), nil}, 0, 1); better != nil {
		t.Errorf("got %+v", better)
	}
}
