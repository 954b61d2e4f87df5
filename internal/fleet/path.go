package fleet

// This file follows vehicles along roads. The state has no map, so each plan record carries the
// paths of its legs, and every replica reads the same ones from the log.

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// A stored path is right to within these. The first is less than the error that the roads allow
	// a position, so that a point on the path is found on its own road again.
	pathToleranceM, pathToleranceS = 2.5, 4
	// offPathM is how far a vehicle may be from its path and still be taken to follow it.
	offPathM = 120
	// carKmh and bikeKmh are for estimates on roads where there is no path.
	carKmh, bikeKmh = 38, 16
)

// onRoads reports whether the fleet is planned on an extract's roads.
func (s *State) onRoads() bool {
	return s.Travel.Model == model.RoadsModel || s.Travel.Unspecified() && s.RoadsByDefault
}

// travelInForce has the fleet's pace as its time factor. It names the roads model where the fleet
// left the choice open and was given that.
func (s *State) travelInForce() model.Travel {
	travel := s.Travel
	if s.onRoads() {
		travel.Model = model.RoadsModel
	}
	if s.Pace.TimeFactor != 0 {
		travel.TimeFactor = new(s.Pace.TimeFactor)
	}
	return travel
}

// noteTravel takes from a plan record whether it was planned on roads.
func (s *State) noteTravel(rec *planRecord) {
	if s.Travel.Unspecified() && s.RoadsByDefault != rec.OnRoads {
		s.RoadsByDefault = rec.OnRoads
		s.forgetPace()
		s.markAllStale()
	}
}

// estimatedKmh is a vehicle's speed along a straight line that is lengthened by the detour factor.
func (s *State) estimatedKmh(v *vehicle) float64 {
	switch {
	case !s.onRoads():
		return v.Speed()
	case v.Profile == model.Bike:
		return bikeKmh * v.Factor()
	default:
		return carKmh * v.Factor()
	}
}

// addPaths gives each stop of a group the path of its leg, and each pickup its direct drive.
func (s *State) addPaths(g routeGroup, router polyline.Router, now instant) {
	legOf := func(st *stop) stop {
		return stop{Type: st.Type, Demand: st.Demand, Site: st.Site, DistanceM: st.DistanceM}
	}
	for _, o := range g {
		v, known := s.vehicleByID[o.Vehicle], map[stop]polyline.Encoded{}
		for i := range v.Route {
			known[legOf(&v.Route[i])] = v.Route[i].Path
		}
		from, _ := s.estimatePosition(v, now)
		for i := range o.Route {
			st, to := &o.Route[i], s.placeOf(v, &o.Route[i])
			if st.Path = known[legOf(st)]; st.Path == "" || i == 0 {
				st.Path = storedPath(router.Path(v.Profile, from, to), from, to)
			}
			if st.Type == model.Pickup {
				st.Direct = s.directOnRoads(v, s.demandByID[st.Demand], router)
			}
			from = to
		}
	}
}

// directOnRoads returns the time of a demand's direct drive at the usual pace, or zero if it has no way.
func (s *State) directOnRoads(v *vehicle, d *demand, router polyline.Router) instant {
	if known := v.Route.directOf(d); known != 0 {
		return known
	}
	if path := router.Path(v.Profile, s.resolve(d.Pickup.Place), s.resolve(d.Delivery.Place)); path != nil {
		return fromSeconds(path.End().Seconds / v.Factor())
	}
	return 0
}

// putOnRoads gives moves their paths, and has each end on its road. It leaves out one with no way.
func (s *State) putOnRoads(moves []proposedMove, router polyline.Router, now instant) (kept []proposedMove) {
	for _, m := range moves {
		v, to := s.vehicleByID[m.Vehicle], s.resolve(m.To)
		from, _ := s.estimatePosition(v, now)
		if path := router.Path(v.Profile, from, to); path != nil {
			if m.To.Site == "" {
				m.To, to = path.End().Place(), path.End().Place()
			}
			m.Path = storedPath(path, from, to)
			kept = append(kept, m)
		}
	}
	return kept
}

// storedPath extends a path from the road to its places, in no time. A vehicle that reports from a
// stop is then on the path, however far the stop is from the road.
func storedPath(path polyline.Line, from, to model.Place) polyline.Encoded {
	if path == nil {
		return ""
	}
	end := path.End()
	end.Lat, end.Lon = *to.Lat, *to.Lon
	return slices.Concat(polyline.Line{{Lat: *from.Lat, Lon: *from.Lon}}, path, polyline.Line{end}).Simplify(pathToleranceM, pathToleranceS).Encode()
}

// nextPath returns the path to a vehicle's next stop, or of its move. It is empty if there is none.
func (s *State) nextPath(v *vehicle) polyline.Encoded {
	switch {
	case !s.onRoads():
	case len(v.Route) > 0:
		return v.Route[0].Path
	case v.Move != nil:
		return v.Move.Path
	}
	return ""
}

// drivenAlong returns the metres between two places on a path, or an estimate if either is off it.
func (s *State) drivenAlong(v *vehicle, encoded polyline.Encoded, from, to model.Place) float64 {
	if path := encoded.Decode(); path != nil {
		start, startOffM := path.Nearest(*from.Lat, *from.Lon)
		end, endOffM := path.Nearest(*to.Lat, *to.Lon)
		if max(startOffM, endOffM) <= offPathM {
			return rounded(math.Abs(end.Metres-start.Metres), 1e3)
		}
	}
	metres, _ := s.travel(v, from, to)
	return metres
}

// pathLeft returns what is left of the path to a vehicle's next stop, from a place on or near
// it. It is nil if that is not where the vehicle is going, or not its way there.
func (s *State) pathLeft(v *vehicle, from, to model.Place) polyline.Line {
	path := s.nextPath(v).Decode()
	if path == nil || s.straightM(path.End().Place(), to) > pathToleranceM {
		return nil
	}
	if nearest, metres := path.Nearest(*from.Lat, *from.Lon); metres <= offPathM {
		return path.From(nearest)
	}
	return nil
}

// positionOn returns where a vehicle is at a fraction of its drive's time.
func (s *State) positionOn(d *drive, fraction float64) model.Place {
	if path := d.Path.Decode(); path != nil {
		return path.At(fraction * path.End().Seconds).Place()
	}
	return s.interpolate(d.From, d.To, fraction)
}

// lacksPath reports whether some leg of a vehicle on roads is a guess, as after a cancellation or a
// driver's own detour. Its route is then worth recording again, even with the same times.
func (s *State) lacksPath(v *vehicle) bool {
	return s.onRoads() && len(v.Route.demandStops()) > 0 &&
		(v.Drive.Path == "" && s.Now < v.Drive.Arrive || slices.ContainsFunc(v.Route, func(st stop) bool { return st.Path == "" }))
}

// firstLegErrorM is by how much [State.travel] understates the first leg of a proposed route, for
// which it has no path yet.
func (s *State) firstLegErrorM(v *vehicle, from model.Place, r route) float64 {
	if !s.onRoads() || len(r) == 0 || s.pathLeft(v, from, s.placeOf(v, &r[0])) != nil {
		return 0
	}
	metres, _ := s.travel(v, from, s.placeOf(v, &r[0]))
	return math.Round(r[0].DistanceM - metres)
}
