package verify

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// legRoundingS is added to each drive, since a solver's rounding adds up along a route.
	legRoundingS = 0.002
	// maxPostponements bounds the passes that postpone stops for limits on rides and
	// durations, which keeps the check linear.
	maxPostponements = 8
)

// timetable has the times of the plans in force. Each stop is as early as it can be,
// except that a wait that may be needed is taken, so no time is sooner than is forced.
type timetable struct {
	// check has the plans in force as its routes.
	*check
	routes map[*vehicle]*timedRoute
	// order lists the same routes in the problem's order.
	order []*timedRoute
}

type timedRoute struct {
	*vehicle
	times []stopTimes
	// keepsDurations is true if the route has no transfers, and is known to be able to keep
	// its limits on rides and on its duration.
	keepsDurations bool
	// unsettled is true if postponing had not ended for this route or one linked to it, or if
	// one of them does not show its breaks.
	unsettled bool
	// timed counts the stops that the current pass has left.
	timed int
}

type stopTimes struct {
	// drive is the time from the previous stop. busy sums driving, setup and service from the
	// route's start to this stop's.
	drive, setup, busy float64
	// notBefore is the time for which the stop waits. soonest is its start if nothing is
	// postponed and no vehicle waits for another.
	notBefore, soonest        float64
	arrival, start, departure float64
	// receivers are the first stops of the visits for whose arrival this stop's departure
	// waits. dependants are the routes that wait for this stop.
	receivers  []*stop
	dependants []*timedRoute
	// met counts the receivers that have arrived in the current pass.
	met int
	// visitFirst and visitLast are the indexes of the consecutive stops at this site. A
	// vehicle waits before its end, so that is never the last.
	visitFirst, visitLast int
}

func (t *timetable) at(s *stop) *stopTimes { return &t.routes[s.vehicle].times[s.index] }

func (r *timedRoute) end() float64 {
	last := &r.times[len(r.times)-1]
	if r.End != nil {
		return last.arrival
	}
	return last.departure
}

// newTimetable times the routes of a check. It returns nil if a road is closed or
// vehicles wait on one another in a circle.
func newTimetable(plans *check) *timetable {
	t := &timetable{check: plans, routes: map[*vehicle]*timedRoute{}}
	for i := range plans.vehicles {
		if v := &plans.vehicles[i]; v.stops != nil && !t.addRoute(v) {
			return nil
		}
	}
	t.linkTransfers()
	for pass := 0; t.drive(); pass++ {
		if moved := t.postpone(); len(moved) == 0 || pass == maxPostponements {
			t.markUnsettled(append(moved, slices.DeleteFunc(slices.Clone(t.order), (*timedRoute).showsBreaks)...))
			return t
		}
	}
	return nil
}

func (t *timetable) addRoute(v *vehicle) (reachable bool) {
	r := &timedRoute{vehicle: v, times: make([]stopTimes, len(v.stops)), keepsDurations: true}
	t.routes[v], t.order = r, append(t.order, r)
	for i := range v.stops {
		s, at := &v.stops[i], &r.times[i]
		at.notBefore = t.waitsFor(s)
		at.soonest, at.visitFirst, at.visitLast = at.notBefore, i, i
		if i == 0 {
			continue
		}
		previous, before := &v.stops[i-1], &r.times[i-1]
		metres, secs := t.driveTo(previous, s)
		if math.IsInf(secs, 1) {
			return false
		}
		s.distanceM, at.drive, at.setup = metres, secs+legRoundingS, s.setupAfter(previous)
		at.busy = before.busy + previous.service + at.drive + at.setup
		at.soonest = max(at.soonest, before.soonest+previous.service+secs+at.setup)
		if s.site != nil && s.site == previous.site {
			at.visitFirst = before.visitFirst
		}
		r.keepsDurations = r.keepsDurations && s.kind != model.Drop && s.kind != model.Collect
	}
	for i := len(r.times) - 2; i >= 0; i-- {
		if next := &r.times[i+1]; next.visitFirst <= i && v.stops[i+1].kind != model.End {
			r.times[i].visitLast = next.visitLast
		}
	}
	return true
}

// linkTransfers makes each collect wait for its drop. At a hub that may be full, which giver
// has to wait depends on the solver, so each is taken to wait for its receiver.
func (t *timetable) linkTransfers() {
	crowded := t.crowdedHubs()
	for _, giver := range t.order {
		for i := range giver.stops {
			drop := &giver.stops[i]
			if drop.kind != model.Drop {
				continue
			}
			receiver := t.routes[drop.partner.vehicle]
			giver.times[i].dependants = append(giver.times[i].dependants, receiver)
			if drop.demand.Kind == model.Goods && crowded[drop.site] {
				last := giver.times[i].visitLast
				for giver.stops[last].kind == model.BreakStop {
					last-- // A break follows the wait.
				}
				leaving, first := &giver.times[last], t.at(drop.partner).visitFirst
				leaving.receivers = append(leaving.receivers, &receiver.stops[first])
				receiver.times[first].dependants = append(receiver.times[first].dependants, giver)
			}
		}
	}
}

// drive times every stop, and reports whether all routes could be finished. A time that
// the pass has not reached is NaN.
func (t *timetable) drive() bool {
	for _, r := range t.order {
		r.timed = 0
		for i := range r.times {
			at := &r.times[i]
			at.arrival, at.start, at.met = math.NaN(), math.NaN(), 0
		}
	}
	for ready := slices.Clone(t.order); len(ready) > 0; {
		r := ready[len(ready)-1]
		ready = ready[:len(ready)-1]
		for r.timed < len(r.times) && t.advance(r, &ready) {
			r.timed++
		}
	}
	return !slices.ContainsFunc(t.order, func(r *timedRoute) bool { return r.timed < len(r.times) })
}

// advance times as much of a route's next stop as other routes allow, and reports whether
// the vehicle has left it. It adds to ready the routes that may now go on.
func (t *timetable) advance(r *timedRoute, ready *[]*timedRoute) bool {
	s, at := &r.stops[r.timed], &r.times[r.timed]
	if math.IsNaN(at.arrival) {
		at.arrival = at.soonest
		if r.timed > 0 {
			at.arrival = r.times[r.timed-1].departure + at.drive
		}
		*ready = append(*ready, at.dependants...)
	}
	if math.IsNaN(at.start) {
		start := max(at.arrival+at.setup, at.notBefore)
		if drop := s.partner; s.kind == model.Collect && drop != nil {
			if start = max(start, t.at(drop).start+drop.service); math.IsNaN(start) {
				return false
			}
		}
		at.start, at.departure = start, start+s.service
	}
	for ; at.met < len(at.receivers); at.met++ {
		arrival := t.at(at.receivers[at.met]).arrival
		if math.IsNaN(arrival) {
			return false
		}
		at.departure = max(at.departure, arrival)
	}
	return true
}

// postpone moves pickups and starts later where waiting after them makes a ride or a route
// too long. It returns the routes that it changed.
func (t *timetable) postpone() (moved []*timedRoute) {
	// busy is the least that the time from the end of a stop's service can be.
	keepWithin := func(from *stop, until, limit, busy float64) {
		r, at := t.routes[from.vehicle], t.at(from)
		r.keepsDurations = r.keepsDurations && busy < limit-toleranceS
		if start := until - max(limit, busy) - from.service; start > at.start+legRoundingS {
			at.notBefore, moved = start, append(moved, r)
		}
	}
	for _, r := range t.order {
		if last := len(r.times) - 1; r.FirstDeparture.IsZero() {
			keepWithin(&r.stops[0], r.end(), r.DurationLimitS(), r.times[last].busy+r.stops[last].service)
		}
	}
	for i := range t.demands {
		if d := &t.demands[i]; len(d.legs) > 0 && !d.underWay() {
			pickup, delivery, busy := d.legs[0].from, d.legs[len(d.legs)-1].to, 0.0
			for _, l := range d.legs {
				busy += t.at(l.to).busy + l.to.service - t.at(l.from).busy
			}
			keepWithin(pickup, t.at(delivery).start, d.RideLimitS(), busy-pickup.service-delivery.service)
		}
	}
	return moved
}

// markUnsettled marks some routes, and all that transfers link to them.
func (t *timetable) markUnsettled(routes []*timedRoute) {
	for len(routes) > 0 {
		r := routes[len(routes)-1]
		routes = routes[:len(routes)-1]
		if r.unsettled {
			continue
		}
		r.unsettled = true
		for i := range r.stops {
			if partner := r.stops[i].partner; partner != nil {
				routes = append(routes, t.routes[partner.vehicle])
			}
		}
	}
}
