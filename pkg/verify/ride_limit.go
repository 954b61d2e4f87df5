package verify

import (
	"fmt"
	"math"
	"slices"
)

// checkRideLimit checks max_ride_s, which runs from the end of pickup service to the
// start of delivery, across transfers. A ride that has begun counts from picked_up_at,
// or else from now.
func checkRideLimit(c *check, d *demand) error {
	pickup, delivery := d.legs[0].from, d.legs[len(d.legs)-1].to
	began, forced := pickup.start+pickup.service, func() float64 { return c.forcedRide(d) }
	if d.underWay() {
		began = secondsOr(d.PickedUpAt, c.now)
		if math.IsInf(began, -1) {
			began = pickup.vehicle.stops[0].arrival
		}
		forced = func() float64 { return c.forcedStart(delivery) - began }
	}
	if over, ok := exceeds(delivery.start-began, d.RideLimitS(), forced); ok {
		return fmt.Errorf("it rides for %.2f s, over %s", delivery.start-began, over)
	}
	return nil
}

// RideLimitS hides the method of model.Demand, which knows nothing of max_detour_s.
func (d *demand) RideLimitS() float64 { return d.rideLimitS }

// limitRides adds each max_detour_s to the direct drive of the slowest vehicle that could carry
// the demand. Where none has a direct way, it sets no limit.
func (c *check) limitRides() {
	for i := range c.demands {
		d := &c.demands[i]
		if d.rideLimitS = d.Demand.RideLimitS(); d.MaxDetourS == nil {
			continue
		}
		var drives []float64
		for k := range c.vehicles {
			v := &c.vehicles[k]
			if _, secs := c.travel(v, c.locate(&d.Pickup.Place), c.locate(&d.Delivery.Place)); !math.IsInf(secs, 1) && couldCarry(v, d) {
				drives = append(drives, secs)
			}
		}
		if len(drives) > 0 {
			d.rideLimitS = min(d.rideLimitS, slices.Max(drives)+*d.MaxDetourS)
		}
	}
}

func couldCarry(v *vehicle, d *demand) bool {
	const tolerance = 5e-10
	for dimension, amount := range d.load {
		if amount > v.Capacity[dimension]+tolerance {
			return false
		}
	}
	return d.Allows(v.Vehicle)
}
