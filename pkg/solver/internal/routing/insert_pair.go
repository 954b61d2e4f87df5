package routing

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// insertPair inserts a pickup and its delivery into a route that has work and no flags. It
// gives the same result as spliceLeg and update, but stops retiming where waiting absorbs the
// change.
func (e *Editor) insertPair(at insertion, pickup, delivery *instance.Stop) {
	vehicle, i, j := at.vehicle, int(at.loadAfter), int(at.unloadAfter)
	e.save(vehicle)
	e.setCarrier(e.slot(delivery.Demand, 0), vehicle)
	route := &e.Routes[vehicle]
	n, hash, totals := len(route.Nodes), e.Hashes[vehicle], route.Totals
	nodes := slices.Grow(route.Nodes, 2)[:n+2]
	broken, made := []int{i + 1, j + 1}, []int{i + 1, j + 2, j + 3, i + 2}
	if i == j {
		broken, made = broken[:1], made[:3]
	}
	for _, k := range broken {
		totals.Cost -= nodes[k].arcCost
		hash -= arcHash(&nodes[k-1], &nodes[k])
	}
	copy(nodes[j+3:], nodes[j+1:n])
	copy(nodes[i+2:], nodes[i+1:j+1])
	penalty := float32(e.in.Penalty(pickup, vehicle))
	nodes[i+1].Stop, nodes[i+1].penalty, nodes[i+1].flags = *pickup, penalty, 0
	nodes[j+2].Stop, nodes[j+2].penalty, nodes[j+2].flags = *delivery, 0, 0
	totals.Penalty += float64(penalty)
	for _, k := range made {
		e.setArc(vehicle, nodes, k)
		totals.Cost += nodes[k].arcCost
		hash += arcHash(&nodes[k-1], &nodes[k])
	}
	e.replace(route.Totals, totals)
	route.Nodes, route.Totals, e.Hashes[vehicle] = nodes, totals, hash
	route.reserveCapacity(e.scanner.demand.Load, i, j)

	pushForward(nodes, i+1, j+2)
	moved := pushForward(nodes, j+2, len(nodes))
	if e.in.HasTimeCosts {
		e.sumTimeCost(route)
	}
	if e.in.HasSoftWindows {
		e.timeBackward(nodes, 1, moved)
		e.sumDelays(route)
		return
	}
	pushBackward(nodes, j+2, i+1)
	pushBackward(nodes, i+1, 0)
}
