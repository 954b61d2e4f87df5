package verify

import (
	"errors"
	"fmt"
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// checkTravelTime checks that a stop is reached no sooner than the drive from the
// previous stop allows. It records the drive's distance.
func checkTravelTime(c *check, s *stop) error {
	if s.index == 0 {
		return nil
	}
	previous := &s.vehicle.stops[s.index-1]
	metres, secs := c.driveTo(previous, s)
	if math.IsInf(metres, 1) {
		return errors.New("there is no way to it from the previous stop")
	}
	if early := previous.departure + secs - s.arrival; early > toleranceS {
		return fmt.Errorf("it arrives %.2f s sooner than travel allows", early)
	}
	s.distanceM = metres
	return nil
}

// driveTo returns the distance and time from one stop of a route to another. A break is no drive.
func (c *check) driveTo(from, to *stop) (metres, secs float64) {
	if to.kind == model.BreakStop {
		return 0, 0
	}
	return c.travel(to.vehicle, from.location, to.location)
}
