package solver_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/solver/internal/search"
)

// rushHour is three hours of parcels with hard windows, in a square of 10 km.
func rushHour(demands, vehicles int, hubs bool) *model.Problem {
	random := rand.New(rand.NewPCG(7, 7))
	place := func() model.Place { return model.Place{X: new(1e4 * random.Float64()), Y: new(1e4 * random.Float64())} }
	p := &model.Problem{Now: time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC), Settings: model.Settings{MaxDelayS: new(0.0)}}
	p.Travel.Model = model.Euclidean
	for i := 0; hubs && i < 3; i++ {
		at := place()
		p.Sites = append(p.Sites, model.Site{ID: fmt.Sprint("hub", i), X: at.X, Y: at.Y, Transfer: &model.Transfer{Storage: model.Load{"parcels": 5}}})
	}
	for i := range vehicles {
		depot := place()
		p.Vehicles = append(p.Vehicles, model.Vehicle{ID: fmt.Sprint("v", i), Start: depot, End: &depot, Capacity: model.Load{"parcels": 6}})
	}
	for i := range demands {
		ready := p.Now.Add(time.Duration(random.IntN(180)) * time.Minute)
		p.Demands = append(p.Demands, model.Demand{
			ID: fmt.Sprint("d", i), Kind: model.Goods,
			Pickup:   model.Task{Place: place(), Window: model.Window{From: ready, To: ready.Add(30 * time.Minute)}, ServiceS: 60},
			Delivery: model.Task{Place: place(), Window: model.Window{To: ready.Add(75 * time.Minute)}, ServiceS: 60},
		})
	}
	return p
}

// eachLoop gives a step of each kind of inner loop, once its buffers have grown.
func eachLoop(tb testing.TB, run func(name string, step func())) {
	tb.Helper()
	soft, rides := rushHour(100, 14, false), rushHour(100, 14, false)
	soft.Settings.MaxDelayS = nil
	for i := range rides.Demands {
		rides.Demands[i].MaxRideS = new(2400.0)
	}
	breaks, paid := rushHour(100, 14, false), rushHour(100, 14, false)
	for i := range breaks.Vehicles {
		window := model.Window{From: breaks.Now.Add(time.Hour), To: breaks.Now.Add(2 * time.Hour)}
		breaks.Vehicles[i].Breaks, paid.Vehicles[i].DutyCost = []model.Break{{ID: "lunch", Window: window, DurationS: 900}}, 3
	}
	for i, p := range []*model.Problem{rushHour(100, 14, false), soft, rides, rushHour(100, 14, true), breaks, paid} {
		in, s, err := startLNS(p)
		if err != nil {
			tb.Fatal(err)
		}
		in.PrecomputeMatrix()
		step := func() { s.Step(search.StepOptions{Temperature: 300}) }
		for range 2000 {
			step()
		}
		run([]string{"hard windows", "soft windows", "ride limits", "transfers", "breaks", "duty costs"}[i], step)
	}
}

func TestAStepAllocatesNothing(t *testing.T) {
	eachLoop(t, func(name string, step func()) {
		if allocations := testing.AllocsPerRun(300, step); allocations > 0 {
			t.Errorf("with %s a step makes %v allocations", name, allocations)
		}
	})
}

func BenchmarkStep(b *testing.B) {
	eachLoop(b, func(name string, step func()) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				step()
			}
		})
	})
}

// BenchmarkFirstAnswer adds a few demands to a plan in force, as a round of the stream does.
func BenchmarkFirstAnswer(b *testing.B) { eachFleet(b, solver.Options{Iterations: 1}) }

func eachFleet(b *testing.B, options solver.Options) {
	b.Helper()
	for _, demands := range []int{1000, 10000} {
		p := rushHour(demands, demands/5, false)
		all := p.Demands
		p.Demands = all[:demands-demands/200]
		result, err := solver.Solve(b.Context(), p, solver.Options{Method: solver.Insertion})
		if err != nil {
			b.Fatal(err)
		}
		outline := result.Front[0].Outline()
		for i := range p.Vehicles {
			p.Vehicles[i].Plan = outline[p.Vehicles[i].ID]
		}
		p.Demands = all
		b.Run(fmt.Sprint(demands), func(b *testing.B) {
			for b.Loop() {
				if _, err := solver.Solve(b.Context(), p, options); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkRound is a short search of a large plan in force, as the stream runs between inputs.
func BenchmarkRound(b *testing.B) {
	eachFleet(b, solver.Options{Iterations: 1000, Threads: 1})
}
