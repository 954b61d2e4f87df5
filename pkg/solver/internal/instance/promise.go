package instance

import "github.com/baton-dispatch/baton/pkg/model"

// keepPromises narrows a demand's windows to the times that were announced, plus the shifts
// that the settings allow.
func (c *compiler) keepPromises(d *Demand, given *model.Demand) {
	d.WithoutPromise = Deadlines{d.Pickup.Latest, d.Delivery.Latest}
	if shift := c.settings.MaxPickupShiftS; shift != nil && !given.PromisedPickup.IsZero() {
		promised := c.Seconds(given.PromisedPickup)
		d.Pickup.Earliest = max(d.Pickup.Earliest, min(promised-*shift, d.Pickup.Latest))
		d.Pickup.Latest = min(d.Pickup.Latest, max(promised+*shift+Tolerance, d.Pickup.Earliest))
	}
	if shift := c.settings.MaxDeliveryShiftS; shift != nil && !given.PromisedDelivery.IsZero() {
		promised := c.Seconds(given.PromisedDelivery)
		d.Delivery.Latest = min(d.Delivery.Latest, max(promised+*shift+Tolerance, d.Delivery.Earliest))
	}
}

// Deadlines are the latest starts of a demand's pickup and delivery.
type Deadlines struct{ Pickup, Delivery float64 }

// Promised reports whether an announced time has narrowed one of the demand's windows.
func (d *Demand) Promised() bool {
	return d.Pickup.Latest < d.WithoutPromise.Pickup || d.Delivery.Latest < d.WithoutPromise.Delivery
}
