package verify

import "fmt"

// distanceToleranceM is the rounding error allowed in a route's length.
const distanceToleranceM = 0.5

// checkRouteDistance checks max_distance_m. Work that cannot be refused may exceed it by as much
// as the plans in force do.
func checkRouteDistance(c *check, v *vehicle) error {
	metres := v.metres()
	if v.MaxDistanceM == nil || metres <= *v.MaxDistanceM+distanceToleranceM {
		return nil
	}
	if metres <= c.forcedOnRoute(v, func(r *timedRoute) float64 { return r.metres() })+distanceToleranceM {
		return nil
	}
	return fmt.Errorf("its route is %.0f m long, over its max_distance_m of %g", metres, *v.MaxDistanceM)
}

func (v *vehicle) metres() (sum float64) {
	for i := range v.stops {
		sum += v.stops[i].distanceM
	}
	return sum
}
