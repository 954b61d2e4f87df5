package hierarchy

// The last vertices to be contracted have many edges each, above all in a grid of equal streets.
// Searches for witnesses then cost far more than working out all their distances once.

import (
	"context"
	"slices"
)

// maxCoreVertices bounds a core's table, at 4 bytes a pair.
const maxCoreVertices = 6000

// core holds the costs between all vertices that are left. Contraction changes none of them.
type core struct {
	// index is by vertex, and gives its row and its column.
	index []uint32
	rows  [][]uint32
}

// coreWouldPay reports whether the searches so far have cost a good share of what a core would.
func (c *contraction) coreWouldPay(vertices int) bool {
	const share = 3
	return c.core == nil && vertices <= maxCoreVertices && c.witnesses.scanned >= vertices*(c.edges+4*vertices)/share
}

// buildCore also drops the edges that are not the cheapest way between their ends.
func (c *contraction) buildCore(ctx context.Context, left queue) error {
	c.core = &core{index: make([]uint32, len(c.depth))}
	for i, entry := range left {
		c.core.index[uint32(entry)] = uint32(i)
	}
	// Each edge has its cost in the upper half, like an entry of a queue.
	edges := make([][]uint64, len(left))
	for i, entry := range left {
		for _, l := range c.links[Forward][uint32(entry)] {
			edges[i] = append(edges[i], uint64(l.Cost)<<32|uint64(c.core.index[l.To]))
		}
	}
	for source := range edges {
		if err := ctx.Err(); err != nil {
			return err
		}
		row := c.core.costsFrom(uint32(source), edges)
		edges[source] = slices.DeleteFunc(edges[source], func(e uint64) bool { return uint32(e>>32) > row[uint32(e)] })
		c.core.rows = append(c.core.rows, row)
	}
	for _, entry := range left {
		v := uint32(entry)
		c.links[Forward][v] = slices.DeleteFunc(c.links[Forward][v], func(l link) bool { return l.Cost > c.core.cost(v, l.To) })
		c.links[Backward][v] = slices.DeleteFunc(c.links[Backward][v], func(l link) bool { return l.Cost > c.core.cost(l.To, v) })
	}
	return nil
}

func (k *core) cost(from, to uint32) uint32 { return k.rows[k.index[from]][k.index[to]] }

// costsFrom is Dijkstra's algorithm. At a vertex whose row is known, it takes that row in place of
// going on, which soon leaves little to search.
func (k *core) costsFrom(source uint32, edges [][]uint64) []uint32 {
	costs := slices.Repeat([]uint32{unreached}, len(edges))
	costs[source] = 0
	var q queue
	for q.push(0, source); len(q) > 0; {
		cost, v := q.pop()
		switch {
		case cost > costs[v]:
		case int(v) < len(k.rows):
			for to, onward := range k.rows[v] {
				costs[to] = uint32(min(uint64(costs[to]), uint64(cost)+uint64(onward)))
			}
		default:
			for _, e := range edges[v] {
				if to, next := uint32(e), cost+uint32(e>>32); next < costs[to] {
					costs[to] = next
					q.push(next, to)
				}
			}
		}
	}
	return costs
}
