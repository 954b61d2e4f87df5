package verify

import "fmt"

// checkRouteDuration checks max_duration_s, which runs from the vehicle's first departure to
// the route's end.
func checkRouteDuration(c *check, v *vehicle) error {
	departed := v.departed(v.stops)
	forced := func() float64 { return c.forcedEnd(v) - departed }
	if v.FirstDeparture.IsZero() {
		forced = func() float64 { return c.forcedDuration(v) }
	}
	took := v.endTime(v.stops) - departed
	if over, ok := exceeds(took, v.DurationLimitS(), forced); ok {
		return fmt.Errorf("its route takes %.2f s, over %s", took, over)
	}
	return nil
}

// departed returns when the vehicle first sets off, if it drives the given stops.
func (v *vehicle) departed(stops []stop) float64 {
	return secondsOr(v.FirstDeparture, stops[0].departure)
}
