package routing

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// updateCapacity computes the free capacity after each node, and reports whether the loads
// fit. It counts from the route's end, so a load that is aboard takes no capacity while its
// delivery is out of the plan.
func (e *Editor) updateCapacity(vehicle int32) bool {
	route, capacity := &e.Routes[vehicle], e.in.Vehicles[vehicle].Capacity
	nodes, width := route.Nodes, len(capacity)
	free := slices.Grow(route.freeCapacity[:0], (len(nodes)-1)*width)[:(len(nodes)-1)*width]
	route.freeCapacity = free
	overloaded := none
	for k, left := range capacity {
		loads := e.loads[k:]
		for i := len(nodes) - 2; i > 0; i-- {
			free[i*width+k] = left
			if left += loadSigns[nodes[i].Kind&7] * loads[int(nodes[i].Demand+1)*width]; left < 0 {
				overloaded = max(overloaded, i-1)
			}
		}
		free[k] = left
	}
	return overloaded < route.Locked || e.allowOverload(vehicle, overloaded)
}

var loadSigns = [8]float64{instance.Pickup: 1, instance.Collect: 1, instance.Drop: -1, instance.Delivery: -1}

// allowOverload lets a vehicle that begins with too much aboard unload it. Until
// then it takes on nothing, in any dimension.
func (e *Editor) allowOverload(vehicle int32, last int) bool {
	route, width := &e.Routes[vehicle], len(e.in.Dimensions)
	for i := route.Locked; i <= last; i++ {
		free := route.freeCapacity[i*width:][:width]
		if slices.Min(free) >= 0 {
			continue
		}
		if i > route.Locked && route.Nodes[i].Kind.Loads() {
			e.violation = position{vehicle, i}
			return false
		}
		for k := range free {
			free[k] = -1
		}
	}
	return true
}

// capacityView is the free capacity after each node of a route, in the dimensions that one
// demand uses.
type capacityView struct {
	free   []float64
	stride int
	need   float64
}

func (s *capacityView) lacks(node int) bool { return s.free[node*s.stride] < s.need }

func (s *scanner) capacityFor(route *Route) capacityView {
	load := s.demand.Load
	if k := s.demand.Dimension; k != none {
		return capacityView{route.freeCapacity[k:], len(load), load[k]}
	}
	s.freeCapacity = s.freeCapacity[:0]
	for i := range len(route.Nodes) - 1 {
		least := instance.Unbounded
		for k, amount := range load {
			least = min(least, route.freeCapacity[i*len(load)+k]-amount)
		}
		s.freeCapacity = append(s.freeCapacity, least)
	}
	return capacityView{s.freeCapacity, 1, 0}
}

// reserveCapacity accounts for a load that is now aboard from after node i until after node j.
func (r *Route) reserveCapacity(load []float64, i, j int) {
	width, n := len(load), len(r.freeCapacity)
	free := slices.Grow(r.freeCapacity, 2*width)[:n+2*width]
	copy(free[(j+2)*width:], free[j*width:n])
	for k, amount := range load {
		for at := j*width + k; at >= i*width; at -= width {
			free[at+width] = free[at] - amount
		}
	}
	r.freeCapacity = free
}
