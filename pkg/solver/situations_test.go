package solver_test

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// A situation is a problem on one straight road, with the only right answer.
// Its parts are JSON with two shorthands: @3 is the place at kilometre 3, and '10
// is ten minutes after the start. Vehicles drive a kilometre a minute.
type situation struct {
	name                               string
	settings, sites, vehicles, demands string
	// want is the chosen plan, as [describe] writes it.
	want string
}

var (
	kilometreMark = regexp.MustCompile(`@-?\d+`)
	minuteMark    = regexp.MustCompile(`'-?\d+`)
	bareKey       = regexp.MustCompile(`([a-z_]+): `)
)

func (s *situation) problem(t *testing.T) *model.Problem {
	t.Helper()
	text := fmt.Sprintf(`{now: '0, travel: {model: "euclidean"}, settings: {%s}, sites: [%s], vehicles: [%s], demands: [%s]}`,
		s.settings, s.sites, s.vehicles, s.demands)
	number := func(mark string) int {
		n, _ := strconv.Atoi(mark[1:])
		return n
	}
	text = kilometreMark.ReplaceAllStringFunc(text, func(mark string) string { return fmt.Sprintf("x: %d, y: 0", 1000*number(mark)) })
	text = minuteMark.ReplaceAllStringFunc(text, func(mark string) string {
		return time.Date(2026, 3, 2, 8, number(mark), 0, 0, time.UTC).Format(`"` + time.RFC3339 + `"`)
	})
	p, err := model.DecodeProblem([]byte(bareKey.ReplaceAllString(text, `"$1": `)))
	if err != nil {
		t.Fatal(err)
	}
	for i := range p.Vehicles {
		v := &p.Vehicles[i]
		v.SpeedKmh = cmp.Or(v.SpeedKmh, new(60.0))
		if v.Capacity == nil {
			v.Capacity = model.Load{"seats": 4, "parcels": 4}
		}
	}
	return p
}

// describe writes a plan on one line. A demand has + for its pickup, > for a
// drop, < for a collect and - for its delivery. A break has its id and its minute.
func describe(plan *model.Plan) string {
	signs := map[model.StopType]string{model.Pickup: "+", model.Drop: ">", model.Collect: "<", model.Delivery: "-"}
	var parts []string
	for _, route := range plan.Routes {
		part := route.Vehicle + ":"
		for _, stop := range route.Stops {
			if stop.Demand != "" {
				part += " " + signs[stop.Type] + stop.Demand
			} else if stop.Break != "" {
				part += fmt.Sprintf(" %s'%d", stop.Break, stop.Start.Minute())
			}
		}
		parts = append(parts, part)
	}
	for _, u := range plan.Unassigned {
		parts = append(parts, fmt.Sprint(u.Demand, ": ", u.Reason))
	}
	if late := plan.Objectives.TotalDelayS; late > 0 {
		parts = append(parts, fmt.Sprintf("%.0f min late", late/60))
	}
	return strings.Join(parts, ", ")
}

func solveEach(t *testing.T, situations []situation) {
	t.Helper()
	for _, s := range situations {
		t.Run(s.name, func(t *testing.T) {
			result, err := solveAndVerify(t.Context(), s.problem(t), solver.Options{Iterations: 2000, Threads: 1})
			if err != nil {
				t.Fatal(err)
			}
			if got := describe(&result.Front[result.Chosen]); got != s.want {
				t.Errorf("got  %s\nwant %s", got, s.want)
			}
		})
	}
}

func TestWhoIsServedAndByWhom(t *testing.T) {
	const car = `{id: "car", start: {@0}}`
	solveEach(t, []situation{{
		name: "nothing to do", vehicles: car,
	}, {
		name:    "no vehicles",
		demands: `{id: "a", pickup: {@1}, delivery: {@2}}`,
		want:    "a: no_eligible_vehicle",
	}, {
		name: "the first reason that applies", settings: `max_delay_s: 0`, vehicles: car,
		demands: `{id: "a", requires: ["ramp"], load: {seats: 9}, pickup: {@9, window: {to: '1}}, delivery: {@2}},
			{id: "b", vehicles: ["gone"], pickup: {@1}, delivery: {@2}},
			{id: "c", load: {seats: 9}, pickup: {@9, window: {to: '1}}, delivery: {@2}},
			{id: "d", load: {bikes: 1}, pickup: {@1}, delivery: {@2}},
			{id: "e", pickup: {@9, window: {to: '8}}, delivery: {@2}},
			{id: "f", max_ride_s: 59, pickup: {@1}, delivery: {@2}}`,
		want: "a: no_eligible_vehicle, b: no_eligible_vehicle, c: capacity, d: capacity, e: time, f: time",
	}, {
		name: "a window that opens once its site has closed", settings: `max_delay_s: 60`, vehicles: car,
		sites:   `{id: "shop", @1, open: {to: '5}}`,
		demands: `{id: "a", pickup: {site: "shop", window: {from: '9}}, delivery: {@2}}, {id: "b", pickup: {@1}, delivery: {@2}}`,
		want:    "car: +b -b, a: time",
	}, {
		name: "one of high priority outweighs two of low", settings: `max_delay_s: 0`, vehicles: car,
		demands: `{id: "a", pickup: {@1, window: {to: '1}}, delivery: {@2}},
			{id: "b", pickup: {@2, window: {to: '2}}, delivery: {@3}},
			{id: "c", priority: 1, pickup: {@-9, window: {to: '9}}, delivery: {@-20}}`,
		want: "car: +c -c, a: fleet_busy, b: fleet_busy",
	}, {
		name: "two outweigh one that is cheaper", settings: `max_delay_s: 0`, vehicles: car,
		demands: `{id: "a", pickup: {@-1, window: {to: '1}}, delivery: {@-2}},
			{id: "b", pickup: {@5, window: {to: '5}}, delivery: {@7}},
			{id: "c", pickup: {@8, window: {to: '8}}, delivery: {@20}}`,
		want: "car: +b -b +c -c, a: fleet_busy",
	}, {
		name:     "the nearer vehicle is of the wrong kind",
		vehicles: `{id: "taxi", start: {@0}, capacity: {seats: 4}}, {id: "van", start: {@9}, capacity: {parcels: 4}}`,
		demands:  `{id: "a", kind: "goods", pickup: {@1}, delivery: {@2}}, {id: "b", pickup: {@8}, delivery: {@7}}`,
		want:     "taxi: +b -b, van: +a -a",
	}, {
		name:     "only the faster vehicle is in time",
		vehicles: `{id: "bike", start: {@2}, speed_kmh: 15}, {id: "car", start: {@0}}`,
		demands:  `{id: "a", pickup: {@3}, delivery: {@8, window: {to: '10}}}`,
		want:     "car: +a -a",
	}, {
		name:     "a fixed cost outweighs the way saved",
		vehicles: car + `, {id: "hire", start: {@5}, fixed_cost: 5001}`,
		demands:  `{id: "a", pickup: {@5}, delivery: {@6}}`,
		want:     "car: +a -a",
	}, {
		name:     "a vehicle that drives that way anyhow",
		vehicles: `{id: "near", start: {@4}}, {id: "bus", start: {@0}, end: {@20}}`,
		demands:  `{id: "a", pickup: {@4}, delivery: {@6}}`,
		want:     "bus: +a -a",
	}, {
		name: "riders alight before others board", settings: `max_delay_s: 0`, vehicles: car,
		demands: `{id: "a", load: {seats: 3}, pickup: {@0}, delivery: {@5, window: {to: '5}}},
			{id: "b", load: {seats: 3}, pickup: {@5, window: {to: '5}}, delivery: {@9}}`,
		want: "car: +a -a +b -b",
	}, {
		name: "pickup and start wait for a late delivery", vehicles: `{id: "car", start: {@0}, max_duration_s: 600}`,
		demands: `{id: "a", max_ride_s: 300, pickup: {@2}, delivery: {@6, window: {from: '90}}}`,
		want:    "car: +a -a",
	}, {
		name: "one hopeless demand excuses no other", vehicles: car,
		demands: `{id: "a", pickup: {@0, window: {to: '-60}}, delivery: {@-1}},
			{id: "b", pickup: {@5, window: {to: '5}}, delivery: {@6}}`,
		want: "car: +a +b -b -a, 60 min late",
	}})
}

func TestTransfers(t *testing.T) {
	// No shift reaches across, so the parcel must change vehicle at kilometre 10.
	relay := func(name, transfer, demand string, eastFrom int, want string) situation {
		return situation{
			name: name, want: want, settings: `max_delay_s: 0`, sites: `{id: "hub", @10, ` + transfer + `}`,
			vehicles: fmt.Sprintf(`{id: "west", start: {@0}, end: {@0}, shift: {to: '30}},
				{id: "east", start: {@20}, end: {@20}, shift: {from: '%d, to: '%d}}`, eastFrom, eastFrom+20),
			demands: demand,
		}
	}
	parcel := func(id, more string) string {
		return `{id: "` + id + `", kind: "goods", pickup: {@0, window: {to: '0}}, delivery: {@20}` + more + `}`
	}
	const stores, bare, relayed = `transfer: {storage: {parcels: 1}}`, `transfer: {}`, "west: +a >a, east: <a -a"
	solveEach(t, []situation{
		relay("goods wait in storage", stores, parcel("a", ""), 60, relayed),
		relay("goods cannot wait without it", bare, parcel("a", ""), 60, "a: time"),
		relay("one vehicle waits for the other", bare, parcel("a", ""), 10, relayed),
		relay("but not past its shift", bare, parcel("a", ""), 11, "a: time"),
		relay("a passenger needs no storage", bare, `{id: "a", pickup: {@0}, delivery: {@20}}`, 60, relayed),
		relay("room for one", stores, parcel("a", ", priority: 1")+","+parcel("b", ""), 60, relayed+", b: fleet_busy"),
		relay("the hub has closed", stores+`, open: {to: '69}`, parcel("a", ""), 60, "a: time"),
		relay("the wait is part of the ride", stores, parcel("a", ", max_ride_s: 4799"), 60, "a: time"),
		relay("a ride just within its limit", stores, parcel("a", ", max_ride_s: 4800"), 60, relayed),
		relay("no transfer is allowed", stores, parcel("a", ", max_transfers: 0"), 60, "a: time"),
		relay("a list holds on every leg", stores, parcel("a", `, vehicles: ["west"]`), 60, "a: time"),
		{
			name: "three shifts in turn", settings: `max_delay_s: 0`,
			sites: `{id: "h1", @10, ` + stores + `}, {id: "h2", @20, ` + stores + `}`,
			vehicles: `{id: "u", start: {@0}, shift: {to: '10}}, {id: "v", start: {@10}, shift: {from: '20, to: '30}},
				{id: "w", start: {@20}, shift: {from: '40, to: '50}}`,
			demands: `{id: "a", kind: "goods", pickup: {@0}, delivery: {@30}}`,
			want:    "u: +a >a, v: <a >a, w: <a -a",
		}, {
			name: "full vehicles swap", sites: `{id: "hub", @10, ` + bare + `}`,
			vehicles: `{id: "west", start: {@0}, end: {@0}, capacity: {parcels: 1}}, {id: "east", start: {@20}, end: {@20}, capacity: {parcels: 1}}`,
			demands: `{id: "a", kind: "goods", pickup: {@0, window: {to: '0}}, delivery: {@20}},
				{id: "b", kind: "goods", pickup: {@20, window: {to: '0}}, delivery: {@0}}`,
			want: "west: +a >a <b -b, east: +b >b <a -a",
		}, {
			name: "a transfer costs more than it saves", settings: `transfer_cost: 10001`, sites: `{id: "hub", @10, ` + stores + `}`,
			vehicles: `{id: "west", start: {@0}, end: {@10}}, {id: "east", start: {@10}, end: {@15}}`,
			demands:  `{id: "a", pickup: {@0}, delivery: {@15}}`,
			want:     "west: +a -a",
		},
	})
}

func TestWorkUnderWay(t *testing.T) {
	const (
		trip    = `{id: "a", pickup: {@9}, delivery: {@10}}`
		near    = `, {id: "near", start: {@9}}`
		planned = `plan: [{type: "pickup", demand: "a", locked: %t}, {type: "delivery", demand: "a"}]`
	)
	far := func(locked bool) string { return fmt.Sprintf(`{id: "far", start: {@0}, `+planned+`}`, locked) }
	solveEach(t, []situation{{
		name: "planned work moves for a gain", settings: `reassign_cost: 8999`, vehicles: far(false) + near, demands: trip,
		want: "near: +a -a",
	}, {
		name: "but not for less than its price", settings: `reassign_cost: 9001`, vehicles: far(false) + near, demands: trip,
		want: "far: +a -a",
	}, {
		name: "nothing goes before a locked stop", vehicles: far(true),
		demands: trip + `, {id: "b", pickup: {@1}, delivery: {@2}}`,
		want:    "far: +a -a +b -b",
	}, {
		name: "a promise outweighs a priority", settings: `max_delay_s: 0`, vehicles: far(false),
		demands: `{id: "a", pickup: {@9, window: {to: '9}}, delivery: {@10}}, {id: "b", priority: 9, pickup: {@-1, window: {to: '1}}, delivery: {@-2}}`,
		want:    "far: +a -a, b: fleet_busy",
	}, {
		name: "a late rider is delivered, and the vehicle works on", settings: `max_delay_s: 0`,
		vehicles: `{id: "car", start: {@0}, onboard: ["a"]}`,
		demands: `{id: "a", picked_up_at: '-20, pickup: {@-5}, delivery: {@5, window: {to: '2}}},
			{id: "b", pickup: {@-1}, delivery: {@-2}}`,
		want: "car: -a +b -b, 3 min late",
	}, {
		name: "the ride clock runs from before", vehicles: `{id: "car", start: {@0}, end: {@5}, onboard: ["a"]}`,
		demands: `{id: "a", picked_up_at: '-10, max_ride_s: 960, pickup: {@-5}, delivery: {@5}}, {id: "b", pickup: {@-1}, delivery: {@1}}`,
		want:    "car: -a +b -b",
	}, {
		name: "a stored parcel is collected where it is", sites: `{id: "hub", @10, transfer: {storage: {parcels: 1}}}`,
		vehicles: `{id: "west", start: {@0}}, {id: "east", start: {@12}}`,
		demands:  `{id: "a", kind: "goods", via: ["hub"], stored: true, picked_up_at: '-30, pickup: {@0}, delivery: {@1}}`,
		want:     "east: <a -a",
	}})
}

func TestEachPolicyChoosesItsPlan(t *testing.T) {
	// The nearer a vehicle is, the later its shift begins.
	s := situation{
		vehicles: `{id: "near", start: {@0}, shift: {from: '40}}, {id: "between", start: {@-5}, shift: {from: '20}},
			{id: "far", start: {@-20}}, {id: "useless", start: {@-10}, shift: {from: '20}}`,
		demands: `{id: "a", pickup: {@0, window: {to: '20}}, delivery: {@1}}`,
	}
	const punctual, balanced, cheapest = "far: +a -a", "between: +a -a, 5 min late", "near: +a -a, 20 min late"
	for policy, want := range map[model.Policy]string{"": punctual, model.Punctual: punctual, model.Balanced: balanced, model.Cheapest: cheapest} {
		p := s.problem(t)
		p.Settings.Policy = policy
		result, err := solveAndVerify(t.Context(), p, solver.Options{Iterations: 2000, Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		var front []string
		for i := range result.Front {
			front = append(front, describe(&result.Front[i]))
		}
		if got := front[result.Chosen]; got != want {
			t.Errorf("policy %q chose %s, want %s", policy, got, want)
		}
		if slices.Sort(front); !slices.Equal(front, []string{balanced, punctual, cheapest}) {
			t.Errorf("policy %q has the front %q", policy, front)
		}
	}
}

func TestAnIsland(t *testing.T) {
	p, err := model.DecodeProblem([]byte(`{
		"travel": {"model": "matrix", "distances_m": [[0, 9, null], [9, 0, null], [null, null, 0]], "durations_s": [[0, 1, null], [1, 0, null], [null, null, 0]]},
		"sites": [{"id": "town"}, {"id": "port"}, {"id": "island"}],
		"vehicles": [{"id": "car", "start": {"site": "town"}, "capacity": {"seats": 4}}],
		"demands": [{"id": "a", "pickup": {"site": "port"}, "delivery": {"site": "island"}},
			{"id": "b", "pickup": {"site": "island"}, "delivery": {"site": "port"}},
			{"id": "c", "pickup": {"site": "port"}, "delivery": {"site": "town"}}]}`))
	if err != nil {
		t.Fatal(err)
	}
	result, err := solveAndVerify(t.Context(), p, briefly)
	if err != nil {
		t.Fatal(err)
	}
	if got := describe(&result.Front[0]); got != "car: +c -c, a: unreachable, b: unreachable" {
		t.Errorf("got %s", got)
	}

	p.Vehicles[0].Onboard = []string{"a"}
	_, err = solver.Solve(t.Context(), p, briefly)
	if faults, ok := errors.AsType[model.Errors](err); !ok || faults[0].Path != "demands[0].delivery" {
		t.Errorf("with the rider aboard: got %v, want a fault of its delivery", err)
	}
}
