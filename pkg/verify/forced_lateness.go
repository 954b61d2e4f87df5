package verify

import (
	"fmt"
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Work that cannot be refused may exceed a limit by as much as the plans in force already
// do. The functions here return that time or duration. It is notForced for new work, and
// unknown, which excuses anything, where those plans do not show it.
var notForced, unknown = math.Inf(-1), math.Inf(1)

// exceeds reports whether some seconds are over both their limit and what is forced, and
// names the larger of the two. It calls forced only if they are over the limit.
func exceeds(secs, limit float64, forced func() float64) (what string, over bool) {
	if secs <= limit+toleranceS {
		return "", false
	}
	excused := forced()
	switch {
	case excused <= limit:
		return fmt.Sprintf("the limit of %g s", limit), true
	case secs > excused+toleranceS:
		return fmt.Sprintf("the %.0f s that the plans in force need", excused), true
	default:
		return "", false
	}
}

// forcedStart returns how late the plans in force make a stop start.
func (c *check) forcedStart(s *stop) float64 {
	if s.demand == nil {
		return c.forcedOnRoute(s.vehicle, func(r *timedRoute) float64 {
			switch s.kind {
			case model.Start:
				return r.times[0].start
			case model.BreakStop:
				return r.forcedBreak(s.breakID)
			default:
				return r.times[len(r.times)-1].start
			}
		})
	}
	return c.forcedOnDemand(s.demand, func(t *timetable, legs []leg) float64 {
		switch s.kind {
		case model.Pickup:
			return t.at(legs[0].from).start
		case model.Delivery:
			return t.at(legs[len(legs)-1].to).start
		default:
			// It may change at another hub, as late as it last does now.
			if last := legs[len(legs)-1].from; last.kind == model.Collect {
				return t.at(last).start
			}
			return notForced
		}
	})
}

// forcedRide returns how long the plans in force make a ride that has not begun.
func (c *check) forcedRide(d *demand) float64 {
	return c.forcedOnDemand(d, func(t *timetable, legs []leg) float64 {
		pickup, delivery := legs[0].from, legs[len(legs)-1].to
		if t.routes[pickup.vehicle].keepsDurations {
			return notForced
		}
		return t.at(delivery).start - t.at(pickup).soonest - pickup.service
	})
}

// forcedEnd returns how late the plans in force make a vehicle's route end.
func (c *check) forcedEnd(v *vehicle) float64 { return c.forcedOnRoute(v, (*timedRoute).end) }

// forcedDuration returns how long the plans in force make a vehicle's route.
func (c *check) forcedDuration(v *vehicle) float64 {
	return c.forcedOnRoute(v, func(r *timedRoute) float64 {
		if r.keepsDurations {
			return notForced
		}
		return r.end() - r.times[0].soonest
	})
}

func (c *check) forcedOnRoute(v *vehicle, measure func(*timedRoute) float64) float64 {
	if !v.committed() {
		return notForced
	}
	if t := c.inForce(); t != nil {
		if r := t.routes[t.vehicleByID[v.ID]]; !r.unsettled {
			return measure(r)
		}
	}
	return unknown
}

func (c *check) forcedOnDemand(d *demand, measure func(*timetable, []leg) float64) float64 {
	if !d.committed {
		return notForced
	}
	// A load that is stored or stranded may be on no plan.
	if t := c.inForce(); t != nil {
		if legs := t.demandByID[d.ID].legs; len(legs) > 0 && !t.routes[legs[0].from.vehicle].unsettled {
			return measure(t, legs)
		}
	}
	return unknown
}
