package search

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// scattered has demands on a grid, so that many tasks are equally near.
func scattered(tb testing.TB, demands, grid int) *Neighbours {
	tb.Helper()
	random := rand.New(rand.NewPCG(1, 1))
	place := func() model.Place {
		return model.Place{Lat: new(47 + float64(random.IntN(grid))/1e4), Lon: new(7 + float64(random.IntN(grid))/1e4)}
	}
	p := &model.Problem{Now: time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC), Vehicles: []model.Vehicle{{ID: "v", Start: place()}}}
	for i := range demands {
		ready := p.Now.Add(time.Duration(random.IntN(grid)) * 3 * time.Second)
		window := model.Window{From: ready, To: ready.Add(10 * time.Minute)}
		p.Demands = append(p.Demands, model.Demand{ID: fmt.Sprint(i), Pickup: model.Task{Place: place(), Window: window}, Delivery: model.Task{Place: place()}})
	}
	in, err := instance.Compile(p)
	if err != nil {
		tb.Fatal(err)
	}
	return NewNeighbours(in)
}

func TestMeasuringAllTasksFindsWhatTheIndexFinds(t *testing.T) {
	for _, grid := range []int{1, 3, 1000} {
		n := scattered(t, 150, grid)
		for e := range task(len(n.tasks)) {
			got, want := n.nearestOfAll(e), n.nearestByIndex(e)
			same := func(a, b task) bool { return math.Abs(n.distance(e, a)-n.distance(e, b)) < 0.01 }
			if !slices.EqualFunc(got, want, same) {
				t.Fatalf("on a grid of %d, the nearest to %d are %v, want %v", grid, e, got, want)
			}
		}
	}
}

func BenchmarkNearestTasks(b *testing.B) {
	for _, demands := range []int{400, 1000} {
		n := scattered(b, demands, 1000)
		for name, nearest := range map[string]func(task) []task{"all": n.nearestOfAll, "index": n.nearestByIndex} {
			b.Run(fmt.Sprint(name, demands), func(b *testing.B) {
				for e := 0; b.Loop(); e++ {
					nearest(task(e % len(n.tasks)))
				}
			})
		}
	}
}
