package model

import (
	"math"
	"slices"
	"time"
)

// The values of fields that are left out.
const (
	defaultDetour       = 1.3
	defaultSpeedKmh     = 30
	defaultMaxTransfers = 2
)

func valueOr[T any](given *T, otherwise T) T {
	if given != nil {
		return *given
	}
	return otherwise
}

// Origin returns Now or, failing that, the earliest "from" in the problem. It
// is zero when there is neither, and a solve then takes the wall clock.
func (p *Problem) Origin() time.Time {
	if !p.Now.IsZero() {
		return p.Now
	}
	var earliest time.Time
	consider := func(w Window) {
		if !w.From.IsZero() && (earliest.IsZero() || w.From.Before(earliest)) {
			earliest = w.From
		}
	}
	for i := range p.Sites {
		consider(p.Sites[i].Open)
	}
	for i := range p.Vehicles {
		consider(p.Vehicles[i].Shift)
	}
	for i := range p.Demands {
		consider(p.Demands[i].Pickup.Window)
		consider(p.Demands[i].Delivery.Window)
	}
	return earliest
}

// DetourFactor returns Detour or its default.
func (t *Travel) DetourFactor() float64 { return valueOr(t.Detour, defaultDetour) }

// Factor returns TimeFactor or its default.
func (t *Travel) Factor() float64 { return valueOr(t.TimeFactor, 1) }

// DelayLimitS returns the maximum lateness at a site or a shift's end, or +Inf when
// there is no limit.
func (s *Settings) DelayLimitS() float64 { return valueOr(s.MaxDelayS, math.Inf(1)) }

// Place returns the site as a place with its id and its coordinates.
func (s *Site) Place() Place { return Place{Site: s.ID, Lat: s.Lat, Lon: s.Lon, X: s.X, Y: s.Y} }

// Speed returns SpeedKmh or its default.
func (v *Vehicle) Speed() float64 { return valueOr(v.SpeedKmh, defaultSpeedKmh) }

// Factor returns SpeedFactor or its default.
func (v *Vehicle) Factor() float64 { return valueOr(v.SpeedFactor, 1) }

// DurationLimitS returns MaxDurationS, or +Inf when there is no limit.
func (v *Vehicle) DurationLimitS() float64 { return valueOr(v.MaxDurationS, math.Inf(1)) }

// CostPerMetre returns DistanceCost or its default.
func (v *Vehicle) CostPerMetre() float64 { return valueOr(v.DistanceCost, 1) }

// Size returns Load or the default for the demand's kind.
func (d *Demand) Size() Load {
	switch {
	case d.Load != nil:
		return d.Load
	case d.Kind == Goods:
		return Load{"parcels": 1}
	default:
		return Load{"seats": 1}
	}
}

// Allows reports whether v is in the demand's list of vehicles, if it has one, and has
// the required skills. It does not check capacity.
func (d *Demand) Allows(v *Vehicle) bool {
	if d.Vehicles != nil && !slices.Contains(d.Vehicles, v.ID) {
		return false
	}
	return !slices.ContainsFunc(d.Requires, func(skill string) bool { return !slices.Contains(v.Skills, skill) })
}

// RideLimitS returns MaxRideS, or +Inf when there is no limit.
func (d *Demand) RideLimitS() float64 { return valueOr(d.MaxRideS, math.Inf(1)) }

// DelayLimitS returns the maximum lateness at the demand's pickup and delivery, or
// +Inf when there is no limit.
func (d *Demand) DelayLimitS(s *Settings) float64 { return valueOr(d.MaxDelayS, s.DelayLimitS()) }

// TransferLimit returns how many times the demand may change vehicle in total.
func (d *Demand) TransferLimit(s *Settings) int {
	return valueOr(d.MaxTransfers, valueOr(s.InForce().MaxTransfers, defaultMaxTransfers))
}

// TimePrices returns the metres that a second of the demand's waiting, and of its
// riding, counts for.
func (d *Demand) TimePrices(s *Settings) (wait, ride float64) {
	settings := s.InForce()
	return valueOr(d.WaitCost, valueOr(settings.WaitCost, 0)), valueOr(d.RideCost, valueOr(settings.RideCost, 0))
}
