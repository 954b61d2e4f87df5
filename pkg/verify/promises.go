package verify

import (
	"fmt"
	"math"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// checkPromises checks max_pickup_shift_s and max_delivery_shift_s.
func checkPromises(c *check, s *stop) error {
	switch s.kind {
	case model.Pickup:
		if early := c.promisedFrom(s) - s.start; early > toleranceS && !c.published {
			return fmt.Errorf("it is %.2f s sooner than its promised time allows", early)
		}
		return c.checkPostponement(s, s.demand.PromisedPickup, c.settings.MaxPickupShiftS)
	case model.Delivery:
		return c.checkPostponement(s, s.demand.PromisedDelivery, c.settings.MaxDeliveryShiftS)
	default:
		return nil
	}
}

// checkPostponement checks how long after its promised time a stop starts. A demand that
// has lost its place in the plans is better served late than not at all, so only its
// window binds it.
func (c *check) checkPostponement(s *stop, promised time.Time, shift *float64) error {
	if shift == nil || promised.IsZero() || !s.demand.committed {
		return nil
	}
	if err := checkDelay(s.start, seconds(promised), *shift, func() float64 { return c.forcedStart(s) }); err != nil {
		return fmt.Errorf("for its promised time %w", err)
	}
	return nil
}

// promisedFrom returns the earliest start that a pickup's promised time allows. The
// promise yields to a window that closes sooner.
func (c *check) promisedFrom(pickup *stop) float64 {
	d, shift := pickup.demand, c.settings.MaxPickupShiftS
	if shift == nil || d.PromisedPickup.IsZero() {
		return math.Inf(-1)
	}
	return min(seconds(d.PromisedPickup)-*shift, pickup.due+d.DelayLimitS(&c.settings), pickup.siteDue+c.settings.DelayLimitS())
}
