package roads

// This file gives the extract's streets to those who draw them or make up places on them.

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Bounds is a rectangle in degrees.
type Bounds struct{ South, West, North, East float64 }

// Street is the line of a road between two junctions.
type Street struct {
	Class Class
	Line  polyline.Line
}

// Streets returns the roads within some bounds, up to a class. Where there are more than a limit,
// it leaves out whole classes, the least important first.
func (n *Network) Streets(b Bounds, least Class, limit int) (streets []Street) {
	type found struct {
		*graph
		segment uint32
	}
	var byClass [classes][]found
	for profile, g := range n.graphs {
		seen := make([]bool, len(g.segments))
		for entry := range g.grid.within(b.South*unitsPerDegree, b.West*unitsPerDegree, b.North*unitsPerDegree, b.East*unitsPerDegree) {
			// Cars' roads come from their graph, and the rest from the bikes'.
			class := g.segments[entry.segment].class
			if forCars := profiles[carProfile].classes[class].access != closed; !seen[entry.segment] && forCars == (profile == carProfile) {
				seen[entry.segment], byClass[class] = true, append(byClass[class], found{g, entry.segment})
			}
		}
	}
	for class := Motorway; class <= least && len(streets)+len(byClass[class]) <= limit; class++ {
		for _, f := range byClass[class] {
			line := make(polyline.Line, len(f.line(f.segment)))
			for i, p := range f.line(f.segment) {
				line[i].Lat, line[i].Lon = p.degrees()
			}
			streets = append(streets, Street{class, line})
		}
	}
	return streets
}

// Covers reports whether a place is on the extract's roads or close to them.
func (n *Network) Covers(place model.Place) bool {
	return slices.ContainsFunc(n.graphs[:], func(g *graph) bool {
		anchors, _ := g.snap(pointAt(*place.Lat, *place.Lon), idleStrayM, takesPlaces)
		return len(anchors) > 0
	})
}

func isMainStreet(s *segment) bool {
	return s.component == 0 && !s.noStopping && s.class >= Primary && s.class <= LivingStreet
}

// NearestStreet returns the nearest corner or bend of a public street on the cars' main network,
// and how far away it is. The distance is +Inf if the extract has no such street.
func (n *Network) NearestStreet(place model.Place) (nearest model.Place, metres float64) {
	g, m := n.graphs[carProfile], planeAt(pointAt(*place.Lat, *place.Lon))
	anchors, metres := g.snap(m.origin, anywhereM, isMainStreet)
	if len(anchors) == 0 {
		return place, math.Inf(1)
	}
	lat, lon := slices.MinFunc(g.line(anchors[0].segment), func(a, b point) int { return cmp.Compare(m.metres(m.origin, a), m.metres(m.origin, b)) }).degrees()
	return model.Place{Lat: &lat, Lon: &lon}, metres
}

// Centre returns the middle of the few square kilometres that have the most streets.
func (n *Network) Centre() model.Place {
	const reach = 6 // in town cells
	g, streets, around := n.graphs[carProfile], map[point]float64{}, map[point]float64{{}: 0}
	for i := range g.segments {
		if s := &g.segments[i]; isMainStreet(s) {
			streets[townCell(g.points[s.first])]++
		}
	}
	for cell := range streets {
		for north := int32(-reach); north <= reach; north++ {
			for east := int32(-reach); east <= reach; east++ {
				// The root favours streets on all sides over a dense quarter at the extract's edge.
				around[cell] += math.Sqrt(streets[point{cell.lat + north, cell.lon + east}])
			}
		}
	}
	best := slices.MaxFunc(slices.Collect(maps.Keys(around)), func(a, b point) int {
		return cmp.Or(cmp.Compare(around[a], around[b]), cmp.Compare(streets[a], streets[b]), cmp.Compare(a.lat, b.lat), cmp.Compare(a.lon, b.lon))
	})
	lat, lon := point{best.lat*townCellUnits + townCellUnits/2, best.lon*townCellUnits + townCellUnits/2}.degrees()
	return model.Place{Lat: &lat, Lon: &lon}
}
