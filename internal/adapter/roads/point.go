package roads

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// unitsPerDegree is OpenStreetMap's own precision, about a centimetre.
	unitsPerDegree = 1e7
	radiansPerUnit = math.Pi / 180 / unitsPerDegree
	metresPerUnit  = model.EarthRadiusM * radiansPerUnit
)

// point is a latitude and a longitude in units.
type point struct{ lat, lon int32 }

func pointAt(lat, lon float64) point {
	return point{int32(math.Round(lat * unitsPerDegree)), int32(math.Round(lon * unitsPerDegree))}
}

func (p point) degrees() (lat, lon float64) {
	return float64(p.lat) / unitsPerDegree, float64(p.lon) / unitsPerDegree
}

// unitsEast returns how far q lies east of p, the short way round the globe.
func (p point) unitsEast(q point) float64 {
	units := float64(q.lon) - float64(p.lon)
	if math.Abs(units) > 180*unitsPerDegree {
		return math.Remainder(units, 360*unitsPerDegree)
	}
	return units
}

// toward returns the point at a fraction of the way to q.
func (p point) toward(q point, fraction float64) point {
	lon := math.Remainder(float64(p.lon)+fraction*p.unitsEast(q), 360*unitsPerDegree)
	return point{p.lat + int32(math.Round(fraction*float64(q.lat-p.lat))), int32(math.Round(lon))}
}

// plane is a flat map in metres, which is true near its origin.
type plane struct {
	origin            point
	metresPerUnitEast float64
}

func planeAt(origin point) plane {
	return plane{origin, metresPerUnit * math.Cos(float64(origin.lat)*radiansPerUnit)}
}

func (m plane) project(p point) (east, north float64) {
	return m.origin.unitsEast(p) * m.metresPerUnitEast, float64(p.lat-m.origin.lat) * metresPerUnit
}

// metres returns the distance between two points that are near the origin.
func (m plane) metres(a, b point) float64 {
	east, north := a.unitsEast(b)*m.metresPerUnitEast, float64(b.lat-a.lat)*metresPerUnit
	return math.Sqrt(east*east + north*north)
}

// closest returns the fraction of the way from a to b that is closest to the origin, and the
// distance to there.
func (m plane) closest(a, b point) (fraction, metres float64) {
	ax, ay := m.project(a)
	bx, by := m.project(b)
	dx, dy := bx-ax, by-ay
	if square := dx*dx + dy*dy; square > 0 {
		fraction = max(0, min(1, -(ax*dx+ay*dy)/square))
	}
	x, y := ax+fraction*dx, ay+fraction*dy
	return fraction, math.Sqrt(x*x + y*y)
}

// length returns the metres along a line.
func length(line []point) (metres float64) {
	m := planeAt(line[0].toward(line[len(line)-1], 0.5))
	for i := 1; i < len(line); i++ {
		metres += m.metres(line[i-1], line[i])
	}
	return metres
}
