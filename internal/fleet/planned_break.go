package fleet

// This file keeps the breaks of a vehicle's route. They are held beside its stops, so that the
// rest of the package sees only demands and an end. A break's time gives its place in the route.

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// plannedBreak is a break that a route holds.
type plannedBreak struct {
	ID        string  `json:"id"`
	Arrival   instant `json:"arrival"`
	Start     instant `json:"start"`
	Departure instant `json:"departure"`
	Duration  instant `json:"duration"`
	// BusyUntil is the last time at which the driver is known not to have begun it.
	BusyUntil instant `json:"busy_until,omitempty"`
	// Locked is true if it was published as locked.
	Locked bool `json:"locked,omitempty"`
}

// place returns the number of a route's stops that come before the break.
func (b *plannedBreak) place(r route) int {
	n := 0
	for n < len(r) && r[n].Start <= b.Start {
		n++
	}
	return n
}

func (b *plannedBreak) begins() instant { return max(b.Start, b.BusyUntil) }
func (b *plannedBreak) ends() instant   { return b.begins() + b.Duration }

func sameBreaks(a, b []plannedBreak, tolerance instant) bool {
	return slices.EqualFunc(a, b, func(x, y plannedBreak) bool { return x.ID == y.ID && (x.Start-y.Start).abs() <= tolerance })
}

func indexBreak(breaks []plannedBreak, id string) int {
	return slices.IndexFunc(breaks, func(b plannedBreak) bool { return b.ID == id })
}

// nextBreaks returns the breaks that come before the vehicle's next stop.
func (v *vehicle) nextBreaks() []plannedBreak {
	n := 0
	for n < len(v.PlannedBreaks) && v.PlannedBreaks[n].place(v.Route) == 0 {
		n++
	}
	return v.PlannedBreaks[:n]
}

// begunBreaks returns the breaks that the driver is taken to have begun, and when they end.
func (v *vehicle) begunBreaks(now instant) (begun []plannedBreak, until instant) {
	for i, b := range v.nextBreaks() {
		begins := max(until, b.begins())
		if begins > now {
			break
		}
		begun, until = v.PlannedBreaks[:i+1], begins+b.Duration
	}
	return begun, until
}

// onBreakUntil returns when the breaks before the vehicle's next stop end, or zero.
func (v *vehicle) onBreakUntil() instant {
	_, until := v.begunBreaks(never)
	return until
}

// lockedBreaks counts the breaks that keep their place, given how many stops do. One that no work
// follows is not locked, so that it can go if the route becomes too short for it.
func (s *State) lockedBreaks(v *vehicle, lockedStops int, now instant) int {
	begun, _ := v.begunBreaks(now)
	for i := len(begun); i < len(v.PlannedBreaks); i++ {
		b, horizon := &v.PlannedBreaks[i], s.lockHorizon()
		if b.Locked {
			horizon *= 2
		}
		place := b.place(v.Route)
		if place > lockedStops || place == lockedStops && (place >= len(v.Route.demandStops()) || b.Start+max(0, v.lag(now)) > now+horizon) {
			return i
		}
	}
	return len(v.PlannedBreaks)
}

// hasPassenger reports whether a vehicle has a passenger aboard after the given stops.
func (s *State) hasPassenger(v *vehicle, stops route) bool {
	passengers := 0
	for _, id := range v.Aboard {
		passengers += count(s.demandByID[id].Kind != model.Goods && !s.demandByID[id].CutOff)
	}
	for d, st := range s.stopsOf(stops) {
		if d.Kind != model.Goods {
			passengers += count(st.loads()) - count(!st.loads())
		}
	}
	return passengers > 0
}

// fitBreaks drops the breaks that a changed route no longer has a place for. They stay owed.
func (s *State) fitBreaks(v *vehicle) {
	if len(v.PlannedBreaks) == 0 {
		return
	}
	begun, until := v.begunBreaks(s.Now)
	switch {
	case v.OutOfService:
		v.PlannedBreaks = nil
	case len(v.Route) == 0 && until <= s.Now:
		s.finishBreaks(v, begun)
		v.PlannedBreaks = nil
	case len(v.Route) == 0:
		v.PlannedBreaks = begun
	}
	before := len(v.PlannedBreaks)
	v.PlannedBreaks = slices.DeleteFunc(v.PlannedBreaks, func(b plannedBreak) bool { return s.hasPassenger(v, v.Route[:b.place(v.Route)]) })
	if len(v.PlannedBreaks) < before {
		s.touchVehicle(v)
		s.markStale(v)
	}
	if len(v.PlannedBreaks) == 0 {
		v.PlannedBreaks = nil
	}
}

// rebaseBreaks updates the breaks of a proposed route, whose stops are already rebased, and reports
// whether they are still valid. A snapshot leaves out the breaks that have begun, so it puts them back.
func (s *State) rebaseBreaks(v *vehicle, o *proposedRoute) bool {
	if len(v.PlannedBreaks)+len(o.PlannedBreaks) == 0 {
		return true
	}
	begun, until := v.begunBreaks(s.Now)
	breaks, leaves := slices.Clone(begun), o.Departure
	for i := range breaks {
		breaks[i].Start, breaks[i].Departure = breaks[i].begins(), breaks[i].ends()
	}
	for _, b := range o.PlannedBreaks {
		switch {
		case len(o.Route) == 0 || v.hasTaken(b.ID):
		case indexBreak(begun, b.ID) >= 0 && b.place(o.Route) == 0:
			leaves = max(leaves, b.Departure)
			breaks[indexBreak(begun, b.ID)].Departure = max(b.Departure, breaks[indexBreak(begun, b.ID)].Departure)
		case indexBreak(begun, b.ID) >= 0 || v.breakByID(b.ID) == nil || s.hasPassenger(v, o.Route[:b.place(o.Route)]):
			return false
		default:
			breaks = append(breaks, b)
		}
	}
	if n := len(begun); n > 0 {
		breaks[n-1].Departure = max(breaks[n-1].Departure, o.Departure)
	}
	o.PlannedBreaks = breaks
	return len(o.Route) == 0 || leaves >= until-driftTolerance || until <= s.Now
}

// keepsLockedBreaks reports whether a rebased proposal leaves the breaks among the locked stops
// as they are.
func (s *State) keepsLockedBreaks(v *vehicle, o *proposedRoute, lockedStops int, now instant) bool {
	for _, b := range v.PlannedBreaks[:s.lockedBreaks(v, lockedStops, now)] {
		if i := indexBreak(o.PlannedBreaks, b.ID); len(o.Route) > 0 && (i < 0 || o.PlannedBreaks[i].place(s.withoutOrdered(o.Route)) != b.place(s.withoutOrdered(v.Route))) {
			return false
		}
	}
	return true
}

// withBreaks adds a vehicle's breaks to its published stops, which begin with a start, and records
// which it marks as locked.
func (s *State) withBreaks(v *vehicle, stops []model.Stop, lockedStops int) []model.Stop {
	locked := s.lockedBreaks(v, lockedStops, s.Now)
	for i := range v.PlannedBreaks {
		b := &v.PlannedBreaks[i]
		b.Locked = i < locked
		at := 1 + i + b.place(v.Route)
		before := &stops[at-1]
		if at == 1 {
			// The vehicle is at the place of its break, and stays there.
			leave := min(b.Start, max(s.Now, b.Arrival)).time()
			before.Arrival, before.Start, before.Departure = leave, leave, leave
		}
		stops = slices.Insert(stops, at, model.Stop{
			Type: model.BreakStop, Break: b.ID, Place: before.Place, Locked: b.Locked,
			Arrival: min(b.Start, max(b.Arrival, instantOf(before.Departure))).time(), Start: b.Start.time(), Departure: b.Departure.time(),
		})
	}
	return stops
}
