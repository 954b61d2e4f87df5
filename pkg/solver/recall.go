package solver

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// steps returns a vehicle's route in the problem's terms.
func (s *session) steps(route *routing.Route) []model.Step {
	steps := make([]model.Step, 0, len(route.Nodes)-2)
	for i := range route.Nodes {
		if stop := &route.Nodes[i].Stop; stop.HasDemand() {
			steps = append(steps, s.in.Step(stop))
		}
	}
	return steps
}

// recall lays remembered routes over a plan, and repairs the result. Vehicles and demands that
// the routes do not know stay as they are in that plan, as far as that is possible. It returns
// the plan itself if the routes add nothing to it or cannot be repaired.
func (e *evolution) recall(routes routeSet, base *routing.Solution) *routing.Solution {
	differing := routeSet{}
	for v := range base.Routes {
		id := e.in.Problem.Vehicles[v].ID
		if route, known := routes[id]; known && !e.agrees(route.steps, &base.Routes[v]) {
			differing[id] = route
		}
	}
	if len(differing) == 0 {
		return base
	}
	outline := make(model.Outline, len(base.Routes))
	for v := range base.Routes {
		outline[e.in.Problem.Vehicles[v].ID] = e.steps(&base.Routes[v])
	}
	if !e.loadOutline(differing.over(outline)) {
		return base
	}
	// What the plan itself leaves out has just been tried.
	e.lns.Unassigned = slices.DeleteFunc(e.lns.Unassigned, func(demand int32) bool { return base.Serves(demand) && e.lns.InsertAnywhere(demand) })
	e.lns.RecomputeTotals()
	return e.lns.Clone()
}

// agrees reports whether a route has all of some steps, in their order. Steps that have been
// done since, and those of demands that the problem does not have, do not count.
func (e *evolution) agrees(steps []model.Step, route *routing.Route) bool {
	nodes := route.Nodes
	for _, step := range steps {
		i := slices.IndexFunc(nodes, func(node routing.Node) bool {
			return node.HasDemand() && e.in.Step(&node.Stop) == step
		})
		if i >= 0 {
			nodes = nodes[i+1:]
		} else if e.in.Pending(step) {
			return false
		}
	}
	return true
}

// newestDemands returns the demands that the remembered incumbent does not have on any of the
// problem's vehicles, of those that are served now.
func (e *evolution) newestDemands() (newest []int32) {
	known := make([]bool, len(e.in.Demands))
	for v := range e.in.Vehicles {
		for _, step := range e.options.Memory.incumbent[e.in.Problem.Vehicles[v].ID].steps {
			if demand, found := e.in.DemandIndex(step.Demand); found {
				known[demand] = true
			}
		}
	}
	plan := e.incumbent().plan
	for demand := range int32(len(known)) {
		if !known[demand] && plan.Serves(demand) {
			newest = append(newest, demand)
		}
	}
	return newest
}

// remember stores the incumbent, and the plans that some members have reached. A member
// with a nil plan forgets the problem's vehicles.
func (e *evolution) remember(reached map[*member]*routing.Solution) {
	m, incumbent := e.options.Memory, e.incumbent().plan
	for v := range incumbent.Routes {
		id, route := e.in.Problem.Vehicles[v].ID, &incumbent.Routes[v]
		m.incumbent[id] = storedRoute{e.steps(route), m.solves}
		for member, plan := range reached {
			if plan == nil || plan.Routes[v].SameStops(route) {
				delete(member.routes, id)
			} else {
				member.routes[id] = storedRoute{e.steps(&plan.Routes[v]), m.solves}
			}
		}
	}
}
