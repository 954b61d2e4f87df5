package instance

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Setup returns the time that a vehicle needs between arriving at a stop and starting it. There
// is none if the stop before is at the same place.
func (in *Instance) Setup(before, stop *Stop) float64 {
	switch {
	case before.Loc == stop.Loc:
		return 0
	case stop.Kind == Pickup:
		return in.Demands[stop.Demand].PickupSetup
	case stop.Kind == Delivery:
		return in.Demands[stop.Demand].DeliverySetup
	default:
		return 0
	}
}

func hasSetups(p *model.Problem) bool {
	return slices.ContainsFunc(p.Demands, func(d model.Demand) bool { return d.Pickup.SetupS+d.Delivery.SetupS > 0 })
}
