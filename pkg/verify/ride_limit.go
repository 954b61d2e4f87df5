package verify

import "fmt"

// checkRideLimit checks max_ride_s, which runs from the end of pickup service to the
// start of delivery, across transfers.
func checkRideLimit(_ *check, d *demand) error {
	if d.committed {
		return nil
	}
	pickup, delivery := d.legs[0].from, d.legs[len(d.legs)-1].to
	if ride := delivery.start - pickup.start - pickup.service; ride > d.RideLimitS()+toleranceS {
		return fmt.Errorf("it rides for %.2f s, over its limit of %g s", ride, d.RideLimitS())
	}
	return nil
}
