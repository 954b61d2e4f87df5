package verify

import "fmt"

// checkRouteDuration checks max_duration_s, which runs from leaving the start to the
// route's end.
func checkRouteDuration(c *check, v *vehicle) error {
	took := v.endTime(v.stops) - v.stops[0].departure
	if over, ok := exceeds(took, v.DurationLimitS(), func() float64 { return c.forcedDuration(v) }); ok {
		return fmt.Errorf("its route takes %.2f s, over %s", took, over)
	}
	return nil
}
