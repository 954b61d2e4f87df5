package verify

import "fmt"

// checkRouteDuration checks max_duration_s, which runs from leaving the start to the
// route's end. A vehicle with work that it cannot refuse is exempt.
func checkRouteDuration(_ *check, v *vehicle) error {
	if took := v.endTime(v.stops) - v.stops[0].departure; !v.committed() && took > v.DurationLimitS()+toleranceS {
		return fmt.Errorf("its route takes %.2f s, over the limit of %g s", took, v.DurationLimitS())
	}
	return nil
}
