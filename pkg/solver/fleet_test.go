package solver_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/internal/sim/city"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// liveFleet plays a resident optimizer on the demo's city: it answers bookings with a first
// plan, searches one neighbourhood of routes at a time, and puts what it finds in force.
type liveFleet struct {
	model.Problem
	tb     testing.TB
	random *rand.Rand
	// waiting are the demands that are still to be booked.
	waiting []model.Demand
}

// newLiveFleet books nine tenths of some minutes' demands.
func newLiveFleet(tb testing.TB, seed uint64, vehicles, minutes int) *liveFleet {
	tb.Helper()
	c := city.New(city.Options{Seed: seed, Vehicles: vehicles})
	setup, now := c.Setup(), time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)
	f := &liveFleet{tb: tb, random: rand.New(rand.NewPCG(seed, 3)), waiting: c.Demands(now, time.Duration(minutes)*time.Minute)}
	f.Problem = model.Problem{Now: now, Settings: setup.Settings.Settings, Sites: setup.Sites, Vehicles: setup.Vehicles}
	f.Settings.WaitCost, f.Settings.RideCost, f.Settings.ReassignCost = new(2.0), new(1.0), new(100.0)
	city.PriceParcels(f.waiting)
	f.book(len(f.waiting) * 9 / 10)
	return f
}

func (f *liveFleet) solve(p *model.Problem, options solver.Options) *model.Result {
	f.tb.Helper()
	result, err := solver.Solve(f.tb.Context(), p, options)
	if err != nil {
		f.tb.Fatal(err)
	}
	return result
}

// book answers some bookings, and drops those that are refused. It returns the whole plan.
func (f *liveFleet) book(n int) *model.Plan {
	n = min(n, len(f.waiting))
	f.Demands, f.waiting = append(f.Demands, f.waiting[:n]...), f.waiting[n:]
	plan := &f.solve(&f.Problem, solver.Options{FirstOnly: true}).Front[0]
	f.publish(&f.Problem, plan)
	for _, left := range plan.Unassigned {
		f.Demands = slices.DeleteFunc(f.Demands, func(d model.Demand) bool { return d.ID == left.Demand })
	}
	return plan
}

// publish puts the plan of a part of the fleet in force.
func (f *liveFleet) publish(part *model.Problem, plan *model.Plan) {
	outline := plan.Outline()
	for i := range f.Vehicles {
		if v := &f.Vehicles[i]; slices.ContainsFunc(part.Vehicles, func(w model.Vehicle) bool { return w.ID == v.ID }) {
			v.Plan = outline[v.ID]
		}
	}
}

// neighbourhood returns the vehicles around a random one, with those that are linked to them by
// transfers, until they have some number of demands.
func (f *liveFleet) neighbourhood(demands int) *model.Problem {
	centre, vehicles := f.Vehicles[f.random.IntN(len(f.Vehicles))].Start, slices.Clone(f.Vehicles)
	far := map[string]float64{}
	for _, v := range vehicles {
		far[v.ID] = math.Hypot(*v.Start.Lat-*centre.Lat, *v.Start.Lon-*centre.Lon) * (0.2 + f.random.Float64())
	}
	slices.SortFunc(vehicles, func(a, b model.Vehicle) int { return cmp.Compare(far[a.ID], far[b.ID]) })
	part, taken := f.Problem, map[string]bool{}
	part.Vehicles = nil
	for len(vehicles) > 0 {
		next := slices.IndexFunc(vehicles, func(v model.Vehicle) bool {
			return slices.ContainsFunc(v.Plan, func(s model.Step) bool { return taken[s.Demand] })
		})
		if next < 0 && len(taken) >= demands {
			break
		}
		next = max(0, next)
		for _, step := range vehicles[next].Plan {
			taken[step.Demand] = true
		}
		part.Vehicles, vehicles = append(part.Vehicles, vehicles[next]), slices.Delete(vehicles, next, next+1)
	}
	part.Demands = slices.DeleteFunc(slices.Clone(f.Demands), func(d model.Demand) bool { return !taken[d.ID] })
	return &part
}

// search improves one neighbourhood.
func (f *liveFleet) search(demands int, options solver.Options) *model.Result {
	part := f.neighbourhood(demands)
	options.Threads, options.Seed = 1, f.random.Uint64()
	result := f.solve(part, options)
	f.publish(part, &result.Front[result.Chosen])
	return result
}

// BenchmarkResident reports the plan that 40 searches reach among bookings, with parts switched off.
func BenchmarkResident(b *testing.B) {
	if err := highs.Wait(b.Context()); err != nil {
		b.Fatal(err)
	}
	for _, budget := range []time.Duration{30 * time.Millisecond, 100 * time.Millisecond} {
		for _, without := range [][]solver.Part{nil, {solver.PartPopulation, solver.PartHiGHS}, {solver.PartPopulation, solver.PartHiGHS, solver.PartTransfers}} {
			b.Run(fmt.Sprint(budget, " without ", without), func(b *testing.B) {
				for b.Loop() {
					playResident(b, 200, solver.Options{Time: budget, Without: without, Memory: solver.NewMemory(nil)})
				}
			})
		}
	}
}

func playResident(b *testing.B, vehicles int, options solver.Options) {
	b.Helper()
	const searches = 40
	f, sums := newLiveFleet(b, 1, vehicles, 45), map[string]float64{}
	for range searches {
		f.book(vehicles / 80)
		result := f.search(400, options)
		for part, gain := range result.Stats.Gains.ByPart() {
			sums[part+"-km"] += gain / 1000
		}
		sums["steps/search"] += float64(result.Stats.Iterations) / searches
		sums["front"] += float64(len(result.Front)) / searches
	}
	o := f.book(0).Objectives
	sums["score-km"], sums["transfers"], sums["delay-s"], sums["demands"] = (o.Cost+o.TimeCost)/1000, float64(o.Transfers), o.TotalDelayS, float64(len(f.Demands))
	for unit, sum := range sums {
		b.ReportMetric(sum, unit)
	}
}
