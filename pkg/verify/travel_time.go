package verify

import (
	"errors"
	"fmt"
	"math"
)

// checkTravelTime checks that a stop is reached no sooner than the drive from the
// previous stop allows. It records the drive's distance.
func checkTravelTime(c *check, s *stop) error {
	if s.index == 0 {
		return nil
	}
	previous := &s.vehicle.stops[s.index-1]
	metres, secs := c.travel(s.vehicle, previous.location, s.location)
	if math.IsInf(metres, 1) {
		return errors.New("there is no way to it from the previous stop")
	}
	if early := previous.departure + secs - s.arrival; early > toleranceS {
		return fmt.Errorf("it arrives %.2f s sooner than travel allows", early)
	}
	s.distanceM = metres
	return nil
}
