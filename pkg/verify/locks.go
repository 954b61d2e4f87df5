package verify

import (
	"fmt"

	"github.com/baton-dispatch/baton/pkg/model"
)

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
		// A break alone makes no route.
		if i+1 < len(v.stops) && v.stops[i+1].does(step) || v.stops == nil && step.Type == model.BreakStop {
			continue
		}
		return fmt.Errorf("vehicle %q: stop %d must be the locked %s of %q", v.ID, i+1, step.Type, step.Demand+step.Break)
	}
	return nil
}

func (s *stop) does(step model.Step) bool {
	return s.kind == step.Type && s.breakID == step.Break &&
		(s.demand == nil || s.demand.ID == step.Demand) && (step.Site == "" || step.Site == s.at.Site)
}

// locked reports whether the stop is one of the locked steps that begin its route.
func (s *stop) locked() bool {
	plan := s.vehicle.Plan
	return s.index > 0 && s.index <= len(plan) && plan[s.index-1].Locked
}
