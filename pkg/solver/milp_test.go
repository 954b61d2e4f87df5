package solver

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// twoVillages has, 50 km apart, two vans at one depot and two demands that lie
// one after the other on a road. Serving a village in that order takes 4 km, and
// in the other 8.
func twoVillages(t *testing.T) *evolution {
	t.Helper()
	p := &model.Problem{Travel: model.Travel{Model: model.Euclidean}}
	for village := range 2 {
		at := func(km int) model.Place {
			return model.Place{X: new(1000.0 * float64(km)), Y: new(5e4 * float64(village))}
		}
		for i := range 2 {
			id := fmt.Sprint(village, i)
			p.Vehicles = append(p.Vehicles, model.Vehicle{ID: id, Start: at(0), Capacity: model.Load{"seats": 1}})
			p.Demands = append(p.Demands, model.Demand{ID: id, Pickup: model.Task{Place: at(2*i + 1)}, Delivery: model.Task{Place: at(2*i + 2)}})
		}
	}
	s, err := newSession(t.Context(), p, Options{Time: time.Hour})
	if err == nil {
		err = highs.Wait(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	return s.newEvolution(t.Context(), planOf(t, s, []int32{0, 1}, []int32{3, 2}), 0)
}

// planOf gives the first van of each village some demands, in order.
func planOf(t *testing.T, s *session, villages ...[]int32) *routing.Solution {
	t.Helper()
	work := make([][]instance.Stop, len(s.in.Vehicles))
	for village, demands := range villages {
		for _, d := range demands {
			work[2*village] = append(work[2*village], s.in.Demands[d].Pickup, s.in.Demands[d].Delivery)
		}
	}
	if !s.lns.LoadRepaired(work) {
		t.Fatal("the plan is infeasible")
	}
	return s.lns.Clone()
}

func TestRecombiningTakesTheBestRoutesOfTwoPlans(t *testing.T) {
	e := twoVillages(t)
	e.pool = newRoutePool(e.in, e.weights)
	e.pool.record(planOf(t, e.session, []int32{1, 0}, []int32{2, 3}), []int32{0, 2})
	e.improveWithMILP(t.Context(), 0.5, e.setPartitioning)
	if got := e.incumbent().plan.Cost; math.Round(got) != 8000 {
		t.Errorf("the incumbent costs %v, want 8000", got)
	}
}

func TestRecombiningServesWhatOnlyAnotherPlanServed(t *testing.T) {
	e := twoVillages(t)
	e = e.newEvolution(t.Context(), planOf(t, e.session, []int32{0, 1}, nil), 0)
	e.pool = newRoutePool(e.in, e.weights)
	e.pool.record(planOf(t, e.session, nil, []int32{2, 3}), []int32{2})
	e.improveWithMILP(t.Context(), 0.5, e.setPartitioning)
	if got := e.incumbent().plan; len(got.Unassigned) > 0 || math.Round(got.Cost) != 8000 {
		t.Errorf("the incumbent leaves out %v and costs %v, want nobody and 8000", got.Unassigned, got.Cost)
	}
}

func TestReroutingMendsAGroup(t *testing.T) {
	e := twoVillages(t)
	e.improveWithMILP(t.Context(), 0.5, e.reroute)
	if got := e.incumbent().plan.Cost; math.Round(got) != 8000 {
		t.Errorf("the incumbent costs %v, want 8000", got)
	}
}

func TestPartitioningChoosesRoutesPooledInAnEarlierSolve(t *testing.T) {
	vehicles, memory := []int32{0, 2}, NewMemory(nil)
	memory.begin()
	earlier := twoVillages(t)
	pool := newLocalPool(earlier.session, earlier.weights, vehicles)
	pool.record(planOf(t, earlier.session, []int32{1, 0}, []int32{2, 3}), vehicles)
	pool.store(memory)

	e := twoVillages(t)
	pool = newLocalPool(e.session, e.weights, vehicles)
	pool.load(memory)
	e.partition(t.Context(), pool, time.Minute)
	if got, gain := e.incumbent().plan.Cost, e.gains[PartHiGHS]; math.Round(got) != 8000 || math.Round(gain) != 4000 {
		t.Errorf("the incumbent costs %v after a gain of %v, want 8000 and 4000", got, gain)
	}
}
