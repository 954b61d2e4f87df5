package roads

import (
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/roads/hierarchy"
	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Path returns the line of the leg between two places, or nil if there is no way. It begins and
// ends on the road, unless a vehicle's place is off the network.
func (t *Table) Path(profile model.Profile, from, to model.Place) polyline.Line {
	i, j := t.Index(*from.Lat, *from.Lon), t.Index(*to.Lat, *to.Lon)
	start, end := polyline.Point{Lat: *from.Lat, Lon: *from.Lon}, polyline.Point{Lat: *to.Lat, Lon: *to.Lon}
	if i == j {
		return polyline.Line{start, end}
	}
	a, b := t.ends(profileIndex(profile), i, j)
	p := pen{graph: t.network.graphs[profileIndex(profile)], driven: a.approach}
	if a.approach.Cost > 0 {
		p.line = polyline.Line{start}
	}
	if !p.drawDrive(a, b) {
		return nil
	}
	if b.approach.Cost > 0 {
		p.driven = p.driven.Plus(b.approach)
		p.mark(pointAt(end.Lat, end.Lon), hierarchy.Weight{})
	}
	return p.line
}

// Path is [Table.Path] for places of no problem in particular.
func (n *Network) Path(profile model.Profile, from, to model.Place) polyline.Line {
	return n.Table(nil).Path(profile, from, to)
}

// pen draws a drive.
type pen struct {
	*graph
	line   polyline.Line
	driven hierarchy.Weight
	// onRoad says that the line has reached the road.
	onRoad bool
}

func (p *pen) drawDrive(from, to *spot) (found bool) {
	d := p.drive(from, to)
	if d.direct {
		p.draw(d.from.arc, d.from.along, d.to.along, d.Weight)
	}
	if d.direct || !d.found {
		return d.found
	}
	vertices := p.Path(p.label(from, hierarchy.Forward), p.label(to, hierarchy.Backward))
	first, weight := p.seedAt(from, hierarchy.Forward, vertices[0])
	p.draw(first.arc, first.along, 1, weight)
	for i := 1; i < len(vertices); i++ {
		edges := p.turns.From(vertices[i-1])
		turn := slices.IndexFunc(edges, func(e hierarchy.Edge) bool { return e.To == vertices[i] })
		p.draw(p.arcOf(vertices[i-1]), 0, 1, edges[turn].Weight)
	}
	last, weight := p.seedAt(to, hierarchy.Backward, vertices[len(vertices)-1])
	p.draw(last.arc, 0, last.along, weight)
	return true
}

// seedAt returns the foothold of a spot from which a vertex is best reached, and how far that is.
func (g *graph) seedAt(s *spot, direction hierarchy.Direction, vertex uint32) (best foothold, weight hierarchy.Weight) {
	found := false
	g.footholds(s, func(f foothold) {
		for _, seed := range g.seeds(f, direction) {
			if seed.To == vertex && (!found || seed.Cost < weight.Cost) {
				best, weight, found = f, seed.Weight, true
			}
		}
	})
	return best, weight
}

// draw adds the part of an arc between two shares of its length, and spreads a weight over it.
func (p *pen) draw(arc uint32, from, to float64, weight hierarchy.Weight) {
	line := p.graph.line(arc / 2)
	if arc%2 == backward {
		line = slices.Clone(line)
		slices.Reverse(line)
	}
	whole, m := max(1e-9, length(line)), planeAt(line[0].toward(line[len(line)-1], 0.5))
	for i, before := 1, 0.0; i < len(line); i++ {
		share := max(1e-12, m.metres(line[i-1], line[i])/whole)
		after, isLast := before+share, i == len(line)-1
		if !p.onRoad && (after > from || isLast) {
			p.onRoad = true
			p.mark(line[i-1].toward(line[i], (from-before)/share), hierarchy.Weight{})
		}
		if after >= to && p.onRoad || isLast {
			p.mark(line[i-1].toward(line[i], (to-before)/share), weight)
			break
		}
		if after > from {
			p.mark(line[i], weight.Times((after-from)/(to-from)))
		}
		before = after
	}
	p.driven = p.driven.Plus(weight)
}

// mark adds a point that lies some way beyond what has been driven.
func (p *pen) mark(at point, beyond hierarchy.Weight) {
	lat, lon := at.degrees()
	w := p.driven.Plus(beyond)
	p.line = append(p.line, polyline.Point{Lat: lat, Lon: lon, Seconds: float64(w.Milliseconds) / 1000, Metres: float64(w.Centimetres) / 100})
}
