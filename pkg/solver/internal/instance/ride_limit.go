package instance

import "github.com/baton-dispatch/baton/pkg/model"

// limitRide turns the limit on a ride that has begun into a deadline. For one
// that has not, it narrows each end's window to what the other's allows.
func (c *compiler) limitRide(d *Demand, given *model.Demand) {
	d.MaxRide = min(Unbounded, given.RideLimitS()+Tolerance)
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
