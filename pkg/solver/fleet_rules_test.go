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
