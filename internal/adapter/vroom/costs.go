package vroom

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// tariff restates VROOM's cost of travel. Baton has one matrix of lengths and a price of length for
// each vehicle, so a leg's length is the mix of its time and its distance that the vehicles pay for.
type tariff struct {
	// timeShare is the weight of time in that mix. The rest is the weight of distance.
	timeShare float64
	// unit is the highest price of length, which Baton counts as 1.
	unit float64
}

// prices returns what a vehicle pays for a second of the matrix, and for a metre.
func (v *vehicle) prices() (perSecond, perMetre float64) {
	return float64(v.perHour) / secondsPerHour * v.pace, float64(v.perKm) / 1000
}

// price returns what a vehicle pays for a unit of length.
func (p *Problem) price(v *vehicle) float64 {
	if p.costs != nil {
		return 1
	}
	perSecond, perMetre := v.prices()
	return perSecond + perMetre
}

// travelCost returns what a vehicle pays for a leg.
func (p *Problem) travelCost(v *vehicle, from, to int) float64 {
	if p.costs != nil {
		return between(p.costs, from, to)
	}
	perSecond, perMetre := v.prices()
	return perSecond*between(p.durations, from, to) + perMetre*between(p.distances, from, to)
}

// findTariff finds the mix on which the vehicles agree.
func (t *Translation) findTariff() {
	const tolerance = 1e-9
	t.tariff.timeShare = 1
	for _, v := range t.file.vehicles {
		perSecond, perMetre := v.prices()
		switch share := perSecond / (perSecond + perMetre); {
		case t.file.costs != nil && (v.perHour != secondsPerHour || v.perKm != 0):
			t.addf(v.path+".costs", model.CodeConflict, "per_hour and per_km do not apply where there is a matrix of costs")
		case t.file.distances == nil && v.perKm != 0:
			t.addf(v.path+".costs.per_km", model.CodeMissing, "needs a matrix of distances beside the durations")
		case t.file.price(v) == 0:
		case t.tariff.unit == 0:
			t.tariff.timeShare = share
		case math.Abs(share-t.tariff.timeShare) > tolerance:
			t.unsupported(v.path+".costs", "vehicles that weigh time against distance differently")
		}
		t.tariff.unit = max(t.tariff.unit, t.file.price(v))
	}
	if t.tariff.unit == 0 {
		t.tariff.unit = 1
	}
}

// length returns what Baton takes for the metres between two rows.
func (t *Translation) length(from, to int) float64 {
	seconds := between(t.file.durations, from, to)
	switch {
	case t.file.costs != nil:
		return between(t.file.costs, from, to)
	case math.IsInf(seconds, 1):
		return seconds
	default:
		return t.tariff.timeShare*seconds + (1-t.tariff.timeShare)*between(t.file.distances, from, to)
	}
}

// addCosts gives a vehicle its prices, and the limit on its travel.
func (t *Translation) addCosts(out *model.Vehicle, v *vehicle) {
	out.DistanceCost, out.FixedCost = new(t.file.price(v)/t.tariff.unit), float64(v.fixed)/t.tariff.unit
	// Only Baton counts an unused vehicle's drive to its end. Adding as much for a used one evens that out.
	if idle := t.length(v.start.rowOrAnywhere(), v.end.rowOrAnywhere()); !math.IsInf(idle, 1) {
		out.FixedCost += idle * *out.DistanceCost
	}
	switch {
	case v.maxTravelTime == nil:
	case t.file.costs == nil && t.tariff.timeShare == 1:
		out.MaxDistanceM = new(float64(*v.maxTravelTime) / v.pace)
	default:
		t.unsupported(v.path+".max_travel_time", "this limit unless the cost of travel is per_hour alone")
	}
	switch {
	case v.maxDistance == nil:
	case t.file.costs == nil && t.tariff.timeShare == 0:
		out.MaxDistanceM = new(float64(*v.maxDistance))
	default:
		t.unsupported(v.path+".max_distance", "this limit unless the cost of travel is per_km alone, with per_hour 0")
	}
}
