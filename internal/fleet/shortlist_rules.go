package fleet

// This file brings the rules of real fleets into the shortlist's estimates.

import (
	"math"
	"slices"
)

// addTerms gives a track what its vehicle's breaks, range and costs mean for an estimate.
func (s *State) addTerms(t *track, v *vehicle) {
	metresPerSecond := s.estimatedKmh(v) / 3.6
	t.surcharge, t.rangeLeft = v.CostPerMetre()-1+v.DutyCost/metresPerSecond, math.Inf(1)
	if next := v.nextBreaks(); len(next) > 0 && next[0].Locked {
		t.freeFrom = v.onBreakUntil().seconds()
	}
	if v.MaxDistanceM != nil {
		t.rangeLeft = (*v.MaxDistanceM - s.drivenTo(v, v.Drive.From, s.Now) - v.Objectives.DistanceM) / metresPerSecond
	}
}

// termsCost returns what a vehicle's costs and range add to the estimate of a trip that takes
// some seconds. A trip may lie along the route, so lack of range is no certain refusal.
func (t *track) termsCost(seconds float64) float64 {
	if math.IsInf(seconds, 1) {
		return 0
	}
	if seconds > t.rangeLeft {
		return t.surcharge*seconds + seemsLatePenalty/2
	}
	return t.surcharge * seconds
}

// trackFor returns a vehicle's track as a demand sees it: full wherever a load is aboard that it
// must be kept from.
func (s *State) trackFor(v *vehicle, d *demand) *track {
	if !s.restricted(d) && !s.trackOf(v).mixes {
		return s.trackOf(v)
	}
	t, aboard := *s.trackOf(v), s.companyOf(v)
	t.stops = slices.Clone(t.stops)
	if !s.admits(aboard, d) {
		t.fill = math.Inf(1)
	}
	for i := range t.stops {
		aboard = aboard.after(s.demandByID[v.Route[i].Demand], &v.Route[i])
		if !s.admits(aboard, d) {
			t.stops[i].fill = math.Inf(1)
		}
	}
	return &t
}
