package roads

import (
	"math"
	"slices"
)

const (
	// firstRadiusM is where a search for the nearest road begins.
	firstRadiusM = 40
	// A motorway or a tunnel counts as noStoppingFactor times as far away. A vehicle on it still
	// snaps to it, and a house beside or above it does not.
	noStoppingFactor = 4
	// An islet counts as isletM farther away. One that close to the network is more often a
	// mapping error or a car park than an island.
	isletM = 100
	// Within junctionM of a junction, a place is on all of its roads.
	junctionM = 0.3
	// A place is on every road within fixErrorM. Else a vehicle that passes a side street, or the
	// other carriageway, would now and then be sent round the block from there.
	fixErrorM = 5
)

// anchor is a point on a segment.
type anchor struct {
	segment uint32
	// fraction is the share of the segment's length that lies before it.
	fraction float64
}

// along returns the share of an arc of the anchor's segment that lies before it.
func (a anchor) along(arc uint32) float64 {
	if arc%2 == backward {
		return 1 - a.fraction
	}
	return a.fraction
}

// snap returns where a point meets the nearest road within a distance, and how far away that is.
// It has several anchors at a junction, and none if no road is near. Only the segments for which
// eligible is true are considered.
func (g *graph) snap(p point, limitM float64, eligible func(*segment) bool) (anchors []anchor, gapM float64) {
	m := planeAt(p)
	for radius := min(firstRadiusM, limitM); ; radius = min(4*radius, limitM) {
		var best *gridEntry
		least := math.Inf(1)
		for entry := range g.grid.around(m, radius) {
			s := &g.segments[entry.segment]
			if !eligible(s) {
				continue
			}
			if _, metres := m.closest(g.points[entry.point], g.points[entry.point+1]); metres <= limitM && s.seemsAway(metres) < least {
				best, least, gapM = entry, s.seemsAway(metres), metres
			}
		}
		if least <= radius || best != nil && radius == limitM {
			return g.addRoadsBeside(g.anchorsAt(m, best, eligible), m, eligible), gapM
		}
		if radius == limitM {
			return nil, 0
		}
	}
}

// addRoadsBeside adds anchors on the other roads of their component that are within fixErrorM of a
// plane's origin.
func (g *graph) addRoadsBeside(anchors []anchor, m plane, eligible func(*segment) bool) []anchor {
	for entry := range g.grid.around(m, fixErrorM) {
		sameComponent := g.segments[entry.segment].component == g.segments[anchors[0].segment].component
		if !sameComponent || slices.ContainsFunc(anchors, func(a anchor) bool { return a.segment == entry.segment }) {
			continue
		}
		if _, metres := m.closest(g.points[entry.point], g.points[entry.point+1]); metres <= fixErrorM {
			anchors = append(anchors, g.anchorsAt(m, entry, eligible)...)
		}
	}
	return anchors
}

func (s *segment) seemsAway(metres float64) float64 {
	if s.noStopping {
		metres *= noStoppingFactor
	}
	if s.onIslet {
		metres += isletM
	}
	return metres
}

// anchorsAt returns the anchors of the point of a piece that is closest to a plane's origin.
func (g *graph) anchorsAt(m plane, piece *gridEntry, eligible func(*segment) bool) []anchor {
	a, b := g.points[piece.point], g.points[piece.point+1]
	fraction, _ := m.closest(a, b)
	line, at := g.line(piece.segment), a.toward(b, fraction)
	for _, end := range [...]point{line[0], line[len(line)-1]} {
		if m.metres(at, end) <= junctionM {
			return g.anchorsAtJunction(end, g.segments[piece.segment].component, eligible)
		}
	}
	var before, whole float64
	for i := 1; i < len(line); i++ {
		metres := m.metres(line[i-1], line[i])
		if i-1 == int(piece.point-g.segments[piece.segment].first) {
			before = whole + fraction*metres
		}
		whole += metres
	}
	return []anchor{{piece.segment, before / whole}}
}

func (g *graph) anchorsAtJunction(junction point, component uint32, eligible func(*segment) bool) (anchors []anchor) {
	for entry := range g.grid.around(planeAt(junction), 0) {
		s := &g.segments[entry.segment]
		for fraction, end := range [...]uint32{s.first, s.end - 1} {
			// Beside a barrier, the place is on the side that it was snapped to.
			onItsSide := s.component == component || s.onIslet && eligible(s)
			if a := (anchor{entry.segment, float64(fraction)}); g.points[end] == junction && onItsSide && !slices.Contains(anchors, a) {
				anchors = append(anchors, a)
			}
		}
	}
	return anchors
}

func takesPlaces(s *segment) bool { return s.component != noComponent }
