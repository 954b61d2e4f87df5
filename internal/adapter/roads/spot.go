package roads

import (
	"math/rand/v2"
	"sync/atomic"

	"github.com/baton-dispatch/baton/internal/adapter/roads/hierarchy"
)

// spot is a place as one graph knows it. It is safe for concurrent use.
type spot struct {
	// anchors is empty if the place is off the network.
	anchors []anchor
	// approach is the way between the place and its road, for a vehicle that is not on one.
	approach hierarchy.Weight
	// id names the spot in a legCache.
	id uint64
	// labels is by direction. Each is made when it is first needed.
	labels [2]atomic.Pointer[hierarchy.Label]
}

func newSpot(anchors []anchor) *spot { return &spot{anchors: anchors, id: rand.Uint64()} }

// component returns the component of a spot's road.
func (g *graph) component(s *spot) uint32 {
	if len(s.anchors) == 0 {
		return noComponent
	}
	return g.segments[s.anchors[0].segment].component
}

// foothold is an anchor on an open arc.
type foothold struct {
	arc uint32
	// along is the share of the arc that lies before it.
	along float64
}

func (g *graph) footholds(s *spot, yield func(foothold)) {
	for _, a := range s.anchors {
		for arc := 2 * a.segment; arc < 2*a.segment+2; arc++ {
			if g.isOpen(arc) {
				yield(foothold{arc, a.along(arc)})
			}
		}
	}
}

// seeds returns the ways from a foothold to the next vertices, or from the vertices before it.
func (g *graph) seeds(f foothold, direction hierarchy.Direction) (seeds []hierarchy.Edge) {
	before := g.arcs[f.arc].Times(f.along)
	if direction == hierarchy.Backward {
		for _, v := range g.verticesOf(f.arc) {
			seeds = append(seeds, hierarchy.Edge{To: v, Weight: before})
		}
		return seeds
	}
	for _, e := range g.turns.From(f.arc) {
		seeds = append(seeds, hierarchy.Edge{To: e.To, Weight: e.Minus(before)})
	}
	return seeds
}

func (g *graph) label(s *spot, direction hierarchy.Direction) *hierarchy.Label {
	label := s.labels[direction].Load()
	if label == nil {
		var seeds []hierarchy.Edge
		g.footholds(s, func(f foothold) { seeds = append(seeds, g.seeds(f, direction)...) })
		label = g.Label(direction, seeds)
		s.labels[direction].Store(label)
	}
	return label
}

// drive is the best way between two spots.
type drive struct {
	hierarchy.Weight
	found bool
	// direct says that it stays on one arc, between two footholds.
	direct   bool
	from, to foothold
}

func (g *graph) drive(from, to *spot) (d drive) {
	d.Weight, d.found = hierarchy.Shortest(g.label(from, hierarchy.Forward), g.label(to, hierarchy.Backward))
	g.footholds(from, func(a foothold) {
		g.footholds(to, func(b foothold) {
			if a.arc != b.arc || a.along > b.along {
				return
			}
			if w := g.arcs[a.arc].Times(b.along - a.along); !d.found || w.Cost <= d.Cost {
				d = drive{w, true, true, a, b}
			}
		})
	})
	return d
}
