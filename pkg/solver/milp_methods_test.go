package solver_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/milp"
)

// withMILP are the methods that rest on the MILP, bounded so that they repeat exactly.
var withMILP = []solver.Options{{Method: solver.Exact, Iterations: 20}, {Method: solver.Paper, Iterations: 3}}

// Towns have what the tiny problems of the package agreement lack: locks, stored
// loads, promises, and limits that work under way is forced to break.
func TestTheMILPKeepsTheRulesAndThePromises(t *testing.T) {
	inTowns(t, 1, func(ctx context.Context, p *model.Problem) error {
		if len(p.Demands) > 3 || len(p.Vehicles) > 5 {
			return nil
		}
		if in, err := instance.Compile(p); err != nil || milp.CheckSupported(in) != nil {
			return err
		}
		var proven *model.Result
		for _, options := range append(slices.Clip(withMILP), briefly) {
			result, err := solveAndVerify(ctx, p, options)
			if err != nil {
				return fmt.Errorf("%s: %w", options.Method, err)
			}
			if proven != nil && p.Settings.ReassignCost == nil && compareChosen(p, proven, result) > 0 {
				return fmt.Errorf("%s beats a proven plan", result.Stats.Method)
			}
			if options.Method == solver.Exact && *result.Stats.Proven {
				proven = result
			}
			if slices.ContainsFunc(result.Front[0].Unassigned, func(u model.Unassigned) bool { return isPlanned(p, u.Demand) }) {
				return fmt.Errorf("%s drops a demand that stands in a plan", options.Method)
			}
		}
		return nil
	})
}

func repeated(n int, format string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(items, ",")
}

func TestTheMILPMethodsRefuseALargeProblemAtOnce(t *testing.T) {
	for _, c := range []struct {
		method                  solver.Method
		vehicles, demands, hubs int
		want                    string
	}{
		{solver.Exact, 1, 13, 0, "13 demands, and the limit is 12"},
		{solver.Exact, 11, 1, 0, "11 vehicles, and the limit is 10"},
		{solver.Exact, 4, 10, 3, "25600 arcs"},
		{solver.Paper, 1, 16, 0, "16 demands, and the limit is 15"},
		{solver.Paper, 21, 1, 0, "21 vehicles, and the limit is 20"},
	} {
		s := situation{
			sites:    repeated(c.hubs, `{id: "h%d", @1, transfer: {}}`),
			vehicles: repeated(c.vehicles, `{id: "v%d", start: {@0}}`),
			demands:  repeated(c.demands, `{id: "d%d", pickup: {@1}, delivery: {@2}}`),
		}
		_, err := solver.Solve(t.Context(), s.problem(t), solver.Options{Method: c.method, OnPhase: func(phase solver.Phase) func() {
			t.Fatalf("%s began the phase %s", c.method, phase)
			return nil
		}})
		if !errors.Is(err, solver.ErrTooLarge) || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), "use method hybrid") {
			t.Errorf("%s: got %v, want %q and what to use", c.method, err, c.want)
		}
	}
}

func TestTheMILPMethodsOnSetSituations(t *testing.T) {
	const vehicle, urgent = `{id: "v", start: {@0}}`, `pickup: {@%d, window: {to: '5}}, delivery: {@0}`
	for _, s := range []struct {
		situation
		// paperFails says that the paper's method, which must serve all, finds nothing.
		paperFails bool
	}{
		{situation: situation{name: "nothing to do", vehicles: vehicle}},
		{situation: situation{name: "no vehicles", demands: `{id: "a", pickup: {@1}, delivery: {@2}}`, want: "a: no_eligible_vehicle"}},
		{situation: situation{
			name: "a hopeless demand spoils no other", settings: "max_delay_s: 0", vehicles: vehicle,
			demands: fmt.Sprintf(`{id: "a", `+urgent+`}, {id: "b", `+urgent+`}`, 5, 6), want: "v: +a -a, b: time",
		}},
		{paperFails: true, situation: situation{
			name: "either demand but not both", settings: "max_delay_s: 0", vehicles: vehicle,
			demands: fmt.Sprintf(`{id: "a", `+urgent+`}, {id: "b", priority: 1, `+urgent+`}`, 4, -5), want: "v: +b -b, a: fleet_busy",
		}},
	} {
		for _, options := range withMILP {
			result, err := solveAndVerify(t.Context(), s.problem(t), options)
			if err != nil {
				t.Fatalf("%s, by %s: %v", s.name, options.Method, err)
			}
			by := options.Method
			if by == solver.Paper && s.paperFails {
				by = solver.Insertion
			}
			if got := describe(&result.Front[result.Chosen]); got != s.want || result.Stats.Method != string(by) {
				t.Errorf("%s: got %q by %s, want %q by %s", s.name, got, result.Stats.Method, s.want, by)
			}
		}
	}
}

func TestTheMILPMethodsPriceRidersTime(t *testing.T) {
	// One vehicle for all is 1,000 cheaper, and costs one direction eight minutes.
	s := situation{
		settings: "wait_cost: 5, ride_cost: 1",
		vehicles: `{id: "v", start: {@0}, end: {@0}, fixed_cost: 1000}, {id: "w", start: {@0}, end: {@0}, fixed_cost: 1000}`,
		demands:  `{id: "a", pickup: {@0}, delivery: {@4}}, {id: "b", pickup: {@0}, delivery: {@-4}, ride_cost: 5}, {id: "c", pickup: {@0}, delivery: {@4}, ride_cost: 4}`,
	}
	for _, options := range []solver.Options{withMILP[0], {Method: solver.Paper, Iterations: 60}} {
		result, err := solveAndVerify(t.Context(), s.problem(t), options)
		if err != nil {
			t.Fatal(err)
		}
		if o := result.Front[result.Chosen].Objectives; o.Cost != 18_000 || o.TimeCost != 10*240 {
			t.Errorf("%s: got %+v, want a vehicle for each direction", options.Method, o)
		}
		if bound := result.Stats.Bound; options.Method == solver.Exact && (*bound > 20_400 || *bound < 20_399.9) {
			t.Errorf("got a bound of %v, want 20,400", *bound)
		}
		if options.Method == solver.Paper && len(result.Front) != 2 {
			t.Errorf("got %d plans, want the cheap one and the quick one", len(result.Front))
		}
	}
}

var twoErrands = situation{
	sites:    `{id: "hub", @5, transfer: {}}`,
	vehicles: `{id: "west", start: {@0}, end: {@0}}, {id: "east", start: {@10}, end: {@10}}`,
	demands:  `{id: "a", pickup: {@1}, delivery: {@2}}, {id: "b", pickup: {@9}, delivery: {@8}}`,
}

func TestCancellingTheMILPMethodsLeavesAnUnprovenPlan(t *testing.T) {
	for _, options := range withMILP {
		ctx, cancel := context.WithCancel(t.Context())
		options.OnFirst = func(*model.Result) { cancel() }
		result, err := solveAndVerify(ctx, twoErrands.problem(t), options)
		if err != nil || len(result.Front[0].Unassigned) > 0 || result.Stats.Proven != nil && *result.Stats.Proven {
			t.Errorf("%s: got %+v and error %v", options.Method, result, err)
		}
	}
}

func TestPaperGoesOnFromAnEarlierFront(t *testing.T) {
	p := twoErrands.problem(t)
	earlier, err := solveAndVerify(t.Context(), p, briefly)
	if err != nil {
		t.Fatal(err)
	}
	options := solver.Options{Method: solver.Paper, Iterations: 1, Warm: outlines(earlier), Paper: solver.PaperOptions{RandomOnly: true}}
	result, err := solveAndVerify(t.Context(), p, options)
	if err != nil || result.Stats.WarmStarts != 1 || !reflect.DeepEqual(outlines(result), outlines(earlier)) {
		t.Errorf("got %+v and error %v, want the earlier plan from the one evaluation", result, err)
	}
}
