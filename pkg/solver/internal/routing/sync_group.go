package routing

import (
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// syncGroup holds routes whose times depend on one another, while they are being timed.
type syncGroup struct {
	vehicles []int32
	flags    flags
	// memberIn[vehicle] is epoch for those in the group.
	memberIn []uint64
	epoch    uint64
	// loadAt and unloadAt give, by slot, the indices in its route at which a leg begins and
	// ends.
	loadAt, unloadAt []int32
	// order is the routes' segments in topological order: each drop before its collect.
	order  []segment
	cursor []int

	lags     []timeLag
	meetings []stay
	stays    []stay
	// withBreaks lists the vehicles that have breaks.
	withBreaks []int32
}

type segment struct {
	vehicle  int32
	from, to int
}

func (g *syncGroup) reset() {
	g.epoch++
	g.vehicles, g.flags = g.vehicles[:0], 0
}

func (g *syncGroup) has(vehicle int32) bool { return g.memberIn[vehicle] == g.epoch }

func (g *syncGroup) add(vehicle int32) {
	if vehicle != none && !g.has(vehicle) {
		g.memberIn[vehicle] = g.epoch
		g.vehicles = append(g.vehicles, vehicle)
	}
}

// SyncGroup returns a vehicle and all whose times are coupled to its own. The slice is valid
// until the editor's next call.
func (e *Editor) SyncGroup(vehicle int32) []int32 {
	e.sync.reset()
	e.sync.add(vehicle)
	e.growGroup()
	return e.sync.vehicles
}

// loaderOf returns the vehicle that loads a leg. Its locked stop counts even while
// the rest of the leg is out of the plan.
func (e *Editor) loaderOf(demand int32, leg uint8) int32 {
	if open := &e.in.Demands[demand].AfterLocks; open.Leg == leg && open.Vehicle != none {
		return open.Vehicle
	}
	return e.Carrier(demand, leg)
}

// growGroup extends the group along transfers. All routes that use limited storage form one
// group.
func (e *Editor) growGroup() {
	g, shared := &e.sync, false
	for next := 0; next < len(g.vehicles); next++ { //nolint:intrange // The group grows.
		route := &e.Routes[g.vehicles[next]]
		g.flags |= route.flags
		if g.flags&flagStorage != 0 && !shared {
			shared = true
			for v := range e.Routes {
				if e.Routes[v].flags&flagStorage != 0 {
					g.add(int32(v))
				}
			}
		}
		e.indexLegs(g.vehicles[next], g.add)
	}
}

// indexLegs notes where a route's legs begin and end, and names the vehicle at the
// other end of each transfer, which may be none.
func (e *Editor) indexLegs(vehicle int32, partner func(int32)) {
	g, route := &e.sync, &e.Routes[vehicle]
	for i := 1; route.flags != 0 && i < len(route.Nodes)-1; i++ {
		node := &route.Nodes[i]
		slot := e.slot(node.Demand, node.Leg)
		if node.Kind.Loads() {
			g.loadAt[slot] = int32(i)
		} else {
			g.unloadAt[slot] = int32(i)
		}
		if node.Kind == instance.Drop {
			partner(e.loaderOf(node.Demand, node.Leg+1))
		} else if node.Kind == instance.Collect && node.Leg > 0 {
			partner(e.carriers[slot-1])
		}
	}
}

// loadOf returns where a leg of a demand in the group begins. Its vehicle is none if it is not planned.
func (e *Editor) loadOf(demand int32, leg uint8) position {
	return position{e.loaderOf(demand, leg), int(e.sync.loadAt[e.slot(demand, leg)])}
}

func (e *Editor) dropOf(collect *Node) position {
	slot := e.slot(collect.Demand, collect.Leg-1)
	return position{e.carriers[slot], int(e.sync.unloadAt[slot])}
}

func (e *Editor) collectOf(drop *Node) *Node {
	if at := e.loadOf(drop.Demand, drop.Leg+1); at.vehicle != none {
		return e.at(at)
	}
	return nil
}

func (e *Editor) at(p position) *Node { return &e.Routes[p.vehicle].Nodes[p.index] }
