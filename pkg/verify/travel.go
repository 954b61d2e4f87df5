package verify

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// location is a place of the problem, with its site if it is one.
type location struct {
	site *site
	// at has the coordinates.
	at *model.Place
}

func (c *check) locate(p *model.Place) location {
	if s := c.sites[p.Site]; s != nil {
		return location{s, &s.place}
	}
	return location{nil, p}
}

// travel returns the distance and time from a to b. Both are infinite if b is
// unreachable.
func (c *check) travel(v *vehicle, a, b location) (metres, secs float64) {
	t := &c.problem.Travel
	switch t.Model {
	case model.MatrixModel:
		metres, secs = t.DistancesM[a.site.row][b.site.row], t.DurationsS[a.site.row][b.site.row]/v.Factor()
	case model.OSRM, model.RoadsModel:
		metres, secs = t.RoadLeg(v.Profile, t.Roads.Index(*a.at.Lat, *a.at.Lon), t.Roads.Index(*b.at.Lat, *b.at.Lon))
		secs /= v.Factor()
	case model.Euclidean:
		metres = math.Hypot(*a.at.X-*b.at.X, *a.at.Y-*b.at.Y)
		secs = metres * 3.6 / v.Speed()
	default:
		metres = greatCircle(a.at, b.at) * t.DetourFactor()
		secs = metres * 3.6 / v.Speed()
	}
	if math.IsInf(metres+secs, 1) {
		return math.Inf(1), math.Inf(1)
	}
	return metres, secs * t.Factor()
}

func greatCircle(a, b *model.Place) float64 {
	const radians = math.Pi / 180
	north, east := math.Sin((*b.Lat-*a.Lat)*radians/2), math.Sin((*b.Lon-*a.Lon)*radians/2)
	h := north*north + math.Cos(*a.Lat*radians)*math.Cos(*b.Lat*radians)*east*east
	return 2 * model.EarthRadiusM * math.Asin(math.Sqrt(min(h, 1)))
}

// matches reports whether a stop's place is this location. It must name the site, if
// there is one, and any coordinates that it gives must agree.
func (s location) matches(given *model.Place) bool {
	const toleranceDegrees, toleranceM = 1e-6, 0.1
	agrees := func(given, own *float64, tolerance float64) bool {
		if given == nil || own == nil {
			return given == own || given == nil && s.site != nil
		}
		return math.Abs(*given-*own) <= tolerance
	}
	return given.Site == s.at.Site &&
		agrees(given.Lat, s.at.Lat, toleranceDegrees) && agrees(given.Lon, s.at.Lon, toleranceDegrees) &&
		agrees(given.X, s.at.X, toleranceM) && agrees(given.Y, s.at.Y, toleranceM)
}
