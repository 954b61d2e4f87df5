package solver_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

func score(r *model.Result) float64 {
	o := r.Front[r.Chosen].Objectives
	return o.Cost + o.TimeCost
}

// searchedFleet returns a small fleet, and a memory of searches that were never put in force.
func searchedFleet(t *testing.T) (f *liveFleet, memory *solver.Memory, last *model.Result) {
	t.Helper()
	f, memory = newLiveFleet(t, 1, 16, 30), solver.NewMemory(nil)
	for seed := range uint64(8) {
		last = f.solve(&f.Problem, solver.Options{Iterations: 300, Threads: 1, Seed: seed, Memory: memory})
	}
	return f, memory, last
}

func TestAMemoryKeepsWhatWasNotPutInForce(t *testing.T) {
	f, memory, last := searchedFleet(t)
	for name, memory := range map[string]*solver.Memory{"itself": memory, "its outlines": solver.NewMemory(memory.Outlines())} {
		got := f.solve(&f.Problem, solver.Options{Iterations: 1, Threads: 1, Memory: memory})
		if score(got) > 1.01*score(last) || got.Stats.WarmStarts < 2 || len(got.Front) < 2 {
			t.Errorf("from %s: a score of %.0f after %.0f, %d warm starts, a front of %d", name, score(got), score(last), got.Stats.WarmStarts, len(got.Front))
		}
	}
	if cold := f.solve(&f.Problem, solver.Options{Iterations: 1, Threads: 1}); score(cold) < 1.05*score(last) {
		t.Errorf("with no memory the score is %.0f, too near %.0f to show anything", score(cold), score(last))
	}
}

func TestTheFrontOfShortSolvesTradesCostAgainstTime(t *testing.T) {
	_, _, last := searchedFleet(t)
	chosen := last.Front[last.Chosen].Objectives
	cheaper := slices.ContainsFunc(last.Front, func(p model.Plan) bool { return p.Objectives.Cost < chosen.Cost })
	quicker := slices.ContainsFunc(last.Front, func(p model.Plan) bool { return p.Objectives.TimeCost < chosen.TimeCost })
	if !cheaper || !quicker {
		t.Errorf("a cheaper plan: %v, a quicker one: %v", cheaper, quicker)
	}
}

func TestOutlinesAreACopyWithTheChosenPlanFirst(t *testing.T) {
	f, memory, last := searchedFleet(t)
	for _, steps := range memory.Outlines()[0] {
		clear(steps)
	}
	got, want := memory.Outlines()[0], last.Front[last.Chosen].Outline()
	for _, v := range f.Vehicles {
		if steps, known := got[v.ID]; !known || !slices.Equal(steps, want[v.ID]) {
			t.Errorf("%s has %v, want %v", v.ID, steps, want[v.ID])
		}
	}
}

func TestNeighbourhoodsAddUpToTheFleet(t *testing.T) {
	f, memory, gains := newLiveFleet(t, 2, 40, 30), solver.NewMemory(nil), map[string]float64{}
	for range 40 {
		f.book(1)
		for part, gain := range f.search(50, solver.Options{Iterations: 200, Memory: memory}).Stats.Gains.ByPart() {
			gains[part] += gain
		}
	}
	if gains["lns"] == 0 || gains["crossover"] == 0 || gains["transfers"] == 0 || f.book(0).Objectives.Transfers == 0 {
		t.Errorf("the gains are %v, with %d transfers", gains, f.book(0).Objectives.Transfers)
	}
	for i, outline := range memory.Outlines() {
		if len(outline) != len(f.Vehicles) {
			t.Errorf("outline %d has %d vehicles of %d", i, len(outline), len(f.Vehicles))
		}
	}
}

func TestAMemoryForgetsVehiclesThatAreLongGone(t *testing.T) {
	p, memory := rushHour(2, 2, false), solver.NewMemory([]model.Outline{{"gone": {{Type: model.Pickup, Demand: "old"}}}})
	for range 1100 {
		if _, err := solver.Solve(t.Context(), p, solver.Options{Iterations: 1, Threads: 1, Memory: memory}); err != nil {
			t.Fatal(err)
		}
	}
	for _, outline := range memory.Outlines() {
		if got := slices.Sorted(maps.Keys(outline)); !slices.Equal(got, []string{"v0", "v1"}) {
			t.Errorf("it knows %v", got)
		}
	}
}

// One memory meets every town, so it also holds routes from other problems with the same ids.
func TestAMemoryIsSoundWhateverChanges(t *testing.T) {
	options := briefly
	options.Iterations, options.Memory = 100, solver.NewMemory(nil)
	for seed := uint64(0); seed < *towns; seed += 2 {
		g := newTown(seed)
		for round := range 2 {
			var result *model.Result
			for range 2 {
				var err error
				if result, err = keepsWork(t, &g.Problem, options); err != nil {
					t.Fatalf("town %d, round %d: %v", seed, round, err)
				}
			}
			g.drive(&result.Front[result.Chosen])
			g.addVehicle()
			added := &g.Vehicles[len(g.Vehicles)-1] // It may be a twin of one that has work.
			added.Onboard, added.Plan = nil, nil
		}
	}
	if n := len(options.Memory.Outlines()); n > 6 {
		t.Errorf("the memory has %d outlines", n)
	}
}

// keepsWork verifies a solve, and that it serves all that its first plan was bound to.
func keepsWork(t *testing.T, p *model.Problem, options solver.Options) (*model.Result, error) {
	t.Helper()
	if err := p.Validate(); err != nil {
		return nil, err
	}
	var first *model.Result
	options.OnFirst = func(r *model.Result) { first = r }
	result, err := solveAndVerify(t.Context(), p, options)
	if err != nil {
		return nil, err
	}
	for _, left := range result.Front[result.Chosen].Unassigned {
		was := slices.ContainsFunc(first.Front[0].Unassigned, func(u model.Unassigned) bool { return u.Demand == left.Demand })
		if !was && isPlanned(p, left.Demand) {
			return nil, errors.New(left.Demand + " was planned and is left out")
		}
	}
	return result, nil
}

func TestSolvesWithAMemoryRepeat(t *testing.T) {
	_, one, first := searchedFleet(t)
	_, other, second := searchedFleet(t)
	if !reflect.DeepEqual(first, second) || !reflect.DeepEqual(one.Outlines(), other.Outlines()) {
		t.Error("the same seeds gave different results")
	}
}

func TestGainsAddUpAndSkipPartsThatAreOff(t *testing.T) {
	f := newLiveFleet(t, 1, 16, 30)
	f.Settings.ReassignCost, f.Settings.MaxDelayS = nil, new(0.0)
	f.Settings.WaitCost, f.Settings.RideCost = new(2.0), new(0.5)
	first := f.solve(&f.Problem, solver.Options{FirstOnly: true})
	for _, off := range []solver.Part{solver.PartPopulation, solver.PartCrossover, solver.PartTransfers} {
		for _, memory := range []*solver.Memory{nil, solver.NewMemory(nil)} {
			t.Run(fmt.Sprint(off, " memory ", memory != nil), func(t *testing.T) {
				got := f.solve(&f.Problem, solver.Options{Iterations: 1500, Threads: 1, Memory: memory, Without: []solver.Part{off}})
				var sum float64
				for _, gain := range got.Stats.Gains.ByPart() {
					sum += gain
				}
				// The final times may save a little that the search does not see.
				if want := score(first) - score(got); math.Abs(sum-want) > 0.05*want || got.Stats.Gains.ByPart()[string(off)] != 0 {
					t.Errorf("the gains are %v, and the plan is %.0f better", got.Stats.Gains, want)
				}
			})
		}
	}
}
