package fleet

import (
	"cmp"
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// nearM is the distance within which a vehicle counts as being at a place.
const nearM = 50

func (s *State) onMatrix() bool { return s.Travel.Model == model.MatrixModel }

// resolve fills in the coordinates of a place that names a site.
func (s *State) resolve(p model.Place) model.Place {
	if p.Site != "" {
		return s.site(p.Site).Place()
	}
	return p
}

// unresolve drops the coordinates of a place that names a site, since a later setup
// may move the site.
func unresolve(p model.Place) model.Place {
	if p.Site != "" {
		return model.Place{Site: p.Site}
	}
	return p
}

// straightM is the straight-line distance between resolved places. Under a matrix it
// is zero for the same site and infinite otherwise.
func (s *State) straightM(a, b model.Place) float64 {
	switch s.Travel.Model {
	case model.MatrixModel:
		if a.Site == b.Site {
			return 0
		}
		return math.Inf(1)
	case model.Euclidean:
		return math.Hypot(*a.X-*b.X, *a.Y-*b.Y)
	default:
		const radian = math.Pi / 180
		north, east := math.Sin((*b.Lat-*a.Lat)*radian/2), math.Sin((*b.Lon-*a.Lon)*radian/2)
		chord := math.Sqrt(north*north + math.Cos(*a.Lat*radian)*math.Cos(*b.Lat*radian)*east*east)
		return 2 * model.EarthRadiusM * math.Asin(min(chord, 1))
	}
}

func (s *State) near(a, b model.Place) bool { return s.straightM(a, b) <= nearM }

// travel returns a vehicle's distance and travel time between resolved places, at the pace of its
// schedule.
func (s *State) travel(v *vehicle, a, b model.Place) (metres float64, duration instant) {
	metres, seconds := s.modelledTravel(v, a, b)
	return metres, fromSeconds(seconds * s.timeFactorOf(v))
}

// modelledTravel is [State.travel] with no time factor. On roads its figures are estimates, but for
// the way to the vehicle's next stop: see [State.pathLeft]. Where a matrix has no connection both
// are zero, and the next plan finds another way.
func (s *State) modelledTravel(v *vehicle, a, b model.Place) (metres, seconds float64) {
	switch s.Travel.Model {
	case model.MatrixModel:
		from, to := s.siteIndex[a.Site], s.siteIndex[b.Site]
		metres, seconds = s.Travel.DistancesM[from][to], s.Travel.DurationsS[from][to]
		if math.IsInf(metres+seconds, 1) {
			return 0, 0
		}
		return metres, seconds / v.Factor()
	case model.Euclidean:
		metres = s.straightM(a, b)
	default:
		if path := s.pathLeft(v, a, b); path != nil {
			return rounded(path.End().Metres, 1e3), path.End().Seconds / v.Factor()
		}
		straight := s.straightM(a, b)
		metres = straight * s.Travel.DetourFactor()
		if s.Travel.Model == model.OSRM && v.RoadSecondsPerM > 0 {
			return rounded(metres, 1e3), straight * v.RoadSecondsPerM
		}
	}
	return rounded(metres, 1e3), metres * 3.6 / s.estimatedKmh(v)
}

// noteRoadTime takes what the state can know of OSRM's times from a drive of a vehicle's schedule.
func (s *State) noteRoadTime(v *vehicle, a, b model.Place, duration instant) {
	if s.Travel.Model == model.OSRM && !s.near(a, b) {
		v.RoadSecondsPerM = duration.seconds() / cmp.Or(v.TimeFactor, 1) / s.straightM(a, b)
	}
}

// interpolate returns the point at a fraction of the straight line from a to b,
// rounded to about a centimetre.
func (s *State) interpolate(a, b model.Place, fraction float64) model.Place {
	if s.Travel.Model == model.Euclidean {
		return model.Place{X: new(rounded(*a.X+fraction*(*b.X-*a.X), 1e3)), Y: new(rounded(*a.Y+fraction*(*b.Y-*a.Y), 1e3))}
	}
	lon := math.Remainder(*a.Lon+fraction*math.Remainder(*b.Lon-*a.Lon, 360), 360)
	return model.Place{Lat: new(rounded(*a.Lat+fraction*(*b.Lat-*a.Lat), 1e7)), Lon: new(rounded(lon, 1e7))}
}

func rounded(x, perUnit float64) float64 { return math.Round(x*perUnit) / perUnit }
