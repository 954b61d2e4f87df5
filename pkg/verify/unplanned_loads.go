package verify

import (
	"fmt"
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// AddedLatenessError says that new work makes a vehicle with loads aboard and no plan later than
// those loads force.
type AddedLatenessError struct{ Seconds float64 }

func (e AddedLatenessError) Error() string {
	return fmt.Sprintf("new work adds %.2f s to the lateness that its loads aboard force", e.Seconds)
}

// checkUnplannedLoads checks that new work does not add to the lateness that a
// vehicle's loads aboard force. It compares the route with the same route without its
// new work, driven at the earliest times. A committed demand is not new work. The rule
// applies only to a vehicle that has no current plan.
func checkUnplannedLoads(c *check, v *vehicle) error {
	if len(v.Onboard) == 0 || len(v.Plan) > 0 {
		return nil
	}
	var kept []stop
	for i := range v.stops {
		if s := &v.stops[i]; s.demand == nil || s.demand.committed {
			kept = append(kept, *s)
		}
	}
	if len(kept) == len(v.stops) {
		return nil
	}
	with := c.excessTime(v, v.stops)
	if with <= toleranceS || !c.retime(kept) {
		return nil
	}
	if added := with - c.excessTime(v, kept); added > toleranceS*float64(len(v.stops)) {
		return AddedLatenessError{added}
	}
	return nil
}

// retime gives stops their earliest times, and reports whether each is reachable.
func (c *check) retime(stops []stop) bool {
	if !math.IsInf(stops[0].earliest, -1) {
		stops[0].start, stops[0].departure = stops[0].earliest, stops[0].earliest
	}
	for i := 1; i < len(stops); i++ {
		s := &stops[i]
		if s.kind == model.BreakStop {
			s.location = stops[i-1].location
		}
		_, secs := c.driveTo(&stops[i-1], s)
		if math.IsInf(secs, 1) {
			return false
		}
		start, departure := s.plannedWaits()
		s.arrival = stops[i-1].departure + secs
		s.start = max(s.arrival+s.setupAfter(&stops[i-1]), s.earliest, start)
		s.departure = max(s.start+s.service, departure)
	}
	return true
}

// plannedWaits returns the earliest start and departure that others impose on a stop:
// the end of its drop, its promised time, or the arrival of its receiver.
func (s *stop) plannedWaits() (start, departure float64) {
	start, departure = math.Inf(-1), math.Inf(-1)
	switch {
	case s.kind == model.Collect && s.partner != nil: // A stored load has no drop.
		start = s.partner.start + s.partner.service
	case s.kind == model.Pickup:
		start = min(s.start, secondsOr(s.demand.PromisedPickup, start))
	case s.kind == model.Drop && s.demand.Kind == model.Goods:
		departure = min(s.visitTo, s.partner.visitFrom)
	}
	return start, departure
}

// excessTime sums the time by which a route exceeds the limits that loads aboard may
// break: their own, and the vehicle's.
func (c *check) excessTime(v *vehicle, stops []stop) float64 {
	settings := &c.problem.Settings
	total := 0.0
	over := func(by, limit float64) {
		if by > limit {
			total += by - limit
		}
	}
	for i := range stops {
		s := &stops[i]
		if s.kind != model.BreakStop {
			over(s.start-s.siteDue, settings.DelayLimitS())
		}
		if d := s.demand; s.kind == model.Delivery && d.carrier == v {
			over(s.start-s.due, d.DelayLimitS(settings))
			over(s.start-secondsOr(d.PickedUpAt, math.Inf(1)), d.RideLimitS())
		}
	}
	finish := v.endTime(stops)
	over(finish-closes(v.Shift), settings.DelayLimitS())
	over(finish-v.departed(stops), v.DurationLimitS())
	return total
}
