package dissection

import (
	"context"
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestEveryEdgeIsOrderedOnce(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		// Loops, parallel edges, islands and vertices at one place are all likely.
		coordinate := rapid.Int32Range(-3, 3)
		points := rapid.SliceOfN(rapid.Custom(func(r *rapid.T) Point { return Point{coordinate.Draw(r, "x"), coordinate.Draw(r, "y")} }), 1, 30).Draw(r, "points")
		vertex := rapid.Uint32Range(0, uint32(len(points)-1))
		edges := rapid.SliceOfN(rapid.Custom(func(r *rapid.T) Edge {
			return Edge{[2]uint32{vertex.Draw(r, "from"), vertex.Draw(r, "to")}, rapid.Uint8Range(1, 2).Draw(r, "weight")}
		}), 0, 80).Draw(r, "edges")
		order, err := Order(t.Context(), points, edges)
		if slices.Sort(order); err != nil || len(order) != len(edges) || len(slices.Compact(order)) != len(edges) {
			r.Fatalf("%d edges are ordered as %v, with %v", len(edges), order, err)
		}
	})
}

// twoBanks returns two grids of n by n, which are joined only by the edges 0 and 1.
func twoBanks(n uint32) (points []Point, edges []Edge) {
	edges = []Edge{{[2]uint32{n*n - 1, n*n + n - 1}, 2}, {[2]uint32{n*n - n, n * n}, 2}}
	for v := range 2 * n * n {
		x, y := v/n, v%n
		points = append(points, Point{int32(x), int32(y)})
		if y > 0 {
			edges = append(edges, Edge{[2]uint32{v - 1, v}, 2})
		}
		if x%n > 0 {
			edges = append(edges, Edge{[2]uint32{v - n, v}, 2})
		}
	}
	return points, edges
}

func TestARiversBridgesComeLastAndKeepTheirOrder(t *testing.T) {
	points, edges := twoBanks(8)
	order, err := Order(t.Context(), points, edges)
	if err != nil || !slices.Equal(order[len(order)-2:], []uint32{0, 1}) {
		t.Errorf("the order is %v, with %v", order, err)
	}
}

func TestOrderingHeedsACancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	points, edges := twoBanks(8)
	if _, err := Order(ctx, points, edges); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
