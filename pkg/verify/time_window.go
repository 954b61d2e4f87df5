package verify

import "fmt"

// checkTimeWindows checks that a stop starts within max_delay_s of the end of its
// window and of its site's closing, or no later than is forced.
func checkTimeWindows(c *check, s *stop) error {
	forced := func() float64 { return c.forcedStart(s) }
	// On the road, a delay to a vehicle can make any of its stops miss a closing.
	if !c.published || !s.vehicle.committed() {
		if err := checkDelay(s.start, s.siteDue, c.settings.DelayLimitS(), forced); err != nil {
			return fmt.Errorf("for the site's closing %w", err)
		}
	}
	if s.demand == nil {
		return nil
	}
	return checkDelay(s.start, s.due, s.demand.DelayLimitS(&c.settings), forced)
}

// checkShiftEnd checks that a route ends within max_delay_s of the end of its shift, or
// no later than is forced.
func checkShiftEnd(c *check, v *vehicle) error {
	forced := func() float64 { return c.forcedEnd(v) }
	if err := checkDelay(v.endTime(v.stops), closes(v.Shift), c.settings.DelayLimitS(), forced); err != nil {
		return fmt.Errorf("for the end of its shift %w", err)
	}
	return nil
}

// checkDelay checks that a time is within a limit of when it is due, or no later than
// the time that is forced.
func checkDelay(at, due, limit float64, forced func() float64) error {
	if over, ok := exceeds(at-due, limit, func() float64 { return forced() - due }); ok {
		return fmt.Errorf("it is %.2f s late, over %s", at-due, over)
	}
	return nil
}
