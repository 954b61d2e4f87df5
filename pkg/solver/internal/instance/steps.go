package instance

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// DemandIndex finds a demand by its id.
func (in *Instance) DemandIndex(id string) (demand int32, found bool) {
	demand, found = in.demandIndex[id]
	return demand, found
}

// Steps writes stops in the problem's terms.
func (in *Instance) Steps(stops []Stop) []model.Step {
	steps := make([]model.Step, 0, len(stops))
	for i := range stops {
		steps = append(steps, in.Step(&stops[i]))
	}
	return steps
}

// Pending reports whether a step of an earlier plan may still be to do: the problem has its
// demand, and it is not the pickup of one that is under way.
func (in *Instance) Pending(step model.Step) bool {
	demand, found := in.demandIndex[step.Demand]
	return found && (step.Type != model.Pickup || !in.Demands[demand].Underway)
}

// ResolveDirect returns a vehicle's locked stops, then those of an earlier route with no
// transfers that it may still make. It reports whether they deliver all that comes aboard. It
// checks neither times nor the load carried at once.
func (in *Instance) ResolveDirect(vehicle int32, steps []model.Step) (stops []Stop, whole bool) {
	v := &in.Vehicles[vehicle]
	stops = slices.Clone(v.Plan[:v.Locked])
	var aboard []int32
	for i := range in.Demands {
		if in.Demands[i].AfterLocks.Vehicle == vehicle {
			aboard = append(aboard, int32(i))
		}
	}
	for _, step := range steps {
		demand, found := in.demandIndex[step.Demand]
		if !found {
			continue
		}
		d := &in.Demands[demand]
		at := d.AfterLocks
		if i := slices.Index(aboard, demand); step.Type == model.Delivery && i >= 0 {
			stops, aboard = append(stops, d.Delivery), slices.Delete(aboard, i, i+1)
			stops[len(stops)-1].Leg = at.Leg
		} else if step.Type == model.Pickup && at.Vehicle == None && at.Hub == None && !at.Delivered && in.CanCarry(vehicle, demand) {
			stops, aboard = append(stops, d.Pickup), append(aboard, demand)
		}
	}
	return stops, len(aboard) == 0
}
