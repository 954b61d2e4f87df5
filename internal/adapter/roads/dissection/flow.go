package dissection

import "slices"

const unreached = -1

// network finds minimum cuts by Dinic's algorithm.
type network struct {
	// The arcs that leave vertex v are arcs[first[v]:first[v+1]]. Each edge has one from each end.
	first []uint32
	arcs  []arc

	isSink []bool
	// level is each vertex's distance from the sources, along arcs that have room.
	level []int32
	// next is each vertex's first arc that may still lead to a sink.
	next  []uint32
	queue []uint32
}

type arc struct {
	head, reverse uint32
	weight, room  uint16
}

func newNetwork(c *cell) *network {
	vertices := len(c.points)
	n := &network{first: make([]uint32, vertices+1), arcs: make([]arc, 2*len(c.edges)), isSink: make([]bool, vertices), level: make([]int32, vertices)}
	for _, e := range c.edges {
		n.first[e.Ends[0]+1]++
		n.first[e.Ends[1]+1]++
	}
	for v := range vertices {
		n.first[v+1] += n.first[v]
	}
	n.next = slices.Clone(n.first)
	for _, e := range c.edges {
		var slots [2]uint32
		for end, v := range e.Ends {
			slots[end] = n.next[v]
			n.next[v]++
		}
		for end, slot := range slots {
			n.arcs[slot] = arc{head: e.Ends[1-end], reverse: slots[1-end], weight: uint16(e.Weight)}
		}
	}
	return n
}

// minCut returns the weight of the lightest cut between two sets, and whether each vertex is on
// the sources' side of it.
func (n *network) minCut(sources, sinks []uint32) (weight int, withSources []bool) {
	for i := range n.arcs {
		n.arcs[i].room = n.arcs[i].weight
	}
	clear(n.isSink)
	for _, v := range sinks {
		n.isSink[v] = true
	}
	for n.findLevels(sources) {
		copy(n.next, n.first)
		for _, v := range sources {
			for n.push(v) {
				weight++
			}
		}
	}
	withSources = make([]bool, len(n.level))
	for v, level := range n.level {
		withSources[v] = level != unreached
	}
	return weight, withSources
}

// findLevels reports whether any sink is reached.
func (n *network) findLevels(sources []uint32) (reached bool) {
	for v := range n.level {
		n.level[v] = unreached
	}
	for _, v := range sources {
		n.level[v] = 0
	}
	n.queue = append(n.queue[:0], sources...)
	for i := 0; i < len(n.queue); i++ {
		v := n.queue[i]
		if n.isSink[v] {
			reached = true
			continue
		}
		for _, a := range n.arcs[n.first[v]:n.first[v+1]] {
			if a.room > 0 && n.level[a.head] == unreached {
				n.level[a.head], n.queue = n.level[v]+1, append(n.queue, a.head)
			}
		}
	}
	return reached
}

// push sends one unit from a vertex to a sink, along rising levels, if it can.
func (n *network) push(v uint32) bool {
	if n.isSink[v] {
		return true
	}
	for ; n.next[v] < n.first[v+1]; n.next[v]++ {
		if a := &n.arcs[n.next[v]]; a.room > 0 && n.level[a.head] == n.level[v]+1 && n.push(a.head) {
			a.room--
			n.arcs[a.reverse].room++
			return true
		}
	}
	return false
}
