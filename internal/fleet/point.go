package fleet

// This file estimates the many drives that rebalancing compares, more cheaply than [State.travel].

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// point is a row of the travel matrix, or else a position in space whose straight-line
// distances are road metres.
type point struct {
	row     int
	x, y, z float64
}

// pointOf converts a resolved place.
func (s *State) pointOf(p model.Place) point {
	switch s.Travel.Model {
	case model.MatrixModel:
		return point{row: s.siteIndex[p.Site]}
	case model.Euclidean:
		return point{x: *p.X, y: *p.Y}
	default:
		radius := model.EarthRadiusM * s.Travel.DetourFactor()
		sinLat, cosLat := math.Sincos(*p.Lat * math.Pi / 180)
		sinLon, cosLon := math.Sincos(*p.Lon * math.Pi / 180)
		return point{x: radius * cosLat * cosLon, y: radius * cosLat * sinLon, z: radius * sinLat}
	}
}

// gap is the way between two points: in metres, or in seconds under a matrix. It is +Inf
// where a matrix has no way.
func (s *State) gap(a, b point) float64 {
	if len(s.Travel.DurationsS) == 0 {
		x, y, z := a.x-b.x, a.y-b.y, a.z-b.z
		return math.Sqrt(x*x + y*y + z*z)
	}
	if math.IsInf(s.Travel.DistancesM[a.row][b.row], 1) {
		return math.Inf(1)
	}
	return s.Travel.DurationsS[a.row][b.row]
}

// secondsPerGap turns a gap into a vehicle's driving time at the fleet's pace.
func (s *State) secondsPerGap(v *vehicle) float64 {
	if s.onMatrix() {
		return s.timeFactor() / v.Factor()
	}
	return s.timeFactor() * 3.6 / s.estimatedKmh(v)
}

// metresBetween is +Inf where a matrix has no way.
func (s *State) metresBetween(a, b point) float64 {
	if len(s.Travel.DistancesM) == 0 {
		return s.gap(a, b)
	}
	return s.Travel.DistancesM[a.row][b.row]
}
