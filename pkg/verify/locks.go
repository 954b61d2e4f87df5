package verify

import "fmt"

// checkLocks checks that each route begins with its vehicle's locked steps, in order.
func checkLocks(c *check) error {
	for i := range c.vehicles {
		if err := c.vehicles[i].checkLockedSteps(); err != nil {
			return err
		}
	}
	return nil
}

func (v *vehicle) checkLockedSteps() error {
	for i, step := range v.Plan {
		if !step.Locked {
			break
		}
		if i+1 < len(v.stops) {
			s := &v.stops[i+1]
			if s.kind == step.Type && s.demand.ID == step.Demand && (step.Site == "" || step.Site == s.at.Site) {
				continue
			}
		}
		return fmt.Errorf("vehicle %q: stop %d must be the locked %s of %q", v.ID, i+1, step.Type, step.Demand)
	}
	return nil
}

// locked reports whether the stop is one of the locked steps that begin its route.
func (s *stop) locked() bool {
	plan := s.vehicle.Plan
	return s.index > 0 && s.index <= len(plan) && plan[s.index-1].Locked
}
