package osrmtest

// The map is a grid of streets over the box from 47°N 6°E to 48°N 7°E. Driving north is slower than
// driving south. A small island with the same grid lies 15 km off its east shore.

import (
	"math"
	"slices"
)

const metresPerLat, metresPerLon = 111_000, 75_000

// Point is a position on the map.
type Point struct{ Lat, Lon float64 }

// Island is the middle of the island, which reaches 0.01° each way.
var Island = Point{47.5, 7.21}

type box struct{ low, high Point }

var (
	mainland = box{Point{47, 6}, Point{48, 7}}
	island   = box{Point{Island.Lat - 0.01, Island.Lon - 0.01}, Point{Island.Lat + 0.01, Island.Lon + 0.01}}
)

func (b box) nearest(p Point) Point {
	return Point{min(max(p.Lat, b.low.Lat), b.high.Lat), min(max(p.Lon, b.low.Lon), b.high.Lon)}
}

func (p Point) metresTo(q Point) float64 {
	return math.Hypot((q.Lat-p.Lat)*metresPerLat, (q.Lon-p.Lon)*metresPerLon)
}

func (p Point) nearerIsland() bool {
	return p.metresTo(island.nearest(p)) < p.metresTo(mainland.nearest(p))
}

// Leg returns the distance and time between two points on roads. Both are +Inf if there is no route.
func Leg(from, to Point) (metres, seconds float64) {
	if from.nearerIsland() != to.nearerIsland() {
		return math.Inf(1), math.Inf(1)
	}
	north, east := (to.Lat-from.Lat)*metresPerLat, (to.Lon-from.Lon)*metresPerLon
	metres = math.Abs(north) + math.Abs(east)
	return math.Round(metres*10) / 10, math.Round(metres+max(0, north)/2) / 10
}

// snap returns nil if some point has no road within its radius. A point goes to the island only if
// the whole request does, or if the mainland is beyond its radius.
func snap(points []Point, radiuses []float64) (snapped []Point) {
	allOnIsland := !slices.ContainsFunc(points, func(p Point) bool { return !p.nearerIsland() })
	for i, p := range points {
		radius, road := math.Inf(1), mainland.nearest(p)
		if radiuses != nil {
			radius = radiuses[i]
		}
		if p.nearerIsland() && (allOnIsland || p.metresTo(road) > radius) {
			road = island.nearest(p)
		}
		if p.metresTo(road) > radius {
			return nil
		}
		snapped = append(snapped, road)
	}
	return snapped
}
