package roads

import (
	"math"

	"github.com/baton-dispatch/baton/internal/adapter/roads/hierarchy"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Costs returns the cost of the best way between two places, by the hierarchy and by plain
// Dijkstra on the graph of turns. Each is +Inf if there is none.
func (n *Network) Costs(profile model.Profile, from, to model.Place) (fast, plain float64) {
	i := profileIndex(profile)
	g, a, b := n.graphs[i], n.spot(n.places.get(pointAt(*from.Lat, *from.Lon)), i), n.spot(n.places.get(pointAt(*to.Lat, *to.Lon)), i)
	fast, plain = math.Inf(1), math.Inf(1)
	if d := g.drive(a, b); d.found {
		fast = float64(d.Cost)
	}
	settled := dijkstra(g, a)
	g.footholds(b, func(end foothold) {
		for v, cost := range settled {
			if g.arcOf(v) == end.arc {
				plain = min(plain, float64(cost+g.arcs[end.arc].Times(end.along).Cost))
			}
		}
		g.footholds(a, func(start foothold) {
			if start.arc == end.arc && start.along <= end.along {
				plain = min(plain, float64(g.arcs[end.arc].Times(end.along-start.along).Cost))
			}
		})
	})
	return fast, plain
}

func dijkstra(g *graph, from *spot) map[uint32]uint32 {
	settled, open := map[uint32]uint32{}, map[uint32]uint32{}
	relax := func(base uint32, edges []hierarchy.Edge) {
		for _, e := range edges {
			_, done := settled[e.To]
			if known, seen := open[e.To]; !done && (!seen || base+e.Cost < known) {
				open[e.To] = base + e.Cost
			}
		}
	}
	g.footholds(from, func(f foothold) { relax(0, g.seeds(f, hierarchy.Forward)) })
	for len(open) > 0 {
		next, least := uint32(0), uint32(math.MaxUint32)
		for v, cost := range open {
			if cost < least {
				next, least = v, cost
			}
		}
		settled[next] = least
		delete(open, next)
		relax(least, g.turns.From(next))
	}
	return settled
}

// RoadPlace returns the place of one of the points on a car's roads, chosen by a function like rand.IntN.
func (n *Network) RoadPlace(intN func(int) int) (lat, lon float64) {
	points := n.graphs[carProfile].points
	return points[intN(len(points))].degrees()
}
