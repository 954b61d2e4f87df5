package roads

import (
	"cmp"
	"context"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/roads/dissection"
)

// order ranks the graph's vertices for its hierarchy, from the lowest. Every way across a cut of
// the map drives one of the cut's segments, so their vertices rank above those of both sides.
func (b *builder) order(ctx context.Context) ([]uint32, error) {
	// Within a cut, main roads rank highest. More ways take them, which makes labels smaller.
	segments := make([]uint32, len(b.segments))
	for s := range segments {
		segments[s] = uint32(s)
	}
	slices.SortStableFunc(segments, func(x, y uint32) int { return cmp.Compare(b.segments[y].class, b.segments[x].class) })
	points, edges := b.flatten(segments)
	indices, err := dissection.Order(ctx, points, edges)
	order := make([]uint32, 0, b.turns.Vertices())
	for _, i := range indices {
		order = append(append(order, b.verticesOf(2*segments[i])...), b.verticesOf(2*segments[i]+1)...)
	}
	return order, err
}

// flatten returns a point for each junction, and an edge for each segment, which weighs as many
// as it has open arcs.
func (b *builder) flatten(segments []uint32) (points []dissection.Point, edges []dissection.Edge) {
	flat, numbers := planeAt(b.extract.points[0]), make(map[uint32]uint32, len(b.exits))
	for _, s := range segments {
		edge := dissection.Edge{Weight: 1}
		if b.isOpen(2*s) && b.isOpen(2*s+1) {
			edge.Weight = 2
		}
		for end, junction := range b.stretches[s].ends {
			if _, known := numbers[junction]; !known {
				east, north := flat.project(b.extract.points[junction])
				numbers[junction], points = uint32(len(points)), append(points, dissection.Point{X: int32(east), Y: int32(north)})
			}
			edge.Ends[end] = numbers[junction]
		}
		edges = append(edges, edge)
	}
	return points, edges
}
