package routing

import "github.com/baton-dispatch/baton/pkg/solver/internal/instance"

// durationLimit bounds the time from a vehicle's leaving its start to the end of its route.
type durationLimit struct{ inert }

func (durationLimit) name() string { return "max_duration_s" }
func (durationLimit) flagsVehicle(v *instance.Vehicle) bool {
	return v.MaxDuration < instance.Unbounded
}

func (durationLimit) mayInsert(e *Editor, at insertion) bool {
	return e.scanner.aboard || e.fitsDurationSlack(at)
}

func (durationLimit) check(e *Editor, vehicle int32) bool {
	nodes, limit := e.Routes[vehicle].Nodes, e.in.Vehicles[vehicle].MaxDuration
	if limit >= instance.Unbounded {
		return true
	}
	end := len(nodes) - 1
	e.sync.lags = append(e.sync.lags, timeLag{&nodes[0], &nodes[end], limit})
	return e.limitDurationSlack(vehicle, 0, end, limit)
}

func (durationLimit) lift(in *instance.Instance, vehicles, _ []int32) (lifted bool) {
	for _, v := range vehicles {
		lifted = instance.Lift(&in.Vehicles[v].MaxDuration) || lifted
	}
	return lifted
}

func (durationLimit) widen(plan *Solution) {
	for vehicle, node := range plan.Nodes {
		if node.Kind == instance.End {
			instance.Widen(&plan.in.Vehicles[vehicle].MaxDuration, node.Start-plan.Routes[vehicle].Nodes[0].Departure)
		}
	}
}
