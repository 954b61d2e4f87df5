package model

import (
	"encoding/json"
	"reflect"
	"slices"
)

// Area is a GeoJSON Polygon or MultiPolygon. A position is longitude and latitude or, where
// places have none, x and y.
type Area struct {
	// Polygons each have an outer ring, and then their holes.
	Polygons [][]Ring `json:"coordinates"`
}

// Ring is a closed line of positions.
type Ring [][2]float64

// MarshalJSON writes a MultiPolygon.
func (a *Area) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string]any{"type": "MultiPolygon", "coordinates": a.Polygons})
}

// UnmarshalJSON reads a Polygon or a MultiPolygon.
func (a *Area) UnmarshalJSON(data []byte) error { return decodeFile(data, a) }

// decode passes over other members, which GeoJSON allows. The type may come after the
// coordinates, so their depth decides how they are read.
func (a *Area) decode(s *scanner) {
	if s.peek() != '{' {
		s.wrongType("a GeoJSON Polygon or MultiPolygon")
		return
	}
	var given, found string
	s.object(func(name []byte) {
		switch string(name) {
		case "type":
			given = s.string()
		case "coordinates":
			found = a.decodePolygons(s)
		default:
			s.skip()
		}
	})
	switch {
	case s.aborted:
	case given != "Polygon" && given != "MultiPolygon":
		s.errs.addf("type", CodeInvalid, "must be Polygon or MultiPolygon; of a Feature, give only its geometry")
	case given != found:
		s.errs.addf("coordinates", CodeInvalid, "must be those of a %s: a polygon is a list of rings, and a ring is a list of positions", given)
	}
}

// decodePolygons returns the type of geometry that the coordinates are nested like, or "".
func (a *Area) decodePolygons(s *scanner) string {
	ahead, depth := scanner{data: s.data, pos: s.pos}, 0
	for ahead.take('[') {
		depth++
	}
	switch depth {
	case 3:
		a.Polygons = make([][]Ring, 1)
		s.value(reflect.ValueOf(&a.Polygons[0]).Elem())
		return "Polygon"
	case 4:
		s.value(reflect.ValueOf(&a.Polygons).Elem())
		return "MultiPolygon"
	default:
		s.skip()
		return ""
	}
}

// decode drops the positions' altitudes.
func (r *Ring) decode(s *scanner) {
	var positions [][]float64
	s.value(reflect.ValueOf(&positions).Elem())
	for i, position := range positions {
		if len(position) >= 2 {
			*r = append(*r, [2]float64(position))
		} else if !s.aborted {
			s.errs.addf(indexed("", i), CodeInvalid, "must have two numbers")
		}
	}
}

func (a *Area) check() (e Errors) {
	corners := 0
	for _, polygon := range a.Polygons {
		if len(polygon) == 0 || slices.ContainsFunc(polygon, func(r Ring) bool { return len(r) < 4 || r[0] != r[len(r)-1] }) {
			e.addf("", CodeInvalid, "each polygon needs rings of at least four positions, of which the last repeats the first")
			return e
		}
		for _, ring := range polygon {
			corners += len(ring)
		}
	}
	e.atMost("", "an area's positions", corners, maxCorners)
	return e
}

// CheckFor checks that an area, which may be nil, can be compared with the places of a
// travel model.
func (a *Area) CheckFor(travel TravelModel, sites []Site) (e Errors) {
	switch {
	case a == nil, travel == Euclidean:
	case travel == MatrixModel:
		if i := slices.IndexFunc(sites, func(s Site) bool { return s.Lat == nil && s.X == nil }); i >= 0 {
			e.addf("", CodeConflict, `needs coordinates for every site, and "%s" has none`, printable(sites[i].ID))
		}
	case slices.ContainsFunc(slices.Concat(slices.Concat(a.Polygons...)...), func(p [2]float64) bool {
		return !longitudes.contains(p[0]) || !latitudes.contains(p[1])
	}):
		e.addf("coordinates", CodeInvalid, "must be in degrees, with the longitude first")
	}
	return e
}

// Contains reports whether a place with coordinates is in the area or on its edge.
func (a *Area) Contains(p Place) bool {
	x, y := p.Lon, p.Lat
	if x == nil {
		x, y = p.X, p.Y
	}
	return slices.ContainsFunc(a.Polygons, func(polygon []Ring) bool { return encloses(polygon, *x, *y) })
}

// encloses counts the edges that a ray from a point crosses.
func encloses(polygon []Ring, x, y float64) (inside bool) {
	for _, ring := range polygon {
		for i := 1; i < len(ring); i++ {
			a, b := ring[i-1], ring[i]
			if y < min(a[1], b[1]) || y > max(a[1], b[1]) {
				continue
			}
			side := (b[0]-a[0])*(y-a[1]) - (b[1]-a[1])*(x-a[0])
			if side == 0 && min(a[0], b[0]) <= x && x <= max(a[0], b[0]) {
				return true
			}
			if (a[1] > y) != (b[1] > y) && (side > 0) == (b[1] > a[1]) {
				inside = !inside
			}
		}
	}
	return inside
}
