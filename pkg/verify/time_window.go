package verify

import (
	"fmt"
	"math"
)

// checkTimeWindows checks that a stop starts within max_delay_s of the end of its
// window and of its site's closing.
func checkTimeWindows(c *check, s *stop) error {
	siteLimit, demandLimit := c.siteDelayLimit(s.vehicle), math.Inf(1)
	if d := s.demand; d != nil && d.committed {
		siteLimit = math.Inf(1)
	} else if d != nil {
		demandLimit = d.DelayLimitS(&c.problem.Settings)
	}
	if err := checkDelay(s.start-s.siteDue, siteLimit); err != nil {
		return fmt.Errorf("for the site's closing %w", err)
	}
	return checkDelay(s.start-s.due, demandLimit)
}

// checkShiftEnd checks that a route ends within max_delay_s of the end of its shift.
func checkShiftEnd(c *check, v *vehicle) error {
	if err := checkDelay(v.endTime(v.stops)-closes(v.Shift), c.siteDelayLimit(v)); err != nil {
		return fmt.Errorf("for the end of its shift %w", err)
	}
	return nil
}

// siteDelayLimit returns how late a vehicle may be for a site's closing or its shift's end.
func (c *check) siteDelayLimit(v *vehicle) float64 {
	if v.committed() {
		return math.Inf(1)
	}
	return c.problem.Settings.DelayLimitS()
}

func checkDelay(delay, limit float64) error {
	if delay > limit+toleranceS {
		return fmt.Errorf("it is %.2f s late, over the limit of %g s", delay, limit)
	}
	return nil
}
