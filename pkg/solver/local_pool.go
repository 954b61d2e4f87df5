package solver

import (
	"hash/maphash"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/milp"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
	"github.com/baton-dispatch/baton/pkg/solver/internal/search"
)

// maxLocalRoutes is the size of a pool that HiGHS can take in about minMILPTime. A memory keeps
// the last keptRoutes of each vehicle.
const maxLocalRoutes, keptRoutes = 400, 6

// localPool keeps routes with no transfers for a few vehicles: the cheapest for each vehicle and
// set of demands.
type localPool struct {
	*session
	weights  search.Weights
	vehicles []int32
	routes   []pooledRoute
	seed     maphash.Seed
	// index finds a route by the hash of its vehicle and demands.
	index map[uint64]int
}

type pooledRoute struct {
	milp.Column
	vehicle int32
	stops   []instance.Stop
}

func newLocalPool(s *session, weights search.Weights, vehicles []int32) *localPool {
	return &localPool{session: s, weights: weights, vehicles: vehicles, seed: maphash.MakeSeed(), index: map[uint64]int{}}
}

// record notes some routes of a plan, if they are of the pool's vehicles.
func (p *localPool) record(plan *routing.Solution, vehicles []int32) {
	for _, vehicle := range vehicles {
		if slices.Contains(p.vehicles, vehicle) {
			p.add(vehicle, &plan.Routes[vehicle])
		}
	}
}

func (p *localPool) add(vehicle int32, route *routing.Route) {
	if route.Idle() || route.HasTransfers() {
		return
	}
	key := maphash.Comparable(p.seed, ^vehicle)
	for _, demand := range route.Demands(nil) {
		key += maphash.Comparable(p.seed, demand)
	}
	if i, known := p.index[key]; known && p.cost(vehicle, route) < p.routes[i].Cost-tolerance {
		p.routes[i] = p.newRoute(vehicle, route)
	} else if !known && len(p.routes) < maxLocalRoutes {
		p.index[key], p.routes = len(p.routes), append(p.routes, p.newRoute(vehicle, route))
	}
}

func (p *localPool) cost(vehicle int32, route *routing.Route) float64 {
	return p.weights.Sum(&route.Totals) - p.in.Vehicles[vehicle].IdleCost
}

// newRoute makes a column in which each of the pool's vehicles is a class of its own.
func (p *localPool) newRoute(vehicle int32, route *routing.Route) pooledRoute {
	class := int32(slices.Index(p.vehicles, vehicle))
	return pooledRoute{milp.Column{Demands: route.Demands(nil), Classes: []int32{class}, Cost: p.cost(vehicle, route)}, vehicle, route.Stops()}
}

// load adds the remembered routes that are still feasible, at what they cost now.
func (p *localPool) load(m *Memory) {
	scratch := routing.NewEditor(p.in, nil)
	for _, vehicle := range p.vehicles {
		for _, steps := range m.pool[p.in.Problem.Vehicles[vehicle].ID] {
			if stops, whole := p.in.ResolveDirect(vehicle, steps); whole && scratch.TimeAlone(vehicle, stops) {
				p.add(vehicle, &scratch.Routes[vehicle])
			}
		}
	}
}

// store leaves each vehicle's newest routes in a memory.
func (p *localPool) store(m *Memory) {
	for _, vehicle := range p.vehicles {
		var kept [][]model.Step
		for i := len(p.routes) - 1; i >= 0 && len(kept) < keptRoutes; i-- {
			if p.routes[i].vehicle == vehicle {
				kept = append(kept, p.in.Steps(p.routes[i].stops))
			}
		}
		m.pool[p.in.Problem.Vehicles[vehicle].ID] = kept
	}
}

// problem builds the set partitioning problem over what the pool's vehicles serve in a plan,
// and returns the route of each column. A vehicle that has a transfer there is left alone.
func (p *localPool) problem(plan *routing.Solution) (milp.Pool, []pooledRoute) {
	problem := milp.Pool{Fleet: make([]int, len(p.vehicles))}
	var routes []pooledRoute
	for class, vehicle := range p.vehicles {
		route := &plan.Routes[vehicle]
		if route.HasTransfers() {
			continue
		}
		problem.Fleet[class] = 1
		if !route.Idle() {
			problem.Start, routes = append(problem.Start, len(routes)), append(routes, p.newRoute(vehicle, route))
		}
	}
	routes = append(routes, p.routes...)
	for _, route := range routes {
		problem.Columns = append(problem.Columns, route.Column)
	}
	return problem, routes
}
