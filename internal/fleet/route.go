package fleet

import (
	"slices"

	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
)

// stop is one entry of a route. [State.placeOf] gives its place.
type stop struct {
	Type   model.StopType `json:"type"`
	Demand string         `json:"demand,omitempty"`
	// Site is given for a drop or a collect.
	Site      string  `json:"site,omitempty"`
	Arrival   instant `json:"arrival"`
	Start     instant `json:"start"`
	Departure instant `json:"departure"`
	// Setup is the part of the time from Arrival to Start that is not waiting.
	Setup instant `json:"setup,omitempty"`
	// DistanceM is the distance from the previous stop.
	DistanceM float64 `json:"m,omitempty"`
	// Path is the way from there, on an extract's roads.
	Path polyline.Encoded `json:"path,omitempty"`
	// Direct is the drive on those roads from a pickup straight to its delivery, at the usual pace.
	Direct instant `json:"direct,omitempty"`
	// Locked is true if the stop was published as locked.
	Locked bool `json:"locked,omitempty"`
}

// route is a vehicle's work in order, and then its end if it has one.
type route []stop

func (r route) demandStops() route {
	if n := len(r); n > 0 && r[n-1].Type == model.End {
		return r[:n-1]
	}
	return r
}

// directOf returns [stop.Direct] for a demand, or zero if the route does not pick it up.
func (r route) directOf(d *demand) instant {
	if i := slices.IndexFunc(r, func(st stop) bool { return st.Type == model.Pickup && st.Demand == d.ID }); i >= 0 {
		return r[i].Direct
	}
	return 0
}

// visitBounds returns the first and last of the consecutive stops at the hub of stop
// i.
func (r route) visitBounds(i int) (first, last int) {
	for first = i; first > 0 && r[first-1].Site == r[i].Site; {
		first--
	}
	for last = i; last+1 < len(r) && r[last+1].Site == r[i].Site; {
		last++
	}
	return first, last
}

func (st *stop) loads() bool { return st.Type == model.Pickup || st.Type == model.Collect }

func (st *stop) sameStep(other stop) bool {
	return st.Type == other.Type && st.Demand == other.Demand && st.Site == other.Site
}

func (st *stop) wait() instant { return st.Start - st.Arrival - st.Setup }

// lagAfterWait returns how much of a lag on arrival remains after the stop's planned
// wait.
func (st *stop) lagAfterWait(lag instant) instant {
	if wait := st.wait(); wait > 0 {
		return max(0, lag-wait)
	}
	return lag
}

func sameSteps(a, b route) bool {
	return slices.EqualFunc(a, b, func(x, y stop) bool { return x.sameStep(y) })
}

// sameSchedule reports whether two routes have the same stops at the same times,
// within a tolerance.
func sameSchedule(a, b route, tolerance instant) bool {
	if len(a.demandStops())+len(b.demandStops()) == 0 {
		return true
	}
	return slices.EqualFunc(a, b, func(x, y stop) bool {
		return x.sameStep(y) && (x.Start-y.Start).abs() <= tolerance && (x.Departure-y.Departure).abs() <= tolerance
	})
}

func (s *State) placeOf(v *vehicle, st *stop) model.Place {
	switch st.Type {
	case model.Pickup:
		return s.resolve(s.demandByID[st.Demand].Pickup.Place)
	case model.Delivery:
		return s.resolve(s.demandByID[st.Demand].Delivery.Place)
	case model.End:
		return s.resolve(*v.End)
	default:
		return s.site(st.Site).Place()
	}
}

// removeStops returns a copy of a route without the unwanted stops. It keeps the
// times, since removing a stop seldom delays the next one. A visit to a hub keeps its arrival and
// its departure, on which a meeting with another vehicle may rest.
func (s *State) removeStops(v *vehicle, r route, unwanted func(*stop) bool) route {
	kept, gap := make(route, 0, len(r)), false
	// visit is the index in kept at which the stops of the present visit begin.
	visit, arrival := 0, instant(0)
	for i, st := range r {
		if i == 0 || st.Site == "" || st.Site != r[i-1].Site {
			visit, arrival = len(kept), st.Arrival
		}
		if st.Type != model.End && unwanted(&st) {
			if len(kept) > visit {
				kept[len(kept)-1].Departure = st.Departure
			}
			gap = true
			continue
		}
		if len(kept) == visit {
			st.Arrival = arrival
		}
		if gap && len(kept) > 0 {
			st.Path = ""
			st.DistanceM, _ = s.travel(v, s.placeOf(v, &kept[len(kept)-1]), s.placeOf(v, &st))
		}
		kept, gap = append(kept, st), false
	}
	return kept
}

// firstMisfit returns the first demand of a route that exceeds the vehicle's
// capacity or, failing that, the first that joins a load that it must be kept from. It is nil if
// there is neither.
func (s *State) firstMisfit(v *vehicle, r route) *demand {
	held := totalLoad{}
	for _, id := range v.Aboard {
		held.add(s.demandByID[id].Size(), 1)
	}
	for _, st := range r.demandStops() {
		d := s.demandByID[st.Demand]
		if !st.loads() {
			held.add(d.Size(), -1)
			continue
		}
		held.add(d.Size(), 1)
		if !held.fits(v.Capacity) {
			return d
		}
	}
	return s.firstUnwelcome(v, r)
}

// routeObjectives returns the objectives of a route that starts at the given place.
func (s *State) routeObjectives(v *vehicle, from model.Place, r route) (o model.Objectives) {
	if len(r.demandStops()) == 0 {
		if v.End != nil && !v.OutOfService {
			o.DistanceM, _ = s.travel(v, from, s.resolve(*v.End))
		}
		o.Cost = o.DistanceM * v.CostPerMetre()
		return o
	}
	late := func(worst *float64, by instant) {
		*worst, o.TotalDelayS = max(*worst, by.seconds()), o.TotalDelayS+by.seconds()
	}
	for i := range r {
		st, place := &r[i], s.placeOf(v, &r[i])
		metres := st.DistanceM
		if i == 0 {
			var drive instant
			metres, drive = s.travel(v, from, place)
			o.Cost = v.DutyCost * s.dutyLeft(v, r, st.Arrival-drive).seconds()
		}
		o.DistanceM += metres
		if place.Site != "" {
			late(&o.MaxSiteDelayS, st.Start.lateness(s.site(place.Site).Open.To))
		}
		if st.Type == model.Drop {
			o.Transfers++
		} else if task := s.demandByID[st.Demand].task(st.Type); task != nil {
			late(&o.MaxDemandDelayS, st.Start.lateness(task.Window.To))
		}
	}
	late(&o.MaxSiteDelayS, r[len(r)-1].Departure.lateness(v.Shift.To))
	o.Vehicles, o.Cost = 1, o.Cost+o.DistanceM*v.CostPerMetre()+v.FixedCost+float64(o.Transfers)*s.Settings.TransferCost
	return o
}

// dutyLeft returns the time from leaving on a route to its end. A vehicle that has set off in its
// shift is on duty from now.
func (s *State) dutyLeft(v *vehicle, r route, leave instant) instant {
	if v.departed(s.Now) != 0 {
		leave = s.Now
	}
	return max(0, r[len(r)-1].Departure-leave)
}

// totalLoad is a sum of loads, by dimension.
type totalLoad map[string]float64

func (t totalLoad) add(load model.Load, times float64) {
	for dimension, amount := range load {
		t[dimension] += times * amount
	}
}

func (t totalLoad) fits(room model.Load) bool {
	const epsilon = 1e-9
	for dimension, amount := range t {
		if amount > room[dimension]+epsilon*max(1, room[dimension]) {
			return false
		}
	}
	return true
}
