package routing

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// Cut names the gap after a node of a vehicle's route.
type Cut struct {
	Vehicle int32
	After   int
}

// AboardAt appends the demands that are aboard at a cut.
func (s *Solution) AboardAt(demands []int32, cut Cut) []int32 {
	first := len(demands)
	tail := s.Routes[cut.Vehicle].Nodes[cut.After+1:]
	for i := len(tail) - 2; i >= 0; i-- {
		if node := &tail[i]; node.Kind.Unloads() {
			demands = append(demands, node.Demand)
		} else if node.Kind.Loads() {
			at := first + slices.Index(demands[first:], node.Demand)
			demands[at] = demands[len(demands)-1]
			demands = demands[:len(demands)-1]
		}
	}
	return demands
}

// RemoveAndSwapTails is Remove followed by 2-opt*: two vehicles swap all that follows a cut in
// each route. Neither route may have transfers, and the demands must include those aboard at
// the cuts.
func (e *Editor) RemoveAndSwapTails(demands []int32, a, b Cut) bool {
	e.edit(a.Vehicle)
	e.edit(b.Vehicle)
	for _, cut := range [...]*Cut{&a, &b} {
		route := &e.Routes[cut.Vehicle]
		for i := cut.After; i > route.Locked; i-- {
			if slices.Contains(demands, route.Nodes[i].Demand) {
				cut.After--
			}
		}
	}
	e.removeStops(demands)
	first, second := e.Routes[a.Vehicle].Nodes, e.Routes[b.Vehicle].Nodes
	e.tail = append(e.tail[:0], first[a.After+1:len(first)-1]...)
	return e.replaceTail(a, second[b.After+1:len(second)-1]) && e.replaceTail(b, e.tail) && e.update()
}

// replaceTail replaces what follows a cut, unless the vehicle is not allowed to carry it.
func (e *Editor) replaceTail(cut Cut, tail []Node) bool {
	route := &e.Routes[cut.Vehicle]
	nodes := route.Nodes[:cut.After+1]
	for i := range tail {
		stop := &tail[i].Stop
		if !e.in.Demands[stop.Demand].Allows(cut.Vehicle) {
			return false
		}
		if e.in.HasBreaks {
			*stop = e.in.Refresh(stop) // A break may have narrowed its window.
		}
		if stop.Kind == instance.Delivery {
			e.setCarrier(e.slot(stop.Demand, 0), cut.Vehicle)
		}
		nodes = append(nodes, e.newNode(stop, cut.Vehicle))
	}
	nodes = append(nodes, Node{Stop: e.in.Vehicles[cut.Vehicle].End})
	for i := cut.After + 1; i < len(nodes); i++ {
		e.setArc(cut.Vehicle, nodes, i)
	}
	route.Nodes = nodes
	return true
}

// MayJoin is a quick, optimistic test of whether a vehicle can be in time for the tail of
// another's route. It ignores the stops next to both cuts.
func (s *Solution) MayJoin(head, tail Cut) bool {
	from, to := s.Routes[head.Vehicle].Nodes, s.Routes[tail.Vehicle].Nodes
	return from[max(0, head.After-1)].Departure <= to[min(len(to)-1, tail.After+2)].latestFeasible
}
