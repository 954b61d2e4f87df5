package verify

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// timePlansInForce drives the vehicles' plans from the problem's starts. It returns nil if
// they cannot be driven as they stand. A solver must then repair them, and the least late
// repair may delay the work of any vehicle.
func (c *check) timePlansInForce() *timetable {
	if c.published {
		return nil
	}
	plans, err := newCheck(c.problem, nil)
	if err != nil {
		return nil
	}
	plans.now = c.planningTime()
	for i := range plans.vehicles {
		if v := &plans.vehicles[i]; v.committed() && !plans.readSteps(v) {
			return nil
		}
	}
	for i := range plans.demands {
		if d := &plans.demands[i]; len(d.legs) > 0 && (checkItinerary(plans, d) != nil || !plans.mayKeepTransfers(d)) {
			return nil
		}
	}
	return newTimetable(plans)
}

// readSteps gives a vehicle the stops of its plan, without times, and reports whether it
// can serve them.
func (c *check) readSteps(v *vehicle) bool {
	steps := append(append(make([]model.Step, 0, len(v.Plan)+2), model.Step{Type: model.Start}), v.Plan...)
	if v.End != nil {
		steps = append(steps, model.Step{Type: model.End})
	}
	v.stops = make([]stop, len(steps))
	for i, step := range steps {
		s := &v.stops[i]
		*s = stop{kind: step.Type, vehicle: v, demand: c.demandByID[step.Demand], breakID: step.Break, index: i}
		if s.kind == model.Collect {
			s.start = math.Inf(1) // It will wait for its drop, however long that takes.
		}
		window, err := c.readTask(s, step.Site)
		if err != nil || checkEligibility(c, s) != nil || checkCapacity(c, s) != nil || checkMixedLoads(c, s) != nil || checkNoPassenger(c, s) != nil {
			return false
		}
		c.setWindows(s, window)
	}
	return c.readLegs(v) == nil
}

// mayKeepTransfers reports whether a demand's limits still allow the drops of its plan that
// are not locked.
func (c *check) mayKeepTransfers(d *demand) bool {
	for n, l := range d.legs[:len(d.legs)-1] {
		if !l.to.locked() && (len(d.Via)+n >= d.TransferLimit(&c.settings) || slices.Contains(d.Via, l.to.site.ID)) {
			return false
		}
	}
	return true
}

// waitsFor returns the latest of the times for which a stop of the plans in force waits,
// whatever the other stops do.
func (c *check) waitsFor(s *stop) float64 {
	if s.kind != model.Pickup {
		return s.earliest
	}
	d, forRide := s.demand, math.Inf(-1)
	if !d.underWay() {
		ready := opens(d.Delivery.Window)
		if site := c.sites[d.Delivery.Site]; site != nil {
			ready = max(ready, opens(site.Open))
		}
		forRide = ready - d.RideLimitS() - s.service
	}
	return max(s.earliest, c.promisedFrom(s), forRide)
}

// crowdedHubs returns the hubs that cannot hold at once all the goods that are stored there
// or that the plans in force drop there.
func (c *check) crowdedHubs() map[*site]bool {
	held, crowded := map[*site]totalLoad{}, map[*site]bool{}
	add := func(hub *site, d *demand) {
		if hub.Transfer == nil || d.Kind != model.Goods {
			return
		}
		if held[hub] == nil {
			held[hub] = totalLoad{}
		}
		held[hub].add(d.load)
		if _, over := held[hub].exceeds(hub.Transfer.Storage, d.load); over {
			crowded[hub] = true
		}
	}
	for i := range c.demands {
		d := &c.demands[i]
		if d.Stored {
			add(c.sites[d.storedAt()], d)
		}
		for _, l := range d.legs {
			if l.to.kind == model.Drop {
				add(l.to.site, d)
			}
		}
	}
	return crowded
}
