package routing

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// mixedLoads keeps apart the demands that are private or whose tags are never together. Like
// capacity, it is checked where a demand comes aboard, unless that stop is locked.
type mixedLoads struct{ inert }

func (mixedLoads) name() string                        { return "never_together or private" }
func (mixedLoads) flagsDemand(d *instance.Demand) bool { return d.Company.Restricted() }

// mayInsert counts the legs that the new one would meet: those that end after it begins, less
// those that begin after it ends. A load that is aboard meets only those that join it.
func (mixedLoads) mayInsert(e *Editor, at insertion) bool {
	s, nodes, met := &e.scanner, e.Routes[at.vehicle].Nodes, 0
	for i := int(at.loadAfter) + 1; i < len(nodes)-1; i++ {
		node, after := &nodes[i], i > int(at.unloadAfter)
		switch {
		case node.Demand == s.unload.Demand || !s.demand.Company.Excludes(&e.in.Demands[node.Demand].Company):
		case node.Kind.Loads() && !after:
			return false
		case node.Kind.Loads():
			met--
		default:
			met++
		}
	}
	return met == 0 || s.aboard
}

// check counts from the route's end, as updateCapacity does.
func (mixedLoads) check(e *Editor, vehicle int32) bool {
	route := &e.Routes[vehicle]
	e.aboard = e.aboard[:0]
	for i := len(route.Nodes) - 2; i > route.Locked; i-- {
		node := &route.Nodes[i]
		if node.Kind.Unloads() {
			e.aboard = append(e.aboard, node.Demand)
			continue
		}
		e.aboard = slices.DeleteFunc(e.aboard, func(d int32) bool { return d == node.Demand })
		company := &e.in.Demands[node.Demand].Company
		if slices.ContainsFunc(e.aboard, func(d int32) bool { return company.Excludes(&e.in.Demands[d].Company) }) {
			e.violation = position{vehicle, i}
			return false
		}
	}
	return true
}
