package verify

import (
	"fmt"
	"math"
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
