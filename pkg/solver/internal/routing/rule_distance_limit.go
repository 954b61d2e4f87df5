package routing

import "github.com/baton-dispatch/baton/pkg/solver/internal/instance"

// distanceLimit bounds the length of a vehicle's route. For work that cannot be refused,
// [instance.Vehicle.Soften] lifts it.
type distanceLimit struct{ inert }

func (distanceLimit) name() string { return "max_distance_m" }
func (distanceLimit) flagsVehicle(v *instance.Vehicle) bool {
	return v.MaxDistance < instance.Unbounded
}

func (distanceLimit) mayInsert(e *Editor, at insertion) bool {
	s, route, v := &e.scanner, &e.Routes[at.vehicle], &e.in.Vehicles[at.vehicle]
	nodes, i, j := route.Nodes, int(at.loadAfter), int(at.unloadAfter)
	metres := route.metres - route.metresTo(v, j+1) + s.outOfUnload[nodes[j+1].Loc].MetresTo(nodes[j+1].Loc)
	switch {
	case s.aboard:
		metres += s.intoUnload[nodes[j].Loc].MetresTo(s.unload.Loc)
	case i == j:
		metres += s.intoLoad[nodes[i].Loc].MetresTo(s.load.Loc) + s.direct.MetresTo(s.unload.Loc)
	default:
		metres += s.intoLoad[nodes[i].Loc].MetresTo(s.load.Loc) + s.outOfLoad[nodes[i+1].Loc].MetresTo(nodes[i+1].Loc) -
			route.metresTo(v, i+1) + s.intoUnload[nodes[j].Loc].MetresTo(s.unload.Loc)
	}
	return metres <= v.MaxDistance+epsilon
}

func (distanceLimit) check(e *Editor, vehicle int32) bool {
	route, v := &e.Routes[vehicle], &e.in.Vehicles[vehicle]
	route.metres = route.sumMetres(v)
	if route.metres > v.MaxDistance {
		e.violation = position{vehicle, len(route.Nodes)}
		return false
	}
	return true
}

func (distanceLimit) widen(plan *Solution) {
	for vehicle := range plan.Routes {
		if v := &plan.in.Vehicles[vehicle]; v.MaxDistance < instance.Unbounded {
			instance.Widen(&v.MaxDistance, plan.Routes[vehicle].sumMetres(v))
		}
	}
}

func (r *Route) sumMetres(v *instance.Vehicle) (metres float64) {
	for i := 1; i < len(r.Nodes); i++ {
		metres += r.metresTo(v, i)
	}
	return metres
}

// metresTo returns the length of the arc to node i. An idle route has none.
func (r *Route) metresTo(v *instance.Vehicle, i int) float64 {
	if r.Idle() {
		return 0
	}
	return instance.Arc{Cost: r.Nodes[i].arcCost / v.CostPerMetre}.MetresTo(r.Nodes[i].Loc)
}
