package search

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

func TestALineFindsWhatAFullSortFinds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		points := make([]instance.Projection, random.IntN(60))
		for i := range points {
			points[i] = instance.Projection{East: random.Float64(), North: random.Float64()}
		}
		x, y, k := random.Float64(), random.Float64(), 1+random.IntN(12)
		distance := func(i int32) float64 { return math.Hypot(points[i].East-x, points[i].North-y) }
		want := indices(len(points))
		slices.SortFunc(want, func(a, b int32) int { return cmp.Compare(distance(a), distance(b)) })
		want = want[:min(k, len(want))]
		index := newSpatialIndex(len(points), func(i int32) instance.Projection { return points[i] })
		if got := index.nearest(k, instance.Projection{East: x, North: y}, distance); !slices.Equal(got, want) {
			t.Fatalf("the %d nearest are %v, want %v", k, got, want)
		}
	}
}
