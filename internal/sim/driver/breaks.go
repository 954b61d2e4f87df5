package driver

import (
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

func (v *vehicle) hasPassenger() bool {
	return slices.ContainsFunc(v.aboard, func(l *load) bool { return l.demand.Kind != model.Goods })
}

func (v *vehicle) breakS(id string) float64 {
	for _, b := range v.setup.Breaks {
		if b.ID == id {
			return b.DurationS
		}
	}
	return 0
}

// goal returns where a vehicle must be for its next stop. It takes a break wherever it is.
func (w *World) goal(v *vehicle) point {
	if stop := &v.stops[0]; stop.Type != model.BreakStop {
		return w.locate(stop.Place)
	}
	return v.at
}

// readyAt returns when a vehicle that is at its next stop has done that stop's setup.
func (w *World) readyAt(v *vehicle) time.Time {
	switch stop := &v.stops[0]; stop.Type {
	case model.Pickup:
		return v.arrivedAt.Add(seconds(w.loads[stop.Demand].demand.Pickup.SetupS))
	case model.Delivery:
		return v.arrivedAt.Add(seconds(w.loads[stop.Demand].demand.Delivery.SetupS))
	default:
		return v.arrivedAt
	}
}
