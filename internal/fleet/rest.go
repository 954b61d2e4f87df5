package fleet

// This file keeps the breaks of a vehicle's route. They are held beside its stops, so that the
// rest of the package sees only demands and an end. A break's time gives its place in the route.

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// rest is a break that a route holds.
type rest struct {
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
func (b *rest) place(r route) int {
	n := 0
	for n < len(r) && r[n].Start <= b.Start {
		n++
	}
	return n
}

func (b *rest) begins() instant { return max(b.Start, b.BusyUntil) }
func (b *rest) ends() instant   { return b.begins() + b.Duration }

func sameRests(a, b []rest, tolerance instant) bool {
	return slices.EqualFunc(a, b, func(x, y rest) bool { return x.ID == y.ID && (x.Start-y.Start).abs() <= tolerance })
}

func indexRest(rests []rest, id string) int {
	return slices.IndexFunc(rests, func(b rest) bool { return b.ID == id })
}

// nextRests returns the breaks that come before the vehicle's next stop.
func (v *vehicle) nextRests() []rest {
	n := 0
	for n < len(v.Rests) && v.Rests[n].place(v.Route) == 0 {
		n++
	}
	return v.Rests[:n]
}

// begunRests returns the breaks that the driver is taken to have begun, and when they end.
func (v *vehicle) begunRests(now instant) (begun []rest, until instant) {
	for i, b := range v.nextRests() {
		begins := max(until, b.begins())
		if begins > now {
			break
		}
		begun, until = v.Rests[:i+1], begins+b.Duration
	}
	return begun, until
}

// restsUntil returns when the breaks before the vehicle's next stop end, or zero.
func (v *vehicle) restsUntil() instant {
	_, until := v.begunRests(never)
	return until
}

// lockedRests counts the breaks that keep their place, given how many stops do. One that no work
// follows is not locked, so that it can go if the route becomes too short for it.
func (s *State) lockedRests(v *vehicle, lockedStops int, now instant) int {
	begun, _ := v.begunRests(now)
	for i := len(begun); i < len(v.Rests); i++ {
		b, horizon := &v.Rests[i], s.lockHorizon()
		if b.Locked {
			horizon *= 2
		}
		place := b.place(v.Route)
		if place > lockedStops || place == lockedStops && (place >= len(v.Route.demandStops()) || b.Start+max(0, v.lag(now)) > now+horizon) {
			return i
		}
	}
	return len(v.Rests)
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

// fitRests drops the breaks that a changed route no longer has a place for. They stay owed.
func (s *State) fitRests(v *vehicle) {
	if len(v.Rests) == 0 {
		return
	}
	begun, until := v.begunRests(s.Now)
	switch {
	case v.OutOfService:
		v.Rests = nil
	case len(v.Route) == 0 && until <= s.Now:
		s.finishRests(v, begun)
		v.Rests = nil
	case len(v.Route) == 0:
		v.Rests = begun
	}
	before := len(v.Rests)
	v.Rests = slices.DeleteFunc(v.Rests, func(b rest) bool { return s.hasPassenger(v, v.Route[:b.place(v.Route)]) })
	if len(v.Rests) < before {
		s.touchVehicle(v)
		s.markStale(v)
	}
	if len(v.Rests) == 0 {
		v.Rests = nil
	}
}

// rebaseRests updates the breaks of a proposed route, whose stops are already rebased, and reports
// whether they are still valid. A snapshot leaves out the breaks that have begun, so it puts them back.
func (s *State) rebaseRests(v *vehicle, o *proposedRoute) bool {
	if len(v.Rests)+len(o.Rests) == 0 {
		return true
	}
	begun, until := v.begunRests(s.Now)
	rests, leaves := slices.Clone(begun), o.Departure
	for i := range rests {
		rests[i].Start, rests[i].Departure = rests[i].begins(), rests[i].ends()
	}
	for _, b := range o.Rests {
		switch {
		case len(o.Route) == 0 || v.hasTaken(b.ID):
		case indexRest(begun, b.ID) >= 0 && b.place(o.Route) == 0:
			leaves = max(leaves, b.Departure)
			rests[indexRest(begun, b.ID)].Departure = max(b.Departure, rests[indexRest(begun, b.ID)].Departure)
		case indexRest(begun, b.ID) >= 0 || v.breakByID(b.ID) == nil || s.hasPassenger(v, o.Route[:b.place(o.Route)]):
			return false
		default:
			rests = append(rests, b)
		}
	}
	if n := len(begun); n > 0 {
		rests[n-1].Departure = max(rests[n-1].Departure, o.Departure)
	}
	o.Rests = rests
	return len(o.Route) == 0 || leaves >= until-driftTolerance || until <= s.Now
}

// keepsLockedRests reports whether a rebased proposal leaves the breaks among the locked stops
// as they are.
func (s *State) keepsLockedRests(v *vehicle, o *proposedRoute, lockedStops int, now instant) bool {
	for _, b := range v.Rests[:s.lockedRests(v, lockedStops, now)] {
		if i := indexRest(o.Rests, b.ID); len(o.Route) > 0 && (i < 0 || o.Rests[i].place(s.withoutOrdered(o.Route)) != b.place(s.withoutOrdered(v.Route))) {
			return false
		}
	}
	return true
}

// withRests adds a vehicle's breaks to its published stops, which begin with a start, and records
// which it marks as locked.
func (s *State) withRests(v *vehicle, stops []model.Stop, lockedStops int) []model.Stop {
	locked := s.lockedRests(v, lockedStops, s.Now)
	for i := range v.Rests {
		b := &v.Rests[i]
		b.Locked = i < locked
		at := 1 + i + b.place(v.Route)
		before := &stops[at-1]
		if at == 1 {
			// The vehicle is where it rests, and stays there.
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
