package fleet

// This file turns max_detour_s into a limit on a ride. It is added to the direct drive, which on
// roads only the optimizer knows. A plan record then brings the limit into the state.

import (
	"cmp"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// rideLimit is the longest ride that a demand's max_ride_s and max_detour_s allow.
type rideLimit struct {
	S float64 `json:"s"`
	// ByRoad says that its direct drive was timed on roads.
	ByRoad bool `json:"by_road,omitempty"`
	// Slowdown is the one that it allows for, or zero for 1: see [State.slowdown].
	Slowdown float64 `json:"slowdown,omitempty"`
}

// On a slow day the rider is still promised the usual drive plus the detour, so traffic leaves less
// for sharing. It always leaves minDetourShare, or a long ride could not be made at all.
const minDetourShare = 0.5

// limitAbove returns the limit of a demand whose direct drive usually takes directS.
func limitAbove(d *model.Demand, directS, slowdown float64) float64 {
	const maxSeconds = 1e9 // the largest duration that a problem may hold
	detourS := *d.MaxDetourS
	directS = max(min(1, slowdown)*directS, slowdown*directS-(1-minDetourShare)*detourS)
	return min(maxSeconds, d.RideLimitS(), (fromSeconds(directS)+timeTolerance).seconds()+detourS)
}

// limitAt returns a demand's limit for another slowdown. It stays as it is once the ride has begun,
// or if max_ride_s is what sets it.
func (d *demand) limitAt(slowdown float64) rideLimit {
	limit, before := d.Limit, cmp.Or(d.Limit.Slowdown, 1)
	if limit.S == 0 || d.MaxDetourS == nil || slowdown == before || d.pickedUp() || limit.S >= d.Demand.RideLimitS() {
		return limit
	}
	allowed := limit.S - *d.MaxDetourS - timeTolerance.seconds()
	directS := min(allowed/min(1, before), (allowed+(1-minDetourShare)**d.MaxDetourS)/before) // This undoes limitAbove.
	limit.S, limit.Slowdown = limitAbove(&d.Demand, directS, slowdown), slowdown
	return limit
}

// limitRide sets the limit of a demand that is new or edited. On roads it leaves it open.
func (s *State) limitRide(d *demand, slowest func() *vehicle) {
	d.Limit = rideLimit{}
	if d.MaxDetourS != nil && !s.travelInForce().Model.UsesRoads() {
		_, directS := s.modelledTravel(slowest(), s.resolve(d.Pickup.Place), s.resolve(d.Delivery.Place))
		slowdown := s.slowdown(s.timeFactor())
		d.Limit = rideLimit{S: limitAbove(&d.Demand, directS*s.Travel.Factor(), slowdown), Slowdown: slowdown}
	}
}

// RideLimitS hides the method of model.Demand, which knows nothing of max_detour_s.
func (d *demand) RideLimitS() float64 {
	if d.Limit.S > 0 {
		return d.Limit.S
	}
	return d.Demand.RideLimitS()
}

func (d *demand) awaitsRoadTime() bool {
	return d.MaxDetourS != nil && !d.Limit.ByRoad
}

// LimitRides completes a snapshot that has been given its roads. It adds each max_detour_s to the
// direct drive of the slowest vehicle of the whole fleet that could carry the demand.
func (m *Mirror) LimitRides(p *model.Problem) {
	for i := range p.Demands {
		out, d := &p.Demands[i], m.s.demandByID[p.Demands[i].ID]
		if !d.awaitsRoadTime() {
			continue
		}
		out.MaxRideS, out.MaxDetourS = d.MaxRideS, nil
		if directS := m.s.slowestDriveS(&p.Travel, d); directS >= 0 {
			out.MaxRideS = new(limitAbove(&d.Demand, directS, m.s.slowdown(p.Travel.Factor())))
		}
	}
}

// slowestDriveS is negative if no vehicle that could carry a demand has a direct way.
func (s *State) slowestDriveS(travel *model.Travel, d *demand) float64 {
	from, to := s.resolve(d.Pickup.Place), s.resolve(d.Delivery.Place)
	a, b := travel.Roads.Index(*from.Lat, *from.Lon), travel.Roads.Index(*to.Lat, *to.Lon)
	slowest, size, byProfile := -1.0, d.Size(), map[model.Profile]float64{}
	for _, v := range s.Vehicles {
		seconds, known := byProfile[v.Profile]
		if !known {
			_, seconds = travel.RoadLeg(v.Profile, a, b)
			byProfile[v.Profile] = seconds
		}
		if seconds /= v.Factor(); seconds > slowest && !math.IsInf(seconds, 1) && share(size, v.Capacity) <= 1 && d.Allows(&v.Vehicle) {
			slowest = seconds
		}
	}
	return slowest * s.Travel.Factor()
}

// roadLimit is a limit that [Mirror.LimitRides] found, as a plan record holds it.
type roadLimit struct {
	Demand string  `json:"demand"`
	S      float64 `json:"s"`
}

// roadLimits returns the limits of the demands that a record's groups serve, where they are news.
func (s *State) roadLimits(p *Proposal, groups []routeGroup) (limits []roadLimit) {
	if !p.Problem.Travel.Model.UsesRoads() || p.Plan.Estimated {
		return nil
	}
	var served []*demand
	for _, o := range slices.Concat(groups...) {
		for d, st := range s.stopsOf(o.Route) {
			if st.Type == model.Delivery && d.awaitsRoadTime() && !o.Provisional {
				served = append(served, d)
			}
		}
	}
	for i := 0; i < len(p.Problem.Demands) && len(served) > 0; i++ {
		if given := &p.Problem.Demands[i]; given.MaxRideS != nil && slices.Contains(served, s.demandByID[given.ID]) {
			limits = append(limits, roadLimit{given.ID, *given.MaxRideS})
		}
	}
	return limits
}

func (s *State) applyRoadLimits(rec *planRecord) {
	for _, limit := range rec.RideLimits {
		if d := s.demandByID[limit.Demand]; d != nil && d.EditedSeq <= rec.Basis.Sequence {
			d.Limit = rideLimit{S: limit.S, ByRoad: true, Slowdown: s.slowdown(rec.TimeFactor)}
			s.noteDemand(d)
		}
	}
}
