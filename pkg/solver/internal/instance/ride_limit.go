package instance

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// limitRide turns the limit on a ride that has begun into a deadline. For one
// that has not, it narrows each end's window to what the other's allows.
func (c *compiler) limitRide(d *Demand, given *model.Demand) {
	d.MaxRide = min(Unbounded, c.rideLimitS(d, given)+Tolerance)
	if d.MaxRide == Unbounded {
		return
	}
	if !d.Underway {
		d.Pickup.Earliest = max(d.Pickup.Earliest, d.Delivery.Earliest-d.MaxRide-d.Pickup.Service)
		d.Delivery.Latest = min(d.Delivery.Latest, d.Pickup.Latest+d.Pickup.Service+d.MaxRide)
		return
	}
	began := 0.0
	if !given.PickedUpAt.IsZero() {
		began = c.Seconds(given.PickedUpAt)
	}
	d.Delivery.Latest, d.MaxRide = min(d.Delivery.Latest, began+d.MaxRide), Unbounded
}

// rideLimitS returns max_ride_s or, if it is less, max_detour_s plus the direct drive of the
// slowest vehicle that could carry the demand.
func (c *compiler) rideLimitS(d *Demand, given *model.Demand) float64 {
	if given.MaxDetourS == nil {
		return given.RideLimitS()
	}
	directS := math.Inf(-1)
	for i := range c.Vehicles {
		v, vehicle := &c.Vehicles[i], &c.Problem.Vehicles[i]
		if Fits(d.Load, v.Capacity) && given.Allows(vehicle) {
			if s := v.Seconds(c.Travel.only(profileOf(c.Problem, vehicle)).Arc(d.Pickup.Loc, d.Delivery.Loc)); s < Unbounded {
				directS = max(directS, s)
			}
		}
	}
	if directS < 0 {
		return given.RideLimitS() // There is no direct drive to compare with.
	}
	return min(given.RideLimitS(), directS+*given.MaxDetourS)
}
