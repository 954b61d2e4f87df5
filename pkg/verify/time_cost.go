package verify

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// timeCost sums what the waits and rides of the served demands count for, in metres.
func (c *check) timeCost() (total float64) {
	now := c.planningTime()
	for i := range c.demands {
		if d := &c.demands[i]; !d.unassigned {
			waitCost, rideCost := d.TimePrices(&c.problem.Settings)
			wait, ride := d.waitAndRide(now)
			total += waitCost*wait + rideCost*ride
		}
	}
	return total
}

// planningTime returns the problem's now. Where it has none the solver took the wall
// clock, which the plan shows as its earliest start stop.
func (c *check) planningTime() float64 {
	if !math.IsInf(c.now, -1) {
		return c.now
	}
	earliest := math.Inf(1)
	for i := range c.vehicles {
		if stops := c.vehicles[i].stops; stops != nil {
			earliest = min(earliest, stops[0].arrival)
		}
	}
	return earliest
}

// waitAndRide returns the seconds that are priced for a served demand. One that is
// under way has done its waiting, and only the rest of its ride counts.
func (d *demand) waitAndRide(now float64) (wait, ride float64) {
	pickup, delivery := d.legs[0].from, d.legs[len(d.legs)-1].to
	if d.underWay() {
		return 0, delivery.start - now
	}
	ride = delivery.start - pickup.start - pickup.service
	switch {
	case !d.Pickup.Window.From.IsZero():
		return pickup.start - seconds(d.Pickup.Window.From), ride
	case !d.Delivery.Window.From.IsZero(): // An arrive-by demand has no time from which to wait.
		return 0, ride
	default:
		return pickup.start - secondsOr(d.BookedAt, now), ride
	}
}

// timeCostTolerance is how far a true claim of time_cost can be from the measured one.
// Each end of a wait or a ride is rounded by up to a millisecond.
func timeCostTolerance(p *model.Problem) float64 {
	const roundingS, roundingM = 0.002, 0.01
	tolerance := roundingM
	for i := range p.Demands {
		waitCost, rideCost := p.Demands[i].TimePrices(&p.Settings)
		tolerance += (waitCost + rideCost) * roundingS
	}
	return tolerance
}
