package routing

import "github.com/baton-dispatch/baton/pkg/solver/internal/instance"

// rideLimit bounds the time from the end of a demand's pickup to the start of its
// delivery, across transfers. For a ride that has begun, the instance has already
// turned it into a deadline.
type rideLimit struct{ inert }

func (rideLimit) name() string                        { return "max_ride_s" }
func (rideLimit) flagsDemand(d *instance.Demand) bool { return d.MaxRide < instance.Unbounded }

func (rideLimit) mayInsert(e *Editor, at insertion) bool {
	s := &e.scanner
	return s.aboard || e.fitsDurationSlack(at) && e.legSeconds(at) <= s.demand.MaxRide
}

func (rideLimit) check(e *Editor, vehicle int32) bool {
	nodes := e.Routes[vehicle].Nodes
	for i := range nodes {
		node := &nodes[i]
		if node.Kind != instance.Delivery || node.flags&ruleFlags == 0 {
			continue
		}
		limit := e.in.Demands[node.Demand].MaxRide
		// While propagation is deferred, a pickup on another route cannot be postponed.
		pickup := e.loadOf(node.Demand, 0)
		if limit >= instance.Unbounded || !e.sync.has(pickup.vehicle) {
			continue
		}
		e.sync.lags = append(e.sync.lags, timeLag{e.at(pickup), node, limit})
		if node.Leg == 0 && !e.limitDurationSlack(vehicle, pickup.index, i, limit) {
			return false
		}
	}
	return true
}

func (rideLimit) lift(in *instance.Instance, _, demands []int32) (lifted bool) {
	for _, d := range demands {
		lifted = instance.Lift(&in.Demands[d].MaxRide) || lifted
	}
	return lifted
}

func (rideLimit) widen(plan *Solution) {
	boarded := make([]float64, len(plan.in.Demands))
	for _, node := range plan.Nodes {
		if node.Kind == instance.Pickup {
			boarded[node.Demand] = node.Finish(node.Start)
		}
	}
	for _, node := range plan.Nodes {
		if node.Kind == instance.Delivery {
			instance.Widen(&plan.in.Demands[node.Demand].MaxRide, node.Start-boarded[node.Demand])
		}
	}
}
