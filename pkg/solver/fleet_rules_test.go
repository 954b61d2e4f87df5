package solver_test

import (
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/solver"
)

func TestLoadsThatMayNotMix(t *testing.T) {
	const (
		van   = `{id: "van", start: {@0}}`
		apart = `never_together: [["passenger", "goods"]]`
		crate = `, {id: "b", kind: "goods", pickup: {@1}, delivery: {@6}}`
	)
	solveEach(t, []situation{{
		name: "kinds take turns", settings: apart, vehicles: van, demands: `{id: "a", pickup: {@0}, delivery: {@5}}` + crate,
		want: "van: +a -a +b -b",
	}, {
		name: "a private ride", vehicles: van, demands: `{id: "a", private: true, pickup: {@0}, delivery: {@5}}` + crate,
		want: "van: +a -a +b -b",
	}, {
		name: "tags that are not paired", settings: `never_together: [["dog", "cat"]]`, vehicles: van,
		demands: `{id: "a", tags: ["dog"], pickup: {@0}, delivery: {@5}}` + crate,
		want:    "van: +a +b -a -b",
	}, {
		name: "two that are aboard already, and a third that waits for them to leave", settings: apart,
		vehicles: `{id: "van", start: {@0}, onboard: ["a", "b"]}`,
		demands:  `{id: "a", pickup: {@0}, delivery: {@5}}, {id: "c", pickup: {@2}, delivery: {@7}}` + crate,
		want:     "van: -a -b +c -c",
	}, {
		name: "a plan in force that mixes them is repaired", settings: apart,
		vehicles: `{id: "van", start: {@0}, plan: [{type: "pickup", demand: "a", locked: true}, {type: "pickup", demand: "b"},
			{type: "delivery", demand: "a"}, {type: "delivery", demand: "b"}]}`,
		demands: `{id: "a", pickup: {@0}, delivery: {@5}}` + crate,
		want:    "van: +a -a +b -b",
	}})
}

func TestSetup(t *testing.T) {
	door := func(id, at string) string {
		return `{id: "` + id + `", pickup: {@0}, delivery: {` + at + `, setup_s: 300, window: {to: '7}}}`
	}
	const van = `{id: "van", start: {@0}}`
	for name, s := range map[string]struct {
		demands string
		lateS   float64
	}{
		"once for one door":      {door("a", "@2") + ", " + door("b", "@2"), 0},
		"again for the next":     {door("a", "@2") + ", " + door("b", "@3"), 360},
		"none at the start":      {`{id: "a", pickup: {@0, setup_s: 300, window: {to: '0}}, delivery: {@1}}`, 0},
		"while a window is shut": {`{id: "a", pickup: {@1, setup_s: 300, window: {from: '6, to: '6}}, delivery: {@2}}`, 0},
	} {
		result, err := solveAndVerify(t.Context(), (&situation{vehicles: van, demands: s.demands}).problem(t), briefly)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := result.Front[result.Chosen].Objectives.TotalDelayS; got != s.lateS {
			t.Errorf("%s: the delay is %v s, want %v", name, got, s.lateS)
		}
	}
}

func TestBreaks(t *testing.T) {
	const (
		tea   = `{id: "van", start: {@0}, breaks: [{id: "tea", window: {from: '8, to: '12}, duration_s: 600}]`
		first = `{id: "a", pickup: {@0, window: {to: '0}}, delivery: {@10}}`
	)
	solveEach(t, []situation{{
		name: "a route that ends before it", vehicles: tea + `}`, demands: first,
		want: "van: +a -a",
	}, {
		name: "between two riders who would share", vehicles: tea + `}`, demands: first + `, {id: "b", pickup: {@9}, delivery: {@20}}`,
		want: "van: +a -a tea'10 +b -b",
	}, {
		name: "with goods aboard", vehicles: tea + `}`, demands: first + `, {id: "b", kind: "goods", pickup: {@9}, delivery: {@20}}`,
		want: "van: +a +b -a tea'10 -b",
	}, {
		name: "on the way home", vehicles: tea + `, end: {@0}}`, demands: first,
		want: "van: +a -a tea'10",
	}, {
		name: "before a ride that would span its window", vehicles: tea + `}`, demands: `{id: "a", pickup: {@0}, delivery: {@20}}`,
		want: "van: tea'8 +a -a",
	}, {
		name: "late, for a rider who is aboard", vehicles: tea + `, onboard: ["a"]}`,
		demands: `{id: "a", pickup: {@0}, delivery: {@15}}, {id: "b", pickup: {@14}, delivery: {@16}}`,
		want:    "van: -a tea'15 +b -b",
	}, {
		name:     "locked where it is",
		vehicles: tea + `, plan: [{type: "break", break: "tea", locked: true}, {type: "pickup", demand: "a"}, {type: "delivery", demand: "a"}]}`,
		demands:  `{id: "a", pickup: {@0}, delivery: {@1}}`,
		want:     "van: tea'8 +a -a",
	}, {
		name: "not for a paid driver who sets out long after it", vehicles: tea + `, duty_cost: 1}`,
		demands: `{id: "a", pickup: {@1, window: {from: '50}}, delivery: {@2}}`,
		want:    "van: +a -a",
	}})
}

func TestVehiclesAreChosenOnTheirMerits(t *testing.T) {
	const bike, ride = `{id: "bike", start: {@0}, speed_kmh: 15, distance_cost: 0.2`, `{id: "a", pickup: {@0}, delivery: {@5}}`
	const van = `}, {id: "van", start: {@0}}`
	solveEach(t, []situation{
		{name: "the cheaper metre", vehicles: bike + van, demands: ride, want: "bike: +a -a"},
		{name: "the shorter duty", vehicles: bike + `, duty_cost: 4` + van, demands: ride, want: "van: +a -a"},
		{name: "out of range", vehicles: bike + `, max_distance_m: 9999, end: {@0}` + van, demands: ride, want: "van: +a -a"},
		{name: "a load aboard is delivered all the same", vehicles: bike + `, max_distance_m: 1, onboard: ["a"]` + van, demands: ride, want: "bike: -a"},
	})
}

func TestTheSearchChoosesTheMixOfTheFleet(t *testing.T) {
	for name, c := range map[string]struct {
		car, coach string
		riders     int
		cost       float64
	}{
		"a coach by its fixed cost":    {`fixed_cost: 10000`, `fixed_cost: 60000`, 40, 61000},
		"a coach by its metres":        {`distance_cost: 1`, `distance_cost: 6`, 40, 6000},
		"a coach by its driver's time": {`duty_cost: 100`, `duty_cost: 600`, 40, 37000},
		"a coach and a car":            {`fixed_cost: 10000`, `fixed_cost: 60000`, 44, 72000},
		"two coaches":                  {`fixed_cost: 10000`, `fixed_cost: 60000`, 78, 122000},
		"cars, for too few riders":     {`fixed_cost: 10000`, `fixed_cost: 60000`, 20, 55000},
	} {
		s := situation{
			settings: `max_delay_s: 0`, demands: repeated(c.riders, `{id: "r%d", pickup: {@0, window: {to: '1}}, delivery: {@1}}`),
			vehicles: repeated(20, `{id: "car%d", start: {@0}, `+c.car+`}`) + "," +
				repeated(2, `{id: "coach%d", start: {@0}, capacity: {seats: 40}, `+c.coach+`}`),
		}
		result, err := solveAndVerify(t.Context(), s.problem(t), solver.Options{Iterations: 3000, Threads: 1})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if plan := result.Front[result.Chosen]; plan.Objectives.Cost != c.cost || len(plan.Unassigned) > 0 {
			t.Errorf("%s: got %+v, want a cost of %v", name, plan.Objectives, c.cost)
		}
	}
}

func TestARefusalNamesItsRule(t *testing.T) {
	const (
		van   = `{id: "van", start: {@0}`
		first = `{id: "a", priority: 1, pickup: {@0, window: {to: '0}}, delivery: {@9}}, `
		trip  = `pickup: {@1, window: {to: '2}}, delivery: {@5}}`
	)
	for _, s := range []situation{
		{name: "private", vehicles: van + `}`, demands: first + `{id: "b", private: true, ` + trip, want: "fleet_busy"},
		{
			name: "never_together", settings: `, never_together: [["passenger", "goods"]]`, vehicles: van + `}`,
			demands: first + `{id: "b", kind: "goods", ` + trip, want: "fleet_busy",
		},
		{name: "max_distance_m", vehicles: van + `, max_distance_m: 4999}`, demands: `{id: "b", ` + trip, want: "time"},
		{name: "setup_s", vehicles: van + `}`, demands: `{id: "b", pickup: {@1, setup_s: 61, window: {to: '2}}, delivery: {@5}}`, want: "time"},
		{name: "breaks", vehicles: van + `, breaks: [{id: "tea", window: {from: '2, to: '3}, duration_s: 600}]}`, demands: `{id: "b", ` + trip, want: "time"},
	} {
		s.settings = `max_delay_s: 0` + s.settings
		result, err := solveAndVerify(t.Context(), s.problem(t), briefly)
		if err != nil {
			t.Fatal(err)
		}
		left := result.Front[result.Chosen].Unassigned
		if len(left) != 1 || string(left[0].Reason) != s.want || !strings.Contains(left[0].Message, s.name) {
			t.Errorf("%s: got %+v, want %s with a message that names the rule", s.name, left, s.want)
		}
	}
}

func TestTheMILPRefusesByNameWhatItCannotState(t *testing.T) {
	const van, ride = `{id: "van", start: {@0}`, `{id: "a", pickup: {@1}, delivery: {@2`
	for _, s := range []situation{
		{name: "private", vehicles: van + `}`, demands: ride + `}, private: true}`},
		{name: "never_together", settings: `never_together: [["passenger", "passenger"]]`, vehicles: van + `}`, demands: ride + `}}`},
		{name: "setup_s", vehicles: van + `}`, demands: ride + `, setup_s: 5}}`},
		{name: "duty_cost", vehicles: van + `, duty_cost: 1}`, demands: ride + `}}`},
		{name: "breaks", vehicles: van + `, breaks: [{id: "tea", window: {to: '3}, duration_s: 60}]}`, demands: ride + `}}`},
	} {
		for _, method := range []solver.Method{solver.Exact, solver.Paper} {
			if _, err := solver.Solve(t.Context(), s.problem(t), solver.Options{Method: method}); err == nil || !strings.Contains(err.Error(), s.name) {
				t.Errorf("%s with %s: got %v, want an error that names the rule", method, s.name, err)
			}
		}
	}
}
