// Package dissection orders the edges of a map by nested dissection. It cuts the map in two
// across few edges, and each half again. The edges of a cut come after those of both its halves.
//
// Cuts are found by inertial flow: as the minimum cut between the two ends of the map.
package dissection

import (
	"context"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/roads/unionfind"
)

// Point is a vertex's place on a flat map, in metres.
type Point struct{ X, Y int32 }

// Edge joins two vertices. Its weight is what cutting it costs, and must be at least 1.
type Edge struct {
	Ends   [2]uint32
	Weight uint8
}

// cell is a part of the map, which numbers its own vertices.
type cell struct {
	points []Point
	edges  []Edge
	// ids gives each edge's index in the whole map.
	ids []uint32
}

// Order returns the indices of all edges, with the first cut last. Those of one cut keep their order.
func Order(ctx context.Context, points []Point, edges []Edge) ([]uint32, error) {
	whole := cell{points, edges, make([]uint32, len(edges))}
	for i := range whole.ids {
		whole.ids[i] = uint32(i)
	}
	order := whole.dissect(ctx, make([]uint32, 0, len(edges)), func(Edge) bool { return false })
	return order, ctx.Err()
}

// dissect appends the order of the cell's edges, of which those that are cut come last.
func (c *cell) dissect(ctx context.Context, order []uint32, isCut func(Edge) bool) []uint32 {
	for _, part := range c.parts(isCut) {
		if len(part.points) == 1 || ctx.Err() != nil {
			order = append(order, part.ids...)
			continue
		}
		side := part.bisect()
		order = part.dissect(ctx, order, func(e Edge) bool { return side[e.Ends[0]] != side[e.Ends[1]] })
	}
	for i, e := range c.edges {
		if isCut(e) {
			order = append(order, c.ids[i])
		}
	}
	return order
}

// parts returns the connected cells that the edges which are not cut make.
func (c *cell) parts(isCut func(Edge) bool) (parts []cell) {
	sets := unionfind.New(len(c.points))
	for _, e := range c.edges {
		if !isCut(e) {
			sets.Join(e.Ends[0], e.Ends[1])
		}
	}
	partOf, renumbered := slices.Repeat([]int32{-1}, len(c.points)), slices.Repeat([]int32{-1}, len(c.points))
	for i, e := range c.edges {
		if isCut(e) {
			continue
		}
		root := sets.Root(e.Ends[0])
		if partOf[root] < 0 {
			partOf[root], parts = int32(len(parts)), append(parts, cell{})
		}
		part := &parts[partOf[root]]
		for k, v := range e.Ends {
			if renumbered[v] < 0 {
				renumbered[v], part.points = int32(len(part.points)), append(part.points, c.points[v])
			}
			e.Ends[k] = uint32(renumbered[v])
		}
		part.edges, part.ids = append(part.edges, e), append(part.ids, c.ids[i])
	}
	return parts
}
