package roads

import (
	"cmp"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/roads/hierarchy"
)

// graph is the road network as one profile may drive it.
//
// A segment is the road between two junctions, and an arc is a segment in one direction: arc
// 2s runs forward along segment s, and 2s+1 backward. To price and forbid turns, each arc is a
// vertex, which stands for being at its start. An edge drives an arc and turns into the next.
type graph struct {
	points   []point
	segments []segment
	// arcs holds the weight of driving each arc. It is zero where the arc is closed.
	arcs []hierarchy.Weight
	// copies lists, by arc, the further vertices that remember how an arc was reached.
	copies []arcCopy
	// copied gives the arc of each such vertex, from the first that is no arc itself.
	copied []uint32
	turns  hierarchy.Graph
	*hierarchy.Hierarchy
	grid grid
}

type segment struct {
	// Its line is points[first:end].
	first, end uint32
	// component is shared by segments that can all reach one another. It is 0 for the largest, and
	// noComponent where no place may snap.
	component  uint32
	class      Class
	noStopping bool
	// onIslet says that the component is small, and cut off by water or by the extract's edge.
	onIslet bool
	_       byte
}

const noComponent = hierarchy.None

type arcCopy struct{ arc, vertex uint32 }

func (g *graph) line(s uint32) []point { return g.points[g.segments[s].first:g.segments[s].end] }

func (g *graph) isOpen(arc uint32) bool { return g.arcs[arc].Cost > 0 }

func (g *graph) arcOf(vertex uint32) uint32 {
	if int(vertex) < len(g.arcs) {
		return vertex
	}
	return g.copied[int(vertex)-len(g.arcs)]
}

// verticesOf returns an arc and its copies.
func (g *graph) verticesOf(arc uint32) []uint32 {
	vertices := []uint32{arc}
	i, _ := slices.BinarySearchFunc(g.copies, arc, func(c arcCopy, arc uint32) int { return cmp.Compare(c.arc, arc) })
	for ; i < len(g.copies) && g.copies[i].arc == arc; i++ {
		vertices = append(vertices, g.copies[i].vertex)
	}
	return vertices
}
