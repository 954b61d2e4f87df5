package hierarchy

import "slices"

// unweighed marks, in Via, an edge that has only its cost so far.
const unweighed = None - 1

// weigh gives each edge the time and the length of a way that has its cost: an edge of the graph,
// or else two edges through a lower rank.
func (h *Hierarchy) weigh(g *Graph) {
	for direction := range h.Up {
		h.Up[direction].Via = slices.Repeat([]uint32{unweighed}, len(h.Up[direction].Edges))
	}
	for from, e := range g.ranked(h.Rank) {
		if level, i, found := h.edge(from, e.To); found {
			level.offer(i, None, e.Weight)
		}
	}
	for via := range uint32(len(h.Rank)) {
		for direction := range h.Up {
			for _, down := range h.Up[1-direction].From(via) {
				h.Up[direction].offerWaysPast(via, down)
			}
		}
	}
}

// offerWaysPast offers, to the edges of the rank at the top of down, the ways that begin with it.
func (l *Level) offerWaysPast(via uint32, down Edge) {
	i, end := int(l.First[down.To]), int(l.First[down.To+1])
	for _, up := range l.From(via) {
		for i < end && l.Edges[i].To < up.To {
			i++
		}
		if i < end && l.Edges[i].To == up.To {
			l.offer(i, via, down.Plus(up.Weight))
		}
	}
}

func (l *Level) offer(edge int, via uint32, w Weight) {
	if l.Edges[edge].Cost == w.Cost && l.Via[edge] == unweighed {
		l.Edges[edge].Weight, l.Via[edge] = w, via
	}
}
