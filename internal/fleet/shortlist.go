package fleet

// This file guesses which vehicles can serve a demand best, so that the solver need not load
// the others. It estimates an insertion from straight lines, pickup and delivery windows, and
// the fullest dimension of capacity. It allows for setups, loads that may not mix, a break that is
// next, and a vehicle's own costs and range. The solver then applies every rule.

import (
	"cmp"
	"math"
	"slices"
)

// An estimate is in seconds of driving. These penalties rank the vehicles that seem unable to
// serve a demand behind the rest. They stay listed, so that a refusal gets the right reason.
const (
	seemsLatePenalty  = 1e6
	ineligiblePenalty = 1e12
	// latePrice is what a second past a window counts for, where a trip has some grace.
	latePrice = 100
)

// trip is a demand in the form that estimates read.
type trip struct {
	from, to                point
	opens, closes           float64
	setupS, boardS, alightS float64
	waitPrice, delayPrice   float64
	// grace is how far past a window the estimate still looks.
	grace float64
}

func (s *State) tripOf(d *demand, now instant) trip {
	t := trip{
		from: s.pointOf(s.resolve(d.origin())), to: s.pointOf(s.resolve(d.Delivery.Place)), boardS: d.Pickup.ServiceS, alightS: d.Delivery.SetupS + d.Delivery.ServiceS,
		setupS: d.Pickup.SetupS,
		opens:  max(now, instantOf(d.Pickup.Window.From)).seconds(), closes: closes(&d.Delivery),
	}
	if !d.Stored {
		t.closes = min(t.closes, closes(&d.Pickup))
	}
	if arrivesBy(&d.Demand) {
		t.opens = max(t.opens, instantOf(d.Delivery.Window.From).seconds()-s.gap(t.from, t.to)*s.secondsPerGap(&vehicle{}))
	}
	wait, ride := s.timePrices(d)
	metresPerSecond := (&vehicle{}).Speed() / 3.6 / s.timeFactor()
	t.waitPrice, t.delayPrice = priced(wait, second)/metresPerSecond, priced(ride, second)/metresPerSecond
	return t
}

// shortlist returns the n available vehicles with the lowest estimates for a demand. Those that
// seem late by no more than graceS are ranked by how late.
func (s *State) shortlist(d *demand, now instant, n int, graceS float64) []*vehicle {
	type candidate struct {
		*vehicle
		estimate float64
	}
	t, size := s.tripOf(d, now), d.Size()
	t.grace = graceS
	best := make([]candidate, 0, n+1)
	for _, v := range s.Vehicles {
		beats := func(estimate float64) bool { return len(best) < n || estimate < best[n-1].estimate }
		// The first estimates ignore the load's size, which is slow to look up.
		if !beats(s.leastEstimate(v, &t, now)) || !beats(s.estimate(v, s.trackOf(v), &t, now, 0)) || !s.available(v, now) || slices.Contains(d.assignees, v) {
			continue
		}
		taken := share(size, v.Capacity)
		estimate := s.estimate(v, s.trackFor(v, d), &t, now, min(1, taken))
		if taken > 1 || !d.Allows(&v.Vehicle) || !s.takesNewWork(v, fromSeconds(t.opens)) {
			estimate += ineligiblePenalty
		}
		if beats(estimate) {
			at, _ := slices.BinarySearchFunc(best, estimate, func(c candidate, e float64) int { return cmp.Or(cmp.Compare(c.estimate, e), -1) })
			best = slices.Insert(best, at, candidate{v, estimate})
			best = best[:min(n, len(best))]
		}
	}
	vehicles := make([]*vehicle, len(best))
	for i := range best {
		vehicles[i] = best[i].vehicle
	}
	return vehicles
}

// positionOf is [State.estimatePosition] as a point, with the time from which the vehicle is free.
func (s *State) positionOf(v *vehicle, now instant) (point, float64) {
	if v.driveEnds == nil {
		v.driveEnds = &[2]point{s.pointOf(v.Drive.From), s.pointOf(v.Drive.To)}
	}
	from, to, d := v.driveEnds[0], v.driveEnds[1], &v.Drive
	free := max(now, instantOf(v.Shift.From))
	switch {
	case now <= d.Leave:
		return from, free.seconds()
	case now >= d.Arrive || s.onMatrix():
		return to, max(free, d.Arrive).seconds()
	default:
		f := float64(now-d.Leave) / float64(d.Arrive-d.Leave)
		return point{x: from.x + f*(to.x-from.x), y: from.y + f*(to.y-from.y), z: from.z + f*(to.z-from.z)}, free.seconds()
	}
}

// leastEstimate is what a trip's own time would cost if a vehicle drove straight there. That
// rules out most of a large fleet without a look at its routes.
func (s *State) leastEstimate(v *vehicle, t *trip, now instant) float64 {
	route := s.trackOf(v)
	if route.surcharge < 0 {
		return math.Inf(-1)
	}
	at, leave := s.positionOf(v, now)
	pickup := leave + route.secondsPerGap*s.gap(at, t.from)
	return min(seemsLatePenalty, t.waitPrice*max(0, pickup-t.opens)+t.delayPrice*route.secondsPerGap*s.gap(t.from, t.to))
}

// estimate returns the cost of the best place in a vehicle's route for a trip that takes a
// share of its capacity.
func (s *State) estimate(v *vehicle, route *track, t *trip, now instant, size float64) float64 {
	const full = 1 + 1e-9
	drive := func(a, b point) float64 { return route.secondsPerGap * s.gap(a, b) }
	at, leave := s.positionOf(v, now)
	leave = max(leave, route.freeFrom)
	lastPickup := min(t.closes, cmp.Or(instantOf(v.Shift.To), never).seconds())
	best, fill := seemsLatePenalty+min(ineligiblePenalty/2, drive(at, t.from)+leave-now.seconds()), route.fill
	for i := 0; i <= len(route.stops) && leave <= lastPickup+t.grace; i++ {
		rest := route.stops[i:]
		if fill+size <= full && (len(rest) == 0 || rest[0].latest+t.grace >= t.opens) {
			approach := drive(at, t.from)
			if pickup := max(t.opens, leave+approach+t.setupS); pickup <= lastPickup+t.grace {
				cost := approach + t.waitPrice*(pickup-t.opens) + latePrice*max(0, pickup-lastPickup)
				if len(rest) > 0 {
					cost -= drive(at, rest[0].point)
				}
				best = min(best, cost+s.estimateDelivery(route, rest, t, pickup+t.boardS, full-size))
			}
		}
		if len(rest) > 0 {
			at, leave, fill = rest[0].point, max(leave, rest[0].departure), rest[0].fill
		}
	}
	if route.surcharge != 0 || !math.IsInf(route.rangeLeft, 1) {
		best += route.termsCost(drive(t.from, t.to))
	}
	return best
}

// estimateDelivery returns the least cost of going on from a trip's pickup to the rest of a
// route, with the delivery somewhere on the way. It is +Inf if none seems feasible.
func (s *State) estimateDelivery(route *track, rest []trackStop, t *trip, leave, maxFill float64) float64 {
	drive := func(a, b point) float64 { return route.secondsPerGap * s.gap(a, b) }
	at, boarded, best, spent := t.from, leave, math.Inf(1), 0.0
	for i := range rest {
		next, last := &rest[i], drive(at, t.to)
		onward, direct := drive(t.to, next.point), drive(at, next.point)
		if i > 0 {
			spent -= direct
		}
		if arrival := leave + last + t.alightS + onward; arrival <= next.latest+t.grace {
			best = min(best, spent+last+onward+latePrice*max(0, arrival-next.latest)+t.delayPrice*(leave+last-boarded+next.ahead*max(0, arrival-next.start)))
		}
		start := max(next.start, leave+direct)
		if start > next.latest+t.grace || next.fill > maxFill {
			return best
		}
		spent += direct + t.delayPrice*(start-next.start)/2 + latePrice*max(0, start-next.closes)
		at, leave = next.point, start+next.departure-next.start
	}
	last := drive(at, t.to)
	return min(best, spent+last+t.delayPrice*(leave+last-boarded))
}
