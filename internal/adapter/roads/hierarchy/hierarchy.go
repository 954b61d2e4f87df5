// Package hierarchy finds shortest paths with a customizable contraction hierarchy.
//
// Given a rank for each vertex, it adds shortcuts so that every shortest path first rises in rank
// and then falls. The few vertices that one end reaches by rising are its label, and a query
// compares two labels. It needs no searches for witnesses, which are slow in a grid of streets.
package hierarchy

import (
	"iter"
	"math"
	"slices"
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

// ranked yields each edge but the loops, with the rank that it leaves, and with a rank as its To.
func (g *Graph) ranked(rank []uint32) iter.Seq2[uint32, Edge] {
	return func(yield func(uint32, Edge) bool) {
		for v, from := range rank {
			for _, e := range g.From(uint32(v)) {
				if e.To = rank[e.To]; e.To != from && !yield(from, e) {
					return
				}
			}
		}
	}
}

// Direction says whether a search follows edges or goes against them.
type Direction int

// The directions.
const (
	Forward Direction = iota
	Backward
)

// orient returns the direction in which an edge between two ranks rises, and its ends.
func orient(from, to uint32) (direction Direction, low, high uint32) {
	if from < to {
		return Forward, from, to
	}
	return Backward, to, from
}

// Level holds the edges between each rank and the higher ones, in one direction and in order.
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

// edge finds the edge from one rank to another.
func (h *Hierarchy) edge(from, to uint32) (level *Level, index int, found bool) {
	direction, low, high := orient(from, to)
	level = &h.Up[direction]
	i, found := slices.BinarySearchFunc(level.From(low), high, func(e Edge, to uint32) int { return int(e.To) - int(to) })
	return level, int(level.First[low]) + i, found
}

// unpack appends the vertices of the edge between two ranks, without the first.
func (h *Hierarchy) unpack(path []uint32, from, to uint32) []uint32 {
	level, i, _ := h.edge(from, to)
	if via := level.Via[i]; via != None {
		return h.unpack(h.unpack(path, from, via), via, to)
	}
	return append(path, h.Vertex[to])
}
