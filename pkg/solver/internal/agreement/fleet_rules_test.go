package agreement

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// ruledProblem is tinyProblem with a mix of the rules of real fleets.
func ruledProblem(seed uint64) *model.Problem {
	g := tiny{Rand: rand.New(rand.NewPCG(seed, 1)), Problem: *tinyProblem(seed)}
	if g.chance(40) {
		g.Settings.NeverTogether = &model.TagPairs{{"passenger", "goods"}, {"dog", "dog"}}
	}
	for i := range g.Demands {
		d := &g.Demands[i]
		d.Private, d.Pickup.SetupS, d.Delivery.SetupS = g.chance(15), g.pick(0, 0, 0, 100), g.pick(0, 0, 0, 100)
		if g.chance(40) {
			d.Tags = []string{"dog"}
		}
		if g.chance(30) {
			d.Kind = model.Passenger
		}
	}
	for i := range g.Vehicles {
		v := &g.Vehicles[i]
		v.DistanceCost, v.DutyCost = g.maybe(30, 0.2, 2), g.pick(0, 0, 0, 1, 5)
		// The exhaustive search knows nothing of limits that a load aboard forces open.
		if v.Onboard != nil {
			continue
		}
		v.MaxDistanceM = g.maybe(25, 6000, 9000, 12000)
		for k := 0; k < 2 && g.chance(50-25*k); k++ {
			window := g.window(100, g.pick(100, 400, 700)+700*float64(k), g.pick(100, 300, 600))
			v.Breaks = append(v.Breaks, model.Break{ID: []string{"tea", "lunch"}[k], Window: window, DurationS: g.pick(100, 300)})
		}
	}
	return &g.Problem
}

func (e *exhaustive) mixes(aboard []*model.Demand) bool {
	for i, a := range aboard {
		for k, b := range aboard {
			paired := func(pair []string) bool {
				return slices.Contains(a.AllTags(), pair[0]) && slices.Contains(b.AllTags(), pair[1])
			}
			if i != k && (a.Private || slices.ContainsFunc(e.Settings.NeverTogether.All(), paired)) {
				return true
			}
		}
	}
	return false
}

// placeBreaks leaves out each of a vehicle's breaks from the kth on, or puts it after any stop
// that leaves no passenger aboard.
func placeBreaks(v *model.Vehicle, k int, route []stop, done func([]stop)) {
	if k == len(v.Breaks) {
		done(route)
		return
	}
	placeBreaks(v, k+1, route, done)
	passengers := 0
	for i, s := range route {
		if s.demand != nil && s.demand.Kind != model.Goods {
			passengers += map[model.StopType]int{model.Pickup: 1, model.Collect: 1, model.Drop: -1, model.Delivery: -1}[s.kind]
		}
		if passengers == 0 && s.kind != model.End {
			placeBreaks(v, k+1, slices.Insert(slices.Clone(route), i+1, stop{kind: model.BreakStop, site: s.site, rest: &v.Breaks[k]}), done)
		}
	}
}

// tooLate reports whether the routes of the first few vehicles already rule out a better plan.
func (e *exhaustive) tooLate(routes [][]stop, so score) bool {
	t := e.timetable(routes)
	so.delay = t.delay(settle(t.earliest, t.gaps))
	return math.IsInf(so.delay, 1) || so.compare(e.best) >= 0
}

// duty is a route's events of leaving and of ending, with the price of a second between them.
type duty struct {
	leave, finish int
	price         float64
}

// addRouteRules prices a route's duty, and ends it before each break that it leaves out.
func (e *exhaustive) addRouteRules(t *timetable, v *model.Vehicle, stops []placed) {
	finish := stops[len(stops)-1].leave
	if v.DutyCost > 0 {
		t.duties = append(t.duties, duty{stops[0].event + departure, finish, v.DutyCost})
	}
	begins := max(e.seconds(v.Shift.From, 0), e.seconds(e.Sites[e.row[v.Start.Site]].Open.From, 0))
	for k := range v.Breaks {
		closes := e.seconds(v.Breaks[k].Window.To, 0)
		if begins < closes && !slices.ContainsFunc(stops, func(p placed) bool { return p.rest == &v.Breaks[k] }) {
			t.deadlines = append(t.deadlines, deadline{finish, closes, 0})
		}
	}
}

func TestHybridFindsTheBestPlanUnderTheFleetRules(t *testing.T) {
	var missed, rested int
	for seed := range uint64(*seeds) {
		p := ruledProblem(seed)
		best := searchAll(p)
		result, got := solve(t, p, solver.Options{Iterations: 4000})
		plan := &result.Front[result.Chosen]
		if slices.ContainsFunc(plan.Routes, func(r model.Route) bool {
			return slices.ContainsFunc(r.Stops, func(s model.Stop) bool { return s.Type == model.BreakStop })
		}) {
			rested++
		}
		switch {
		case got.near(best) || got.near(bestOfPossible(p)):
		case missesOnlyTimesAtHubs(p, plan, got, best):
			missed++
			t.Logf("seed %d: got %+v, want %+v", seed, got, best)
		default:
			text, _ := json.Marshal(p)
			t.Errorf("seed %d: got %+v, want %+v\n%s", seed, got, best, text)
		}
	}
	t.Logf("%d of %d plans are not the best, and %d have a break", missed, *seeds, rested)
	if missed > *seeds/20 || rested < *seeds/10 {
		t.Error("too many plans are not the best, or too few have a break")
	}
}

// missesOnlyTimesAtHubs reports whether a plan with transfers is as good as the best but for a
// little cost. The search does not see what a later stop at a hub would save in duty or time cost.
func missesOnlyTimesAtHubs(p *model.Problem, plan *model.Plan, got, best score) bool {
	paid := slices.ContainsFunc(p.Vehicles, func(v model.Vehicle) bool { return v.DutyCost > 0 })
	return (paid && plan.Objectives.Transfers > 0 || missesOnlyPostponedDrops(p, got, best)) &&
		got.leftOut == best.leftOut && math.Abs(got.delay-best.delay) < 0.01 && got.cost > best.cost && got.cost < 1.03*best.cost
}

func TestExactProvesTheBestPlanUnderDistanceCostsAndLimits(t *testing.T) {
	for seed := 0; seed < *seeds; seed += 6 {
		p, ruled := tinyProblem(uint64(seed)), ruledProblem(uint64(seed))
		for i := range p.Vehicles {
			p.Vehicles[i].DistanceCost, p.Vehicles[i].MaxDistanceM = ruled.Vehicles[i].DistanceCost, ruled.Vehicles[i].MaxDistanceM
		}
		best := searchAll(p)
		if result, got := solve(t, p, solver.Options{Method: solver.Exact, Iterations: math.MaxInt32}); !got.near(best) || !*result.Stats.Proven {
			t.Errorf("seed %d: got %+v with %+v, want %+v", seed, got, result.Stats, best)
		}
	}
}
