package hierarchy

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// bellmanFord returns the least cost from a source to each vertex, in the plainest way there is.
func bellmanFord(g *Graph, source uint32) []uint32 {
	cost := slices.Repeat([]uint32{unreached}, g.Vertices())
	cost[source] = 0
	for range cost {
		for v, c := range cost {
			for _, e := range g.From(uint32(v)) {
				if c != unreached {
					cost[e.To] = min(cost[e.To], c+e.Cost)
				}
			}
		}
	}
	return cost
}

func TestAnyGraphKeepsItsShortestPaths(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		n := rapid.Uint32Range(1, 30).Draw(r, "vertices")
		g := &Graph{First: []uint32{0}}
		for range n { // Loops, parallel edges, ties and edges of no cost are all likely.
			for range rapid.IntRange(0, 4).Draw(r, "degree") {
				cost := rapid.Uint32Range(0, 9).Draw(r, "cost")
				g.Edges = append(g.Edges, Edge{rapid.Uint32Range(0, n-1).Draw(r, "to"), Weight{cost, 2 * cost, 3 * cost}})
			}
			g.First = append(g.First, uint32(len(g.Edges)))
		}
		order := make([]uint32, n)
		for v := range order {
			order[v] = uint32(v)
		}
		h, err := Contract(t.Context(), g, rapid.Permutation(order).Draw(r, "order"), func(float64) {})
		if err != nil {
			r.Fatal(err)
		}
		for from := range n {
			for to, want := range bellmanFord(g, from) {
				a, b := h.Label(Forward, []Edge{{To: from}}), h.Label(Backward, []Edge{{To: uint32(to)}})
				got, found := Shortest(a, b)
				if found != (want != unreached) || found && got != (Weight{want, 2 * want, 3 * want}) {
					r.Fatalf("%d to %d weighs %v (found: %v), want a cost of %d", from, to, got, found, want)
				}
				if path := h.Path(a, b); found && (path[0] != from || path[len(path)-1] != uint32(to) || costOf(g, path) != uint64(want)) {
					r.Fatalf("%d to %d goes %v, which does not cost %d", from, to, path, want)
				}
			}
		}
	})
}

func costOf(g *Graph, path []uint32) (total uint64) {
	for i := 1; i < len(path); i++ {
		least := uint32(unreached)
		for _, e := range g.From(path[i-1]) {
			if e.To == path[i] {
				least = min(least, e.Cost)
			}
		}
		total += uint64(least)
	}
	return total
}
