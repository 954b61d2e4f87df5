package engine_test

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/engine"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

var now = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)

// road is a fleet whose vans stand a kilometre apart on a line, with its engine.
type road struct {
	*engine.Engine
	t        *testing.T
	state    *fleet.State
	statuses map[string]model.Status
	routes   map[string]model.RouteUpdate
	plan     model.PlanUpdate
	// rejections holds the errors of orders. Any other error fails the test.
	rejections model.Errors
	// largest is the most vehicles that a solve has had.
	largest int
}

func at(x float64) model.Place { return model.Place{X: &x, Y: new(0.0)} }

func ride(id string, from, to float64) model.Demand {
	return model.Demand{ID: id, Pickup: model.Task{Place: at(from)}, Delivery: model.Task{Place: at(to)}}
}

func newRoad(t *testing.T, vans int, limits engine.Limits) *road {
	t.Helper()
	r := &road{t: t, state: fleet.New("road"), statuses: map[string]model.Status{}, routes: map[string]model.RouteUpdate{}}
	r.Engine = engine.New(engine.Config{
		Solver: solver.Options{Iterations: 300, Threads: 1}, Limits: limits,
		Solve: func(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
			r.largest = max(r.largest, len(p.Vehicles))
			return solver.Solve(ctx, p, options)
		},
	})
	setup := model.Setup{Travel: &model.Travel{Model: model.Euclidean}, Settings: &model.FleetSettings{LockHorizonS: new(0.0)}}
	for i := range vans {
		setup.Vehicles = append(setup.Vehicles, van(fmt.Sprint("van-", i), 1000*float64(i)))
	}
	r.send(fleet.Setup, setup)
	return r
}

func van(id string, x float64) model.Vehicle {
	return model.Vehicle{ID: id, Start: at(x), Capacity: model.Load{"seats": 3}}
}

func (r *road) send(kind fleet.Kind, message any) {
	body, err := json.Marshal(message)
	testenv.Must(r.t, err)
	effect, err := r.state.Apply(fleet.Event{Kind: kind, Sequence: r.state.Sequence() + 1, Position: r.state.Sequence() + 1, Time: now, Body: body})
	if err != nil || effect.Errors != nil && kind != fleet.Assign && effect.RejectedOrder == 0 {
		r.t.Fatal(err, effect.Errors)
	}
	r.rejections = append(r.rejections, effect.Errors...)
	if effect.Plan != nil {
		r.plan = *effect.Plan
	}
	for _, status := range effect.Statuses {
		r.statuses[status.Demand] = status
	}
	for _, route := range effect.Routes {
		r.routes[route.Vehicle] = route
	}
	changes, err := r.state.Changes()
	testenv.Must(r.t, err)
	testenv.Must(r.t, r.Apply(changes))
}

func (r *road) book(demands ...model.Demand) { r.send(fleet.Demands, model.Batch{Demands: demands}) }

func (r *road) publish(p *fleet.Proposal) {
	_, err := verify.Plan(p.Problem, p.Plan)
	testenv.Must(r.t, err)
	r.send(fleet.Plan, json.RawMessage(r.state.Review(p).Record))
}

func (r *road) answer() *fleet.Proposal {
	a, err := r.Answer(r.t.Context(), now, 0, nil)
	testenv.Must(r.t, err)
	r.publish(a.Proposal)
	r.Accepted(a)
	return a.Proposal
}

func (r *road) search() *engine.Search {
	s := r.NewSearch(now, nil)
	testenv.Must(r.t, s.Run(r.t.Context()))
	return s
}

// improve publishes all of a search's improvements, and returns the number of routes in each.
func (r *road) improve(s *engine.Search) (routes []int) {
	for {
		p, err := r.Improvement(r.t.Context(), s, now)
		if testenv.Must(r.t, err); p == nil {
			return routes
		}
		r.publish(p)
		routes = append(routes, len(p.Problem.Vehicles))
	}
}

func (r *road) wantOn(demand, vehicle string) {
	r.t.Helper()
	if status := r.statuses[demand]; len(status.Legs) != 1 || status.Legs[0].Vehicle != vehicle {
		r.t.Errorf("%s is not on %s: %+v", demand, vehicle, status)
	}
}

func TestAnAnswerSolvesAFewVehiclesAndProposesOne(t *testing.T) {
	r := newRoad(t, 500, engine.DefaultLimits)
	r.book(ride("a", 321_100, 321_900))
	p := r.answer()
	r.wantOn("a", "van-321")
	if r.largest != engine.DefaultLimits.Candidates || len(p.Problem.Vehicles) != 1 || r.Pending() {
		t.Errorf("it solved %d vehicles and proposed %d, and pending is %v", r.largest, len(p.Problem.Vehicles), r.Pending())
	}
}

func TestAFarVehicleIsFoundWhenNoOtherIsEligible(t *testing.T) {
	r := newRoad(t, 500, engine.DefaultLimits)
	named, choir := ride("named", 0, 500), ride("choir", 0, 500)
	named.Vehicles, choir.Load = []string{"van-499"}, model.Load{"seats": 12}
	r.book(named, choir)
	r.answer()
	r.wantOn("named", "van-499")
	if status := r.statuses["choir"]; status.State != model.StateUnassigned || status.Reason != "capacity" {
		t.Errorf("the choir's status is %+v", status)
	}
}

func TestAVehicleThatWaitsBetweenRidesIsACandidate(t *testing.T) {
	r := newRoad(t, 50, engine.Limits{Batch: 10, Candidates: 1})
	early, late, between := ride("early", 0, -9000), ride("late", -9500, -9900), ride("between", -9000, -9500)
	late.Pickup.Window = model.Window{From: now.Add(2 * time.Hour), To: now.Add(2*time.Hour + time.Minute)}
	between.Pickup.Window = model.Window{From: now.Add(time.Hour), To: now.Add(time.Hour + time.Minute)}
	r.book(early, late)
	r.answer()
	r.book(between)
	r.answer()
	r.wantOn("between", "van-0")
}

func TestABookingOvertakesAHugeBatch(t *testing.T) {
	r := newRoad(t, 40, engine.Limits{Batch: 10, Candidates: 4})
	var batch []model.Demand
	for i := range 35 {
		batch = append(batch, ride(fmt.Sprint(i), 1000*float64(i), 1000*float64(i)+500))
	}
	r.book(batch...)
	r.book(ride("single", 39_000, 39_500))
	r.answer()
	r.wantOn("single", "van-39")
	if len(r.statuses) != 10 {
		t.Errorf("the first answer gave %d statuses", len(r.statuses))
	}
	for range 3 {
		r.answer()
	}
	if len(r.statuses) != 36 || r.Pending() {
		t.Errorf("four answers gave %d statuses, and pending is %v", len(r.statuses), r.Pending())
	}
}

func TestImprovementsAreProposedAFewRoutesAtATime(t *testing.T) {
	r := newRoad(t, 30, engine.Limits{Batch: 10, Candidates: 4, WholeSearch: 100, Routes: 2})
	r.book(ride("west", -9000, -9500), ride("east", 40_000, 40_500))
	r.answer()
	r.send(fleet.Setup, model.Setup{Vehicles: []model.Vehicle{van("near-west", -8900), van("near-east", 39_900)}})
	r.answer()
	if routes := r.improve(r.search()); !slices.Equal(routes, []int{2, 2}) {
		t.Errorf("the improvements have %v routes", routes)
	}
	r.wantOn("west", "near-west")
	r.wantOn("east", "near-east")
}

func TestAnImprovementIsRepairedForAnAnswerThatOvertookIt(t *testing.T) {
	r := newRoad(t, 1, engine.DefaultLimits)
	r.book(ride("a", 9000, 9500))
	r.answer()
	r.send(fleet.Setup, model.Setup{Vehicles: []model.Vehicle{van("near", 8900)}})
	r.answer()
	s := r.search()
	r.book(ride("b", 100, 600))
	r.answer()
	r.wantOn("a", "van-0")
	r.improve(s)
	r.wantOn("a", "near")
	r.wantOn("b", "van-0")
}

func TestTheLeastLateVehicleIsFoundWhenNoneIsOnTime(t *testing.T) {
	r := newRoad(t, 20, engine.Limits{Batch: 20, Candidates: 1})
	for i := range 15 {
		full := ride(fmt.Sprint(i), 1000*float64(i), -30_000)
		full.Load, full.Vehicles, full.Pickup.Window.To = model.Load{"seats": 3}, []string{fmt.Sprint("van-", i)}, now
		r.book(full)
		r.answer()
	}
	urgent := ride("urgent", 0, 30_000)
	urgent.Pickup.Window.To = now.Add(time.Minute)
	r.book(urgent)
	r.answer()
	r.wantOn("urgent", "van-15")
}

func TestAnAnswerPassesOverVehiclesThatTransfersTieTogether(t *testing.T) {
	for linked, want := range map[int]string{1: "van-2", 2: "van-0"} {
		r := newRoad(t, 3, engine.Limits{Batch: 10, Candidates: 3, Linked: linked})
		// Only a relay of three vans is in time for their shifts.
		setup := model.Setup{Settings: &model.FleetSettings{Settings: model.Settings{MaxDelayS: new(0.0)}, LockHorizonS: new(0.0)}}
		for i, x := range []float64{0, -10_000, -20_000} {
			v := van([]string{"van-0", "van-1", "relay"}[i], x)
			v.End, v.MaxDurationS = new(at(x)), new(2600.0)
			setup.Vehicles = append(setup.Vehicles, v)
			setup.Sites = append(setup.Sites, model.Site{ID: fmt.Sprint("hub-", i), X: &x, Y: new(0.0), Transfer: &model.Transfer{}})
		}
		far := ride("far", 0, -30_000)
		far.Vehicles = []string{"van-0", "van-1", "relay"}
		r.send(fleet.Setup, setup)
		r.book(far)
		r.answer()
		if legs := len(r.statuses["far"].Legs); legs != 3 {
			t.Fatalf("the relay has %d legs", legs)
		}
		r.book(ride("along", 0, -500))
		r.answer()
		r.wantOn("along", want)
	}
}

func TestARepairKeepsTheGroupsThatStillGain(t *testing.T) {
	r := newRoad(t, 0, engine.DefaultLimits)
	r.send(fleet.Setup, model.Setup{Vehicles: []model.Vehicle{van("west", -100_000), van("east", 100_000)}})
	r.book(ride("a", -101_000, -101_500), ride("b", 101_000, 150_000))
	r.answer()
	r.send(fleet.Setup, model.Setup{Vehicles: []model.Vehicle{van("near-a", -101_000), van("near-b", 101_000)}})
	r.answer()
	s := r.search()
	// These make the search's plan for b much worse, and touch its plan for a.
	withB, beforeA := ride("with-b", 101_000, 150_000), ride("before-a", -100_000, -100_010)
	withB.Vehicles = []string{"east"}
	r.book(withB, beforeA)
	r.answer()
	r.improve(s)
	r.wantOn("a", "near-a")
	r.wantOn("b", "east")
}
