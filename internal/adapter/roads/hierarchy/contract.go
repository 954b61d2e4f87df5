package hierarchy

import (
	"context"
	"slices"
)

// link is an edge of the graph that is left to contract, seen from one of its ends.
type link struct {
	Edge
	via uint32
	// hops counts the original edges that it stands for.
	hops uint32
}

type shortcut struct {
	from uint32
	link
}

type contraction struct {
	// links holds each vertex's edges, by direction.
	links [2][][]link
	// depth is the height of the hierarchy below each vertex.
	depth []uint32
	// edges counts the links of one direction, until there is a core.
	edges     int
	witnesses witnessSearch
	// core is nil while witnesses are searched for.
	core *core
	// shortcuts are those that the vertex last given to priority needs.
	shortcuts []shortcut
}

// Contract builds a graph's hierarchy. From time to time it reports the share of vertices done.
func Contract(ctx context.Context, g *Graph, progress func(done float64)) (*Hierarchy, error) {
	n := g.Vertices()
	c := newContraction(g)
	h := &Hierarchy{Rank: make([]uint32, n), Vertex: make([]uint32, 0, n)}
	var order queue
	for v := range uint32(n) {
		order.push(c.firstPriority(v), v)
	}
	for steps := 0; len(order) > 0; steps++ {
		if steps%256 == 0 {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			progress(float64(len(h.Vertex)) / float64(n))
		}
		if c.coreWouldPay(len(order)) {
			if err := c.buildCore(ctx, order); err != nil {
				return nil, err
			}
		}
		// Priorities mostly rise as neighbours go, so each is renewed only when its turn comes.
		// A small rise is not worth finding its shortcuts a second time.
		_, v := order.pop()
		if priority := c.priority(v); len(order) > 0 && priority > order.leastCost()+priorityUnit {
			order.push(priority, v)
			continue
		}
		h.Rank[v], h.Vertex = uint32(len(h.Vertex)), append(h.Vertex, v)
		for direction := range h.Up {
			h.Up[direction].add(c.links[direction][v])
		}
		c.remove(v)
	}
	for direction := range h.Up {
		h.Up[direction].finish(h.Rank)
	}
	return h, nil
}

func newContraction(g *Graph) *contraction {
	n := g.Vertices()
	c := &contraction{links: [2][][]link{make([][]link, n), make([][]link, n)}, depth: make([]uint32, n), witnesses: newWitnessSearch(n)}
	for v := range uint32(n) {
		for _, e := range g.From(v) {
			if e.To != v {
				c.connect(shortcut{v, link{e, None, 1}})
			}
		}
	}
	return c
}

// connect adds an edge, unless there is one between its ends that costs no more.
func (c *contraction) connect(s shortcut) {
	keepBetter := func(links []link, l link) []link {
		i := slices.IndexFunc(links, func(old link) bool { return old.To == l.To })
		if i < 0 {
			return append(links, l)
		}
		if l.Cost < links[i].Cost {
			links[i] = l
		}
		return links
	}
	back := s.link
	back.To = s.from
	c.edges -= len(c.links[Forward][s.from])
	c.links[Forward][s.from] = keepBetter(c.links[Forward][s.from], s.link)
	c.edges += len(c.links[Forward][s.from])
	c.links[Backward][s.To] = keepBetter(c.links[Backward][s.To], back)
}

// priorityUnit is the priority of one level of depth.
const priorityUnit = 1000

// firstPriority guesses a vertex's priority with no search.
func (c *contraction) firstPriority(v uint32) uint32 {
	in, out := len(c.links[Backward][v]), len(c.links[Forward][v])
	return uint32(priorityUnit * in * out / max(1, in+out))
}

// priority is low for a vertex whose removal adds few and short shortcuts and keeps the
// hierarchy shallow. It finds those shortcuts.
func (c *contraction) priority(v uint32) uint32 {
	c.shortcuts = c.shortcuts[:0]
	for _, in := range c.links[Backward][v] {
		if c.core == nil {
			c.witnesses.run(c, in, v)
		}
		for _, out := range c.links[Forward][v] {
			if weight := in.Plus(out.Weight); c.needsShortcut(in.To, out.To, weight.Cost) {
				c.shortcuts = append(c.shortcuts, shortcut{in.To, link{Edge{out.To, weight}, v, in.hops + out.hops}})
			}
		}
	}
	removed, removedHops, addedHops := 1, 1, 0
	for direction := range c.links {
		for _, l := range c.links[direction][v] {
			removed, removedHops = removed+1, removedHops+int(l.hops)
		}
	}
	for _, s := range c.shortcuts {
		addedHops += int(s.hops)
	}
	return priorityUnit*c.depth[v] + uint32(8*priorityUnit*len(c.shortcuts)/removed+2*priorityUnit*addedHops/removedHops)
}

// needsShortcut reports whether a way through the vertex being contracted may be the only cheapest.
func (c *contraction) needsShortcut(from, to, cost uint32) bool {
	if c.core != nil {
		return from != to && c.core.cost(from, to) == cost
	}
	return c.witnesses.cost[to] > cost
}

// remove replaces a vertex with the shortcuts that priority has just found for it.
func (c *contraction) remove(v uint32) {
	for direction := range c.links {
		opposite := c.links[1-direction]
		for _, l := range c.links[direction][v] {
			opposite[l.To] = slices.DeleteFunc(opposite[l.To], func(back link) bool { return back.To == v })
			c.depth[l.To] = max(c.depth[l.To], c.depth[v]+1)
		}
		c.edges -= len(c.links[direction][v])
		c.links[direction][v] = nil
	}
	for _, s := range c.shortcuts {
		c.connect(s)
	}
}

// add appends the edges of the next rank.
func (l *Level) add(links []link) {
	l.First = append(l.First, uint32(len(l.Edges)))
	for _, link := range links {
		l.Edges, l.Via = append(l.Edges, link.Edge), append(l.Via, link.via)
	}
}

// finish replaces vertices with their ranks.
func (l *Level) finish(rank []uint32) {
	l.First = append(l.First, uint32(len(l.Edges)))
	for i := range l.Edges {
		l.Edges[i].To = rank[l.Edges[i].To]
		if l.Via[i] != None {
			l.Via[i] = rank[l.Via[i]]
		}
	}
}
