package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/bench/transfers"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
	"github.com/baton-dispatch/baton/pkg/solver/internal/search"
)

// boiling accepts nearly every step.
var acceptAll = search.StepOptions{Temperature: 1e4}

// startLNS returns a search whose current plan is a problem's first.
func startLNS(p *model.Problem) (*instance.Instance, *search.LNS, error) {
	in, err := instance.Compile(p)
	if err != nil {
		return nil, nil, err
	}
	s, err := startLNSOn(in)
	return in, s, err
}

func startLNSOn(in *instance.Instance) (*search.LNS, error) {
	s := search.NewLNS(search.NewNeighbours(in), rand.New(rand.NewPCG(1, 1)))
	if err := s.LoadCommitted(); err != nil {
		return nil, err
	}
	s.SetWeights(search.Weights{Delay: 3, Time: 1})
	if in.HasBreaks {
		s.Reset(s.Stops(), nil) // Where breaks are placed depends on the weights.
	}
	s.SequentialInsertion()
	s.EnableInsertionBounds()
	s.Start()
	return s, nil
}

// fromScratch returns an editor with the given work, or nil if that breaks a rule.
func fromScratch(in *instance.Instance, work [][]instance.Stop) *routing.Editor {
	e := routing.NewEditor(in, nil)
	e.SetPrices(routing.Prices{Demand: 3, Site: 3, Time: 1})
	if e.Reset(work, nil) != instance.None {
		return nil
	}
	for v := range work {
		if len(e.Routes[v].Nodes) != len(work[v])+2 {
			return nil
		}
	}
	return e
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-4 }

// matchesFreshTiming checks a plan that edits have made against the same one timed afresh.
func matchesFreshTiming(in *instance.Instance, got *routing.Solution) error {
	want := fromScratch(in, got.Stops())
	switch {
	case want == nil:
		return errors.New("the plan is infeasible")
	case !near(got.Cost, want.Cost) || !near(got.Penalty, want.Penalty) || !near(got.Delay, want.Delay) || math.Abs(got.TimeCost-want.TimeCost) > 0.01:
		return fmt.Errorf("the totals are %+v, want %+v", got.Totals, want.Totals)
	case !slices.Equal(slices.Sorted(slices.Values(got.Unassigned)), want.Unassigned):
		return fmt.Errorf("the plan leaves out %v, want %v", got.Unassigned, want.Unassigned)
	}
	for v, route := range want.Routes {
		same := func(a, b routing.Node) bool { return near(a.Start, b.Start) && near(a.Departure, b.Departure) }
		if !slices.EqualFunc(got.Routes[v].Nodes, route.Nodes, same) || !route.HasTransfers() && got.Hashes[v] != want.Hashes[v] {
			return fmt.Errorf("route %d is %+v, want %+v", v, got.Routes[v], route)
		}
	}
	return nil
}

func TestStepsAgreeWithTimingFromScratch(t *testing.T) {
	inTowns(t, 2, func(_ context.Context, p *model.Problem) error {
		in, s, err := startLNS(p)
		for step := 0; err == nil && step < 60 && len(p.Demands) > 0; step++ {
			s.Step(acceptAll)
			err = matchesFreshTiming(in, &s.Solution)
		}
		return err
	})
}

func TestDeferredStepsAgreeWithTimingFromScratch(t *testing.T) {
	for _, maxDelayS := range []*float64{new(0.0), nil} {
		p := transfers.Towns(1, 30)[0].Problem
		p.Settings.MaxDelayS, p.Sites[0].Transfer.Storage = maxDelayS, model.Load{"parcels": 4}
		for i := range len(p.Demands) / 2 {
			p.Demands[i].MaxRideS = new(2400.0)
		}
		in, s, err := startLNS(p)
		for step := 0; err == nil && step < 500; step++ {
			s.Step(search.StepOptions{Temperature: 300})
			err = matchesFreshTiming(in, &s.Solution)
		}
		if err != nil {
			t.Fatal(err)
		}
		if !slices.ContainsFunc(vehiclesOf(in), func(v int32) bool { return len(s.LinkedByTransfers(nil, v)) >= 6 }) {
			t.Error("no six routes are linked by transfers")
		}
	}
}

func TestCrossoverAgreesWithTimingFromScratch(t *testing.T) {
	children := 0
	inTowns(t, 2, func(_ context.Context, p *model.Problem) error {
		in, s, err := startLNS(p)
		for round := 0; err == nil && round < 4 && len(p.Demands) > 0; round++ {
			donor := s.Clone()
			for range 20 {
				s.Step(acceptAll)
			}
			parent := s.Clone()
			if s.RouteCrossover(donor) != nil {
				children++
				err = matchesFreshTiming(in, &s.Solution)
			}
			s.CopyFrom(parent)
		}
		return err
	})
	if children < 20 {
		t.Errorf("only %d crossovers gave a child", children)
	}
}

// plainTown has hard windows and no flags, which is where the screen is exact.
func plainTown(seed uint64) *model.Problem {
	g := newTown(seed)
	g.Settings.MaxDelayS, g.Settings.MaxTransfers = new(0.0), new(0)
	for i := range g.Vehicles {
		g.Vehicles[i].MaxDurationS = nil
	}
	for i := range g.Demands {
		g.Demands[i].MaxRideS, g.Demands[i].MaxDelayS, g.Demands[i].MaxTransfers = nil, nil, nil
	}
	return &g.Problem
}

// cheapestInsertion tries every place for a demand, and returns the least cost of a plan.
func cheapestInsertion(in *instance.Instance, plan *routing.Solution, demand int32) float64 {
	least, d := math.Inf(1), &in.Demands[demand]
	for v, stops := range plan.Stops() {
		for i := 0; i <= len(stops) && d.Allows(int32(v)); i++ {
			for j := i; j <= len(stops); j++ {
				work := plan.Stops()
				work[v] = slices.Insert(slices.Insert(work[v], j, d.Delivery), i, d.Pickup)
				if e := fromScratch(in, work); e != nil {
					least = min(least, e.Cost+e.TimeCost)
				}
			}
		}
	}
	return least
}

func TestInsertionFindsTheCheapestPosition(t *testing.T) {
	for seed := range *towns / 2 {
		in, err := instance.Compile(plainTown(seed))
		if err != nil {
			t.Fatal(err)
		}
		// In half of the towns, an arc costs more or less than its length.
		for v := 0; seed%2 == 1 && v < len(in.Vehicles); v++ {
			in.Vehicles[v].CostPerMetre = 0.5 + float64(in.Vehicles[v].Class%3)
		}
		s, err := startLNSOn(in)
		if err != nil {
			t.Fatal(err)
		}
		for demand := range int32(len(in.Demands)) {
			s.Step(acceptAll)
			mark := s.Begin()
			if !in.Travel.Geometric() || !s.Remove([]int32{demand}) {
				break
			}
			want, got := cheapestInsertion(in, &s.Solution, demand), math.Inf(1)
			s.BlinkRate = 0
			if s.Insert(demand, &routing.Query{Vehicles: vehiclesOf(in), Bound: got, MaxAttempts: 1}) {
				got = s.Cost + s.TimeCost
			}
			if got != want && math.Abs(got-want) > 0.01 {
				t.Fatalf("town %d, demand %d: the plan costs %v, and could cost %v", seed, demand, got, want)
			}
			s.Rollback(mark)
		}
	}
}

func vehiclesOf(in *instance.Instance) (all []int32) {
	for v := range in.Vehicles {
		all = append(all, int32(v))
	}
	return all
}

func TestSeveralThreadsKeepTheRules(t *testing.T) {
	inTowns(t, 3, func(ctx context.Context, p *model.Problem) error {
		_, err := solveAndVerify(ctx, p, solver.Options{Iterations: 1500, Threads: 4})
		return err
	})
	if _, err := solveAndVerify(t.Context(), rushHour(150, 30, false), solver.Options{Iterations: 8000, Threads: 4}); err != nil {
		t.Error(err)
	}
}

func TestAPanicOfAnyWorkerReachesTheCaller(t *testing.T) {
	in, s, err := startLNS(rushHour(10, 3, false))
	if err != nil {
		t.Fatal(err)
	}
	parallel := search.NewParallelLNS([]*search.LNS{s, search.NewLNS(search.NewNeighbours(in), rand.New(rand.NewPCG(2, 2)))})
	var calls atomic.Int32
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "broken schedule") || calls.Load() != 2 {
			t.Errorf("recovered %q after %d calls", cause, calls.Load())
		}
	}()
	parallel.Run(search.Run{From: s.Clone(), Cooling: func(int, search.RunState) (search.StepOptions, bool) {
		calls.Add(1)
		panic("broken schedule")
	}})
}

func TestCheapestInsertionGivesTheLastSeatToTheCheapestDemand(t *testing.T) {
	p, err := model.DecodeProblem([]byte(`{"now": "2026-03-02T08:00:00Z", "travel": {"model": "euclidean"}, "settings": {"max_delay_s": 0},
		"vehicles": [{"id": "car", "start": {"x": 0, "y": 0}, "capacity": {"seats": 2}, "onboard": ["aboard"]}],
		"demands": [
			{"id": "aboard", "pickup": {"x": 0, "y": 0}, "delivery": {"x": 9000, "y": 0}},
			{"id": "far", "pickup": {"x": 0, "y": 100, "window": {"to": "2026-03-02T08:01:00Z"}}, "delivery": {"x": 0, "y": 5000}},
			{"id": "near", "pickup": {"x": 100, "y": 0, "window": {"to": "2026-03-02T08:01:00Z"}}, "delivery": {"x": 5000, "y": 0}}]}`))
	if err != nil {
		t.Fatal(err)
	}
	for method, want := range map[solver.Method]string{solver.Insertion: "near", solver.Hybrid: "far"} {
		var left []model.Unassigned
		options := solver.Options{Method: method, Iterations: 1, OnFirst: func(r *model.Result) { left = r.Front[0].Unassigned }}
		if _, err := solver.Solve(t.Context(), p, options); err != nil || len(left) != 1 || left[0].Demand != want {
			t.Errorf("the first answer of %s leaves out %v (%v), want %s", method, left, err, want)
		}
	}
}
