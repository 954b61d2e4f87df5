package hierarchy

import (
	"context"
	"slices"
)

// infinite is the cost where there is no way. Two of them can be added.
const infinite = 1<<31 - 1

// link joins a rank to a higher one.
type link struct {
	to uint32
	// cost is by direction: Forward rises, and Backward falls.
	cost [2]uint32
}

// contraction holds each rank's links, in the order of their higher ends. Any two of those ends
// have a link too, so the three make a triangle.
type contraction struct {
	links [][]link
	// step is called for each rank of a pass over the triangles, with the links that it has.
	step func(links int) error
}

// Contract builds a graph's hierarchy, with its vertices in a given order from the lowest. From
// time to time it reports the share of the work that is done.
func Contract(ctx context.Context, g *Graph, order []uint32, progress func(done float64)) (*Hierarchy, error) {
	h := &Hierarchy{Rank: make([]uint32, len(order)), Vertex: order}
	for rank, v := range order {
		h.Rank[v] = uint32(rank)
	}
	c := newContraction(g, h.Rank)
	c.step = c.reporter(ctx, progress)
	if err := c.costFromBelow(); err != nil {
		return nil, err
	}
	if err := c.dropDetours(h); err != nil {
		return nil, err
	}
	h.weigh(g)
	return h, nil
}

// newContraction links the higher neighbours of each rank with one another. It is enough to link
// the lowest of them with the others, since its turn comes next.
func newContraction(g *Graph, rank []uint32) *contraction {
	higher := make([][]uint32, len(rank))
	for from, e := range g.ranked(rank) {
		low := min(from, e.To)
		higher[low] = append(higher[low], max(from, e.To))
	}
	c := &contraction{links: make([][]link, len(rank))}
	for r, ends := range higher {
		slices.Sort(ends)
		if ends, higher[r] = slices.Compact(ends), nil; len(ends) > 0 {
			higher[ends[0]] = append(higher[ends[0]], ends[1:]...)
		}
		c.links[r] = make([]link, len(ends))
		for i, to := range ends {
			c.links[r][i] = link{to, [2]uint32{infinite, infinite}}
		}
	}
	for from, e := range g.ranked(rank) {
		direction, low, high := orient(from, e.To)
		i, _ := slices.BinarySearchFunc(c.links[low], high, func(l link, to uint32) int { return int(l.to) - int(to) })
		cost := &c.links[low][i].cost[direction]
		*cost = min(*cost, e.Cost)
	}
	return c
}

// reporter returns a step that measures the work of both passes in triangles.
func (c *contraction) reporter(ctx context.Context, progress func(done float64)) func(links int) error {
	const every = 1 << 20
	var total, done, reported int
	for _, links := range c.links {
		total += 2 * len(links) * len(links)
	}
	return func(links int) error {
		if done += links * links; done-reported < every {
			return nil
		}
		reported = done
		progress(float64(done) / float64(total))
		return ctx.Err()
	}
}

// costFromBelow gives each link the cost of the cheapest way through ranks below both its ends.
func (c *contraction) costFromBelow() error {
	for _, links := range c.links {
		for i, middle := range links {
			above, k := c.links[middle.to], 0
			for _, high := range links[i+1:] {
				for above[k].to != high.to {
					k++
				}
				top := &above[k].cost
				top[Forward] = min(top[Forward], middle.cost[Backward]+high.cost[Forward])
				top[Backward] = min(top[Backward], high.cost[Backward]+middle.cost[Forward])
			}
		}
		if err := c.step(len(links)); err != nil {
			return err
		}
	}
	return nil
}

// dropDetours lowers each link's cost to that of the cheapest way of all, from the top down. The
// links whose cost stays become the hierarchy's edges. No shortest path needs the others.
func (c *contraction) dropDetours(h *Hierarchy) error {
	var fromBelow []link
	for _, links := range slices.Backward(c.links) {
		fromBelow = append(fromBelow[:0], links...)
		c.costFromAbove(links)
		for direction := range h.Up {
			level := &h.Up[direction]
			level.First = append(level.First, uint32(len(level.Edges)))
			for i, l := range slices.Backward(links) {
				if cost := l.cost[direction]; cost < infinite && cost == fromBelow[i].cost[direction] {
					level.Edges = append(level.Edges, Edge{l.to, Weight{Cost: cost}})
				}
			}
		}
		if err := c.step(len(links)); err != nil {
			return err
		}
	}
	c.links = nil
	for direction := range h.Up {
		h.Up[direction].reverse()
	}
	return nil
}

// costFromAbove tries, for each link of one rank, the ways through the ends of its other links.
func (c *contraction) costFromAbove(links []link) {
	for i := range links {
		middle, above, k := links[i].cost, c.links[links[i].to], 0
		for j := i + 1; j < len(links); j++ {
			for above[k].to != links[j].to {
				k++
			}
			high, top := &links[j].cost, above[k].cost
			high[Forward], high[Backward] = min(high[Forward], middle[Forward]+top[Forward]), min(high[Backward], top[Backward]+middle[Backward])
			middle[Forward], middle[Backward] = min(middle[Forward], high[Forward]+top[Backward]), min(middle[Backward], top[Forward]+high[Backward])
		}
		links[i].cost = middle
	}
}

// reverse finishes a graph whose vertices and edges were appended from the last to the first.
func (g *Graph) reverse() {
	g.First = append(g.First, uint32(len(g.Edges)))
	slices.Reverse(g.First)
	slices.Reverse(g.Edges)
	for v, first := range g.First {
		g.First[v] = uint32(len(g.Edges)) - first
	}
}
