package verify

import (
	"fmt"

	"github.com/baton-dispatch/baton/pkg/model"
)

// checkCapacity tracks the load along a route, and checks it after each stop that
// adds to it. A locked stop is exempt, since the plan cannot change it.
func checkCapacity(c *check, s *stop) error {
	v := s.vehicle
	switch {
	case s.kind == model.Start:
		clear(c.onboard)
		for _, id := range v.Onboard {
			c.onboard.add(c.demandByID[id].load)
		}
	case s.loads():
		c.onboard.add(s.demand.load)
		// Every dimension is checked, so an overloaded vehicle can load nothing at all.
		if dimension, over := c.onboard.exceeds(v.Capacity, model.Load(c.onboard)); over && !s.locked() {
			return fmt.Errorf("it brings the load to %g %s, over the capacity of %g", c.onboard[dimension], dimension, v.Capacity[dimension])
		}
	case s.demand != nil:
		c.onboard.remove(s.demand.load)
	}
	return nil
}
