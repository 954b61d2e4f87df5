package solver_test

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

var towns = flag.Uint64("towns", 180, "how many random towns each property is tried on")

// briefly repeats exactly, and is long enough for several generations.
var briefly = solver.Options{Iterations: 400, Threads: 1}

// A property returns an error if the solver gets a problem wrong.
type property func(context.Context, *model.Problem) error

// inTowns tries a property on one town in every few, at the start of its day and
// again when that day is under way.
func inTowns(t *testing.T, every uint64, holds property) {
	t.Helper()
	for seed := uint64(0); seed < *towns; seed += every {
		g := anyTown(seed)
		try := func(when string) {
			if err := g.Validate(); err != nil {
				t.Fatalf("town %d %s is not valid: %v", seed, when, err)
			}
			if err := holds(t.Context(), &g.Problem); err != nil {
				text, _ := json.Marshal(&g.Problem)
				t.Fatalf("town %d %s: %v\n%s", seed, when, err, text)
			}
		}
		try("at the start")
		result, err := solveAndVerify(t.Context(), &g.Problem, briefly)
		if err != nil {
			t.Fatalf("town %d: %v", seed, err)
		}
		g.drive(&result.Front[result.Chosen])
		try("under way")
	}
}

// solveAndVerify also checks that no plan of the front beats another, and the first answer.
func solveAndVerify(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
	var first *model.Result
	onFirst := options.OnFirst
	options.OnFirst = func(r *model.Result) {
		if first = r; onFirst != nil {
			onFirst(r)
		}
	}
	result, err := solver.Solve(ctx, p, options)
	if err != nil {
		return nil, err
	}
	if first == nil {
		return nil, fmt.Errorf("%s gave no first answer", result.Stats.Method)
	}
	if err := verify.Result(p, first); err != nil {
		return nil, fmt.Errorf("the first answer of %s: %w", result.Stats.Method, err)
	}
	if err := verify.Result(p, result); err != nil {
		return nil, fmt.Errorf("%s: %w", result.Stats.Method, err)
	}
	return result, nil
}

func TestEveryPlanKeepsTheRulesAndThePromises(t *testing.T) { inTowns(t, 1, keepsRules) }

func keepsRules(ctx context.Context, p *model.Problem) error {
	for _, options := range []solver.Options{{Method: solver.Insertion}, briefly, {Iterations: 200, Threads: 3, Seed: 1}} {
		result, err := solveAndVerify(ctx, p, options)
		if err != nil {
			return err
		}
		for _, plan := range result.Front {
			for _, u := range plan.Unassigned {
				if isPlanned(p, u.Demand) {
					return fmt.Errorf("%s drops %s, which stands in a plan", result.Stats.Method, u.Demand)
				}
			}
		}
	}
	return nil
}

func isPlanned(p *model.Problem, demand string) bool {
	return slices.ContainsFunc(p.Vehicles, func(v model.Vehicle) bool {
		return slices.ContainsFunc(v.Plan, func(s model.Step) bool { return s.Demand == demand })
	})
}

func TestPlansInForceThatCannotBeKeptAreRepaired(t *testing.T) {
	for seed := range *towns {
		g := anyTown(seed)
		result, err := solveAndVerify(t.Context(), &g.Problem, solver.Options{Method: solver.Insertion})
		if err != nil {
			t.Fatalf("town %d: %v", seed, err)
		}
		g.drive(&result.Front[0])
		if g.upset(); g.Validate() != nil {
			continue // A collect is locked, and its drop was in a plan that is lost.
		}
		_, err = solveAndVerify(t.Context(), &g.Problem, solver.Options{Iterations: 100, Threads: 1})
		// A load that cannot be refused may have lost its only way.
		if stuck := errors.As(err, new(model.Errors)) && g.rates["closed roads"] > 0; err != nil && !stuck {
			text, _ := json.Marshal(&g.Problem)
			t.Fatalf("town %d: %v\n%s", seed, err, text)
		}
	}
}

func TestASeedRepeatsAndLeavesTheProblemAlone(t *testing.T) { inTowns(t, 4, repeats) }

func repeats(ctx context.Context, p *model.Problem) error {
	before, _ := json.Marshal(p)
	var results [2]*model.Result
	for i := range results {
		var err error
		if results[i], err = solver.Solve(ctx, p, solver.Options{Iterations: 300, Threads: 1, Seed: 7}); err != nil {
			return err
		}
	}
	if after, _ := json.Marshal(p); !slices.Equal(before, after) {
		return fmt.Errorf("the problem was %s", before)
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		return fmt.Errorf("one seed gave %+v, then %+v", results[0], results[1])
	}
	return nil
}

func TestCancellationGivesAValidPlan(t *testing.T) { inTowns(t, 3, survivesCancellation) }

// survivesCancellation gives a budget that only cancellation can end.
func survivesCancellation(ctx context.Context, p *model.Problem) error {
	for _, phase := range []solver.Phase{solver.PhaseTravel, solver.PhaseRepair, solver.PhaseSearch} {
		ctx, cancel := context.WithCancel(ctx)
		_, err := solveAndVerify(ctx, p, solver.Options{Iterations: 1 << 30, Threads: 2, OnPhase: func(began solver.Phase) func() {
			if began == phase {
				go cancel()
			}
			return func() {}
		}})
		cancel()
		if err != nil {
			return fmt.Errorf("cancelled in %s: %w", phase, err)
		}
	}
	return nil
}

func TestSearchAndWarmStartsLoseNothing(t *testing.T) { inTowns(t, 3, losesNothing) }

func losesNothing(ctx context.Context, given *model.Problem) error {
	p := *given
	p.Settings.ReassignCost = nil // It buys calm with cost.
	if p.Settings.Policy == model.Balanced {
		p.Settings.Policy = model.Punctual // What is balanced depends on the rest of the front.
	}
	var last *model.Result
	for i, options := range []solver.Options{{Method: solver.Insertion}, briefly, {Iterations: 1, Threads: 1}} {
		if i == 2 {
			options.Warm = outlines(last)
		}
		result, err := solveAndVerify(ctx, &p, options)
		if err != nil {
			return err
		}
		if last != nil && compareChosen(&p, result, last) > 0 {
			now, before := result.Front[result.Chosen], last.Front[last.Chosen]
			return fmt.Errorf("solve %d gives %+v without %v, after %+v without %v", i, now.Objectives, now.Unassigned, before.Objectives, before.Unassigned)
		}
		last = result
	}
	return nil
}

func outlines(r *model.Result) []model.Outline {
	warm := []model.Outline{r.Front[r.Chosen].Outline()}
	for i := range r.Front {
		if i != r.Chosen {
			warm = append(warm, r.Front[i].Outline())
		}
	}
	return warm
}

// compareChosen is negative if a's plan is the better: by who is left out, then
// by what the policy puts first.
func compareChosen(p *model.Problem, a, b *model.Result) int {
	left := func(plan *model.Plan) (standings []int) {
		for _, u := range plan.Unassigned {
			d := &p.Demands[slices.IndexFunc(p.Demands, func(d model.Demand) bool { return d.ID == u.Demand })]
			standing := d.Priority
			if !d.PickedUpAt.IsZero() {
				standing += 200
			} else if !d.PromisedPickup.IsZero() {
				standing += 100
			}
			standings = append(standings, standing)
		}
		slices.Sort(standings)
		slices.Reverse(standings)
		return standings
	}
	x, y := &a.Front[a.Chosen], &b.Front[b.Chosen]
	worse := x.Objectives.TotalDelayS - y.Objectives.TotalDelayS
	dearer := x.Objectives.Cost + x.Objectives.TimeCost - y.Objectives.Cost - y.Objectives.TimeCost
	switch p.Settings.Policy {
	case model.Cheapest:
		worse = dearer
	case model.Weighted:
		worse = dearer + model.DelayCost*worse
	default:
	}
	const rounding = 0.1
	return cmp.Or(slices.Compare(left(x), left(y)), cmp.Compare(worse, rounding))
}

func TestAWarmStartFromAnotherProblemDoesNoHarm(t *testing.T) {
	// Every town has the same ids, so the last one's front names work that seems to fit.
	options := solver.Options{Iterations: 100, Threads: 1}
	inTowns(t, 2, func(ctx context.Context, p *model.Problem) error {
		result, err := solveAndVerify(ctx, p, options)
		if err == nil {
			options.Warm = outlines(result)
		}
		return err
	})
}

// The van has no way home from its locked stop but through the delivery, which the
// warm start lacks. So that start fails at the van, before the cab's route is looked at.
func TestNothingRemainsOfAWarmStartThatFails(t *testing.T) {
	p, err := model.DecodeProblem([]byte(`{"now": "2026-03-02T08:00:00Z", "sites": [{"id": "a"}, {"id": "b"}, {"id": "c"}],
		"travel": {"model": "matrix", "distances_m": [[0, 9, 9], [null, 0, 9], [9, 9, 0]], "durations_s": [[0, 1, 1], [null, 0, 1], [1, 1, 0]]},
		"vehicles": [
			{"id": "van", "start": {"site": "a"}, "end": {"site": "a"}, "capacity": {"seats": 2}, "plan": [
				{"type": "pickup", "demand": "first", "locked": true}, {"type": "delivery", "demand": "first"},
				{"type": "pickup", "demand": "second"}, {"type": "delivery", "demand": "second"}]},
			{"id": "cab", "start": {"site": "c"}, "capacity": {"seats": 2}}],
		"demands": [
			{"id": "first", "pickup": {"site": "b"}, "delivery": {"site": "c"}},
			{"id": "second", "pickup": {"site": "c"}, "delivery": {"site": "a"}}]}`))
	if err != nil {
		t.Fatal(err)
	}
	warm := model.Outline{"cab": {{Type: model.Pickup, Demand: "second"}, {Type: model.Delivery, Demand: "second"}}}
	if _, err := solveAndVerify(t.Context(), p, solver.Options{Iterations: 1, Threads: 1, Warm: []model.Outline{warm}}); err != nil {
		t.Error(err)
	}
}

func TestEachReasonIsTheFirstThatApplies(t *testing.T) { inTowns(t, 2, givesRightReasons) }

func givesRightReasons(ctx context.Context, p *model.Problem) error {
	result, err := solveAndVerify(ctx, p, solver.Options{Method: solver.Insertion})
	if err != nil {
		return err
	}
	for _, u := range result.Front[0].Unassigned {
		d := p.Demands[slices.IndexFunc(p.Demands, func(d model.Demand) bool { return d.ID == u.Demand })]
		want, err := reasonsFor(ctx, p, &d)
		if err != nil {
			return err
		}
		if !slices.Contains(want, u.Reason) || u.Message == "" {
			return fmt.Errorf("%+v, want one of %v with a message", u, want)
		}
	}
	return nil
}

// reasonsFor returns the reasons that a demand may be given. It finds whether the
// demand is possible alone by solving for it alone.
func reasonsFor(ctx context.Context, p *model.Problem, d *model.Demand) ([]model.Reason, error) {
	alone := *p
	alone.Demands, alone.Vehicles = []model.Demand{*d}, nil
	eligible := false
	for _, v := range p.Vehicles {
		fits := d.Allows(&v)
		eligible = eligible || fits
		for dimension, amount := range d.Size() {
			fits = fits && amount <= v.Capacity[dimension]
		}
		v.Onboard, v.Plan = nil, nil
		if fits {
			alone.Vehicles = append(alone.Vehicles, v)
		}
	}
	switch {
	case !eligible:
		return []model.Reason{model.NoEligibleVehicle}, nil
	case alone.Vehicles == nil:
		return []model.Reason{model.NoCapacity}, nil
	}
	result, err := solveAndVerify(ctx, &alone, briefly)
	switch {
	case err != nil:
		return nil, err
	case len(result.Front[0].Unassigned) == 0:
		return []model.Reason{model.FleetBusy}, nil
	}
	want := []model.Reason{model.NoTime}
	if p.Travel.Model == model.MatrixModel {
		want = append(want, model.Unreachable)
	}
	if slices.ContainsFunc(p.Vehicles, func(v model.Vehicle) bool { return len(v.Onboard)+len(v.Plan) > 0 }) {
		// Work that cannot be refused may have stretched a shift.
		want = append(want, model.FleetBusy)
	}
	return want, nil
}
