package roads

import (
	"cmp"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/roads/hierarchy"
)

// townVertices is the size from which a component is a network in its own right, such as a town
// across a river whose bridge is outside the extract.
const townVertices = 1000

// markComponents says where places may snap: to the largest component of each land mass, and to
// any other that is large. The rest are scraps, such as a one-way street that leaves the extract
// or a yard behind a gate. A place there is better served from the nearest proper road.
func (b *builder) markComponents() {
	component, sizes := strongComponents(&b.turns)
	best := slices.Repeat([]uint32{noComponent}, len(b.segments))
	for v, c := range component {
		if arc := b.arcOf(uint32(v)); b.isOpen(arc) {
			best[arc/2] = min(best[arc/2], c)
		}
	}
	landOf := func(s int) uint32 { return b.region.land[b.stretches[s].ends[forward]] }
	largestOn := map[uint32]uint32{}
	for s, c := range best {
		if largest, seen := largestOn[landOf(s)]; !seen || c < largest {
			largestOn[landOf(s)] = c
		}
	}
	for s, c := range best {
		segment := &b.segments[s]
		segment.component, segment.onIslet = c, c != 0 && sizes[c] < townVertices
		// A map with no way round at all, such as a single one-way street, has only scraps.
		if segment.class == Ferry || segment.onIslet && c != largestOn[landOf(s)] && sizes[0] > 1 {
			segment.component = noComponent
		}
	}
}

// strongComponents numbers each vertex's component, from the largest down, and gives their sizes.
// It is Tarjan's algorithm, with its own stack for the depth of a long road.
func strongComponents(g *hierarchy.Graph) (component []uint32, sizes []int) {
	type frame struct{ vertex, edge, order uint32 }
	var (
		low     = make([]uint32, g.Vertices()) // 0 until visited
		calls   []frame
		pending []uint32
		visited uint32
	)
	component = slices.Repeat([]uint32{noComponent}, g.Vertices())
	enter := func(v uint32) {
		visited++
		low[v], calls, pending = visited, append(calls, frame{v, g.First[v], visited}), append(pending, v)
	}
	for root := range uint32(g.Vertices()) {
		if low[root] == 0 {
			enter(root)
		}
		for len(calls) > 0 {
			f := &calls[len(calls)-1]
			if f.edge < g.First[f.vertex+1] {
				to := g.Edges[f.edge].To
				if low[to] == 0 {
					enter(to)
					continue
				}
				if f.edge++; component[to] == noComponent {
					low[f.vertex] = min(low[f.vertex], low[to])
				}
				continue
			}
			if low[f.vertex] == f.order {
				size := 0
				for ; component[f.vertex] == noComponent; size++ {
					component[pending[len(pending)-1]], pending = uint32(len(sizes)), pending[:len(pending)-1]
				}
				sizes = append(sizes, size)
			}
			calls = calls[:len(calls)-1]
		}
	}
	return component, numberBySize(component, sizes)
}

// numberBySize renumbers components in place, and returns their sizes in the new order.
func numberBySize(component []uint32, sizes []int) []int {
	order := make([]uint32, len(sizes))
	for c := range order {
		order[c] = uint32(c)
	}
	slices.SortStableFunc(order, func(a, b uint32) int { return cmp.Compare(sizes[b], sizes[a]) })
	number, sorted := make([]uint32, len(sizes)), make([]int, len(sizes))
	for i, c := range order {
		number[c], sorted[i] = uint32(i), sizes[c]
	}
	for v, c := range component {
		component[v] = number[c]
	}
	return sorted
}
