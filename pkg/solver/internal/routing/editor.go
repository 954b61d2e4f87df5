package routing

import (
	"math/rand/v2"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// Editor changes a solution in place. It holds one worker's scratch space, and
// allocates nothing once that has grown to size.
type Editor struct {
	Solution
	// BlinkRate is the chance that a scan passes over a position that it would take.
	BlinkRate float64
	// KeepPlannedBreaks leaves the breaks of a route that is its vehicle's plan where that plan
	// has them.
	KeepPlannedBreaks bool

	random *rand.Rand
	// loads[(demand+1)*dimensions+k] is a demand's load in dimension k. The first row is
	// zero, for stops with no demand.
	loads []float64
	// vehicleFlags and demandFlags hold the rules that bear on each.
	vehicleFlags, demandFlags []flags
	ignored                   flags
	// dirty lists the routes whose times are out of date.
	dirty []int32
	// violation is the node that broke a constraint in the last update that failed.
	violation position
	// tail is a buffer for RemoveAndSwapTails, and aboard one for mixedLoads.
	tail   []Node
	aboard []int32

	journal   journal
	scanner   scanner
	bounds    insertionBounds
	sync      syncGroup
	deferred  deferral
	transfers transferSearch
	trial     trial
	placement placement
}

type position struct {
	vehicle int32
	index   int
}

// NewEditor returns an editor of the plan in which no vehicle has any work, not
// even locked work. It ignores the rules that are named.
func NewEditor(in *instance.Instance, random *rand.Rand, ignored ...string) *Editor {
	vehicles, slots := len(in.Vehicles), len(in.Demands)*in.MaxLegs
	e := &Editor{
		Solution: Solution{
			Routes: make([]Route, vehicles), Hashes: make([]uint64, vehicles),
			in: in, carriers: slices.Repeat([]int32{none}, slots),
		},
		random:       random,
		ignored:      flagsWhere(func(r rule) bool { return slices.Contains(ignored, r.name()) }),
		loads:        make([]float64, len(in.Dimensions), (len(in.Demands)+1)*len(in.Dimensions)),
		vehicleFlags: make([]flags, vehicles), demandFlags: make([]flags, len(in.Demands)),
		journal: journal{epoch: 1, savedIn: make([]uint64, vehicles)},
		scanner: scanner{prices: Prices{Time: 1}, metric: in.Travel.Geometric(), classSeen: make([]uint64, in.Classes)},
		sync:    syncGroup{memberIn: make([]uint64, vehicles), cursor: make([]int, vehicles), loadAt: make([]int32, slots), unloadAt: make([]int32, slots)},
	}
	for d := range in.Demands {
		e.loads = append(e.loads, in.Demands[d].Load...)
	}
	e.computeFlags()
	for v := range int32(vehicles) {
		e.setStops(v, nil)
	}
	e.update()
	return e
}

// newNode prepares a stop for a vehicle's route.
func (e *Editor) newNode(stop *instance.Stop, vehicle int32) Node {
	node := Node{Stop: *stop, penalty: float32(e.in.Penalty(stop, vehicle)), flags: e.demandFlags[stop.Demand]}
	if stop.Kind.AtHub() {
		node.flags |= flagTransfer | e.hubFlags(stop.Demand, stop.Hub)
	}
	return node
}

// setArc computes the arc to node i from the one before.
func (e *Editor) setArc(vehicle int32, nodes []Node, i int) {
	v := &e.in.Vehicles[vehicle]
	arc := v.Travel.Arc(nodes[i-1].Loc, nodes[i].Loc)
	nodes[i].arcCost, nodes[i].arcSeconds = v.Cost(arc), v.Seconds(arc)
	if nodes[i].flags&flagSetup != 0 {
		nodes[i].arcSeconds += e.in.Setup(&nodes[i-1].Stop, &nodes[i].Stop)
	}
}

// setStops gives a vehicle its work, without a record in the journal.
func (e *Editor) setStops(vehicle int32, work []instance.Stop) {
	v, route := &e.in.Vehicles[vehicle], &e.Routes[vehicle]
	nodes := append(slices.Grow(route.Nodes[:0], len(work)+2), Node{Stop: v.Start, flags: e.vehicleFlags[vehicle]})
	for i := range work {
		stop := e.in.Refresh(&work[i])
		nodes = append(nodes, e.newNode(&stop, vehicle))
		if stop.Kind.Unloads() {
			e.carriers[e.slot(stop.Demand, stop.Leg)] = vehicle
		}
	}
	nodes = append(nodes, Node{Stop: v.End})
	for i := 1; i < len(nodes); i++ {
		e.setArc(vehicle, nodes, i)
	}
	*route = Route{Nodes: nodes, Locked: min(v.Locked, len(work)), freeCapacity: route.freeCapacity}
	e.dirty = append(e.dirty, vehicle)
}

// edit notes that a route is about to be edited.
func (e *Editor) edit(vehicle int32) *Route {
	if !slices.Contains(e.dirty, vehicle) {
		e.save(vehicle)
		e.dirty = append(e.dirty, vehicle)
	}
	return &e.Routes[vehicle]
}

// Remove takes the unlocked stops of some demands out of the plan, and reports whether the
// rest is feasible. Without the triangle inequality it may not be. After false the editor must
// be rolled back.
func (e *Editor) Remove(demands []int32) bool {
	e.removeStops(demands)
	return e.update()
}

func (e *Editor) removeStops(demands []int32) {
	for _, demand := range demands {
		open := e.in.Demands[demand].AfterLocks
		for leg := open.Leg; !open.Delivered && e.Carrier(demand, leg) != none; leg++ {
			e.edit(e.Carrier(demand, leg))
			e.setCarrier(e.slot(demand, leg), none)
		}
	}
	for _, vehicle := range e.dirty {
		route := &e.Routes[vehicle]
		nodes, kept, gap := route.Nodes, route.Locked+1, false
		for i := kept; i < len(nodes); i++ {
			if node := &nodes[i]; node.HasDemand() && e.carriers[e.slot(node.Demand, node.Leg)] == none {
				gap = true
				continue
			}
			if kept < i {
				nodes[kept] = nodes[i]
			}
			if gap {
				e.setArc(vehicle, nodes, kept)
			}
			kept, gap = kept+1, false
		}
		route.Nodes = nodes[:kept]
	}
}

// splice puts a stop into a route after node i.
func (e *Editor) splice(vehicle int32, i int, stop *instance.Stop) {
	route := e.edit(vehicle)
	nodes := append(route.Nodes, Node{}) //nolint:gocritic // It is stored below.
	copy(nodes[i+2:], nodes[i+1:])
	nodes[i+1] = e.newNode(stop, vehicle)
	e.setArc(vehicle, nodes, i+1)
	e.setArc(vehicle, nodes, i+2)
	route.Nodes = nodes
	if stop.Kind.Unloads() {
		e.setCarrier(e.slot(stop.Demand, stop.Leg), vehicle)
	}
}
