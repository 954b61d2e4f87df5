package verify

import (
	"fmt"
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// objectives measures a plan that has passed every rule.
func (c *check) objectives() (o model.Objectives) {
	addDelay := func(largest *float64, delay float64) {
		if delay > toleranceS {
			*largest = max(*largest, delay)
			o.TotalDelayS += delay
		}
	}
	for i := range c.vehicles {
		v := &c.vehicles[i]
		if v.stops == nil {
			metres := c.idleMetres(v)
			o.DistanceM, o.Cost = o.DistanceM+metres, o.Cost+metres*v.CostPerMetre()
			continue
		}
		o.Vehicles++
		o.Cost += v.FixedCost + v.metres()*v.CostPerMetre() + v.dutyS()*v.DutyCost
		for k := range v.stops {
			s := &v.stops[k]
			o.DistanceM += s.distanceM
			if s.kind == model.Drop {
				o.Transfers++
			}
			addDelay(&o.MaxSiteDelayS, s.start-s.siteDue)
			addDelay(&o.MaxDemandDelayS, s.start-s.due)
		}
		addDelay(&o.MaxSiteDelayS, v.endTime(v.stops)-closes(v.Shift))
	}
	o.Cost += float64(o.Transfers) * c.problem.Settings.TransferCost
	o.TimeCost = c.timeCost()
	return o
}

// dutyS is the time from leaving the start to the route's end. A vehicle that has already set
// off in its shift is on duty while it waits at the start too.
func (v *vehicle) dutyS() float64 {
	if v.FirstDeparture.IsZero() {
		return v.endTime(v.stops) - v.stops[0].departure
	}
	return v.endTime(v.stops) - v.stops[0].start
}

// idleMetres is the distance that a vehicle with no work drives to its end. It is zero
// if the end is unreachable, since no plan could change that.
func (c *check) idleMetres(v *vehicle) float64 {
	if v.End == nil {
		return 0
	}
	metres, _ := c.travel(v, c.locate(&v.Start), c.locate(v.End))
	if math.IsInf(metres, 1) {
		return 0
	}
	return metres
}

// checkObjectives compares the objectives that a plan claims with its true ones.
func checkObjectives(p *model.Problem, plan *model.Plan, actual model.Objectives) error {
	// A solver may round each leg to the metre.
	legs := len(p.Vehicles)
	for _, route := range plan.Routes {
		legs += len(route.Stops)
	}
	claimed, toleranceM, dearest := plan.Objectives, float64(legs)/2, 1.0
	for i := range p.Vehicles {
		dearest = max(dearest, p.Vehicles[i].CostPerMetre())
	}
	for _, o := range []struct {
		name                       string
		claimed, actual, tolerance float64
	}{
		{"distance_m", claimed.DistanceM, actual.DistanceM, toleranceM},
		{"cost", claimed.Cost, actual.Cost, toleranceM * dearest},
		{"time_cost", claimed.TimeCost, actual.TimeCost, timeCostTolerance(p)},
		{"max_demand_delay_s", claimed.MaxDemandDelayS, actual.MaxDemandDelayS, 1},
		{"max_site_delay_s", claimed.MaxSiteDelayS, actual.MaxSiteDelayS, 1},
		{"total_delay_s", claimed.TotalDelayS, actual.TotalDelayS, 1},
		{"vehicles", float64(claimed.Vehicles), float64(actual.Vehicles), 0},
		{"transfers", float64(claimed.Transfers), float64(actual.Transfers), 0},
	} {
		if math.IsNaN(o.claimed) || math.Abs(o.claimed-o.actual) > o.tolerance {
			return fmt.Errorf("%s is %.2f, not %.2f as claimed", o.name, o.actual, o.claimed)
		}
	}
	return nil
}
