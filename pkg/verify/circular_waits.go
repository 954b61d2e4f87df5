package verify

import (
	"errors"

	"github.com/baton-dispatch/baton/pkg/model"
)

// checkCircularWaits advances each vehicle until it needs a load that has not been
// dropped. Any that cannot finish are in a cycle. Checking times alone would miss a
// cycle of stops that take no time.
func checkCircularWaits(c *check) error {
	free := make([]*vehicle, len(c.vehicles))
	for i := range c.vehicles {
		free[i] = &c.vehicles[i]
	}
	for len(free) > 0 {
		v := free[len(free)-1]
		free = free[:len(free)-1]
		for ; v.reached < len(v.stops); v.reached++ {
			s := &v.stops[v.reached]
			if s.partner == nil {
				continue
			}
			if s.kind == model.Drop {
				free = append(free, s.partner.vehicle)
			} else if s.partner.index >= s.partner.vehicle.reached {
				break
			}
		}
	}
	for i := range c.vehicles {
		if v := &c.vehicles[i]; v.reached < len(v.stops) {
			return v.stops[v.reached].wrap(errors.New("vehicles wait on one another in a circle"))
		}
	}
	return nil
}
