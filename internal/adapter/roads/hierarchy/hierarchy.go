// Package hierarchy finds shortest paths with a contraction hierarchy (Geisberger et al., 2008).
//
// Vertices are ranked, and shortcuts are added so that every shortest path first rises in rank
// and then falls. The few vertices that one end reaches by rising are its label, and a query
// compares two labels.
package hierarchy

import (
	"math"
	"sync"
)

// None stands for no vertex.
const None = math.MaxUint32

// Weight measures a path. Paths are chosen by Cost alone.
type Weight struct {
	Cost, Milliseconds, Centimetres uint32
}

// Plus returns the weight of one path followed by another.
func (w Weight) Plus(x Weight) Weight {
	return Weight{w.Cost + x.Cost, w.Milliseconds + x.Milliseconds, w.Centimetres + x.Centimetres}
}

// Minus returns what is left of a path without a part of it.
func (w Weight) Minus(x Weight) Weight {
	return Weight{w.Cost - x.Cost, w.Milliseconds - x.Milliseconds, w.Centimetres - x.Centimetres}
}

// Times returns the weight of a fraction of a path.
func (w Weight) Times(fraction float64) Weight {
	part := func(x uint32) uint32 { return uint32(math.Round(float64(x) * fraction)) }
	return Weight{part(w.Cost), part(w.Milliseconds), part(w.Centimetres)}
}

// Edge leads to another vertex.
type Edge struct {
	To uint32
	Weight
}

// Graph lists edges by the vertex that they leave.
type Graph struct {
	// The edges of vertex v are Edges[First[v]:First[v+1]].
	First []uint32
	Edges []Edge
}

// Vertices counts the vertices.
func (g *Graph) Vertices() int { return len(g.First) - 1 }

// From returns the edges that leave a vertex.
func (g *Graph) From(v uint32) []Edge { return g.Edges[g.First[v]:g.First[v+1]] }

// Direction says whether a search follows edges or goes against them.
type Direction int

// The directions.
const (
	Forward Direction = iota
	Backward
)

// Level holds the edges between each rank and the higher ones, in one direction.
type Level struct {
	Graph
	// Via gives, for each edge, the rank that it is a shortcut past, or None.
	Via []uint32
}

// Hierarchy is a contracted graph. It is safe for concurrent use. Its exported fields are all
// that there is to store.
type Hierarchy struct {
	// Rank is by vertex, and Vertex by rank.
	Rank, Vertex []uint32
	// Up is by direction. Its graphs number vertices by rank.
	Up [2]Level

	searches sync.Pool
}

// unpack appends the vertices of the edge between two ranks, without the first.
func (h *Hierarchy) unpack(path []uint32, from, to uint32) []uint32 {
	level, low, high := &h.Up[Forward], from, to
	if from > to {
		level, low, high = &h.Up[Backward], to, from
	}
	i := level.First[low]
	for level.Edges[i].To != high {
		i++
	}
	if via := level.Via[i]; via != None {
		return h.unpack(h.unpack(path, from, via), via, to)
	}
	return append(path, h.Vertex[to])
}
