package verify

import (
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

var reasons = []model.Reason{model.NoEligibleVehicle, model.NoCapacity, model.Unreachable, model.NoTime, model.FleetBusy}

// checkUnassigned checks the plan's list of unassigned demands, and marks them.
func checkUnassigned(c *check) error {
	for _, u := range c.plan.Unassigned {
		switch d := c.demandByID[u.Demand]; {
		case d == nil:
			return fmt.Errorf("there is no demand %q to leave unassigned", u.Demand)
		case d.unassigned:
			return fmt.Errorf("demand %q is listed twice as unassigned", d.ID)
		case d.carrier != nil:
			return fmt.Errorf("demand %q is aboard, so it cannot be unassigned", d.ID)
		case len(d.legs) > 0:
			return fmt.Errorf("demand %q is both served and unassigned", d.ID)
		case !slices.Contains(reasons, u.Reason):
			return fmt.Errorf("demand %q is unassigned without a known reason", d.ID)
		default:
			d.unassigned = true
		}
	}
	return nil
}
