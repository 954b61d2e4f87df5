package routing

import "github.com/baton-dispatch/baton/pkg/solver/internal/instance"

// setup is time between a vehicle's arrival and the start of service. It depends on the stop
// before, so setArc makes it part of the arc. The scan does not see it on a new arc, and leaves
// the insertion to a trial.
type setup struct{ inert }

func (setup) name() string                        { return "setup_s" }
func (setup) flagsDemand(d *instance.Demand) bool { return d.PickupSetup+d.DeliverySetup > 0 }
