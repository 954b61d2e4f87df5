package verify

import (
	"errors"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// checkNewWork checks new_work_until at each stop that loads a demand.
func checkNewWork(c *check, s *stop) error {
	v, d := s.vehicle, s.demand
	if !s.loads() || v.NewWorkUntil.IsZero() || d.carrier == v {
		return nil
	}
	ready := max(c.now, opens(d.Delivery.Window))
	if !d.underWay() {
		ready = max(ready, opens(d.Pickup.Window))
	}
	if ready >= seconds(v.NewWorkUntil) && !slices.ContainsFunc(v.Plan, func(step model.Step) bool { return step.Demand == d.ID }) {
		return errors.New("the vehicle takes no new work by then")
	}
	return nil
}
