package search

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

const none = instance.None

// The lengths of the neighbour lists.
const (
	nearTasks    = 64
	nearVehicles = 12
	nearHubs     = 6
)

// task numbers each demand's pickup and delivery: twice the demand's index for the pickup, and
// one more for the delivery.
type task int32

func (e task) demand() int32 { return int32(e >> 1) }

// Neighbours holds the neighbour lists, and knows which demands cannot be served at all. It
// computes each answer when first asked, so a short solve of a large fleet pays only for what
// it uses. Workers share one.
type Neighbours struct {
	in       *instance.Instance
	vehicles []int32
	// tasks gives each task's place and approximate time.
	tasks []taskInfo
	// places repeats each task's place.
	places []int32
	// speed turns seconds into the metres of a taskInfo.
	speed      float64
	neighbours []atomic.Pointer[neighbourhood]
	hubs       []atomic.Pointer[[]int32]

	taskIndex    func() spatialIndex[task]
	vehicleIndex func() spatialIndex[int32]
	hubIndex     spatialIndex[int32]
	vehicleTypes func() [][]int32
	// OptionalShare returns the share of the demands that a plan may leave unassigned. Call it
	// only after LoadCommitted.
	OptionalShare func() float64

	// emptyMutex guards empty, the plans with no work in which demands are tried alone, by the
	// rules that each ignores.
	emptyMutex sync.Mutex
	empty      map[string]*routing.Editor
	reasons    []atomic.Pointer[model.Unassigned]
}

// taskInfo is a task's place and time window. The window is multiplied by a speed, to be
// comparable with distances.
type taskInfo struct {
	from, to float64
	loc      int32
}

// neighbourhood lists the tasks and vehicles nearest to a task, itself first.
type neighbourhood struct {
	tasks    []task
	vehicles []int32
}

// NewNeighbours returns the neighbour lists of an instance.
func NewNeighbours(in *instance.Instance) *Neighbours {
	n := &Neighbours{
		in: in, vehicles: indices(len(in.Vehicles)), tasks: make([]taskInfo, 0, 2*len(in.Demands)),
		neighbours:   make([]atomic.Pointer[neighbourhood], 2*len(in.Demands)),
		hubs:         make([]atomic.Pointer[[]int32], len(in.Demands)),
		empty:        map[string]*routing.Editor{},
		vehicleTypes: sync.OnceValue(func() [][]int32 { return vehicleTypes(in) }),
		reasons:      make([]atomic.Pointer[model.Unassigned], len(in.Demands)),
	}
	n.taskIndex = sync.OnceValue(func() spatialIndex[task] {
		index := newSpatialIndex(len(n.tasks), func(e task) instance.Projection { return in.Travel.Project(n.tasks[e].loc) })
		for i := range index {
			// A window that closes before it opens would put a task at a distance from itself.
			info := &n.tasks[index[i].item]
			index[i].from, index[i].to = min(info.from, info.to), max(info.from, info.to)
		}
		return index
	})
	n.vehicleIndex = sync.OnceValue(func() spatialIndex[int32] {
		return newSpatialIndex(len(in.Vehicles), func(v int32) instance.Projection { return in.Travel.Project(in.Vehicles[v].Start.Loc) })
	})
	n.hubIndex = newSpatialIndex(len(in.Hubs), func(int32) (anywhere instance.Projection) { return anywhere })
	n.OptionalShare = sync.OnceValue(func() (share float64) {
		for i := range in.Demands {
			if !in.Demands[i].Required {
				share += 1 / float64(len(in.Demands))
			}
		}
		return share
	})
	var metres, seconds float64
	for i := range in.Demands {
		pickup, delivery := journeyEnds(in, i)
		var ride float64
		if arc := in.Travel.Arc(pickup.Loc, delivery.Loc); !math.IsInf(arc.Cost, 1) {
			ride = arc.Time * in.BestPace
			metres, seconds = metres+arc.Cost, seconds+ride
		}
		first := taskInfo{pickup.Earliest, min(pickup.Due, pickup.Latest), pickup.Loc}
		second := taskInfo{delivery.EarliestStart(first.from + ride), min(delivery.Due, delivery.Latest), delivery.Loc}
		if second.to >= instance.Unbounded {
			second.to = max(second.from, first.to+2*ride)
		}
		n.tasks = append(n.tasks, first, second)
	}
	n.speed = windowGapWeight * metres / max(seconds, 1)
	for i := range n.tasks {
		n.tasks[i].from *= n.speed
		n.tasks[i].to *= n.speed
		n.places = append(n.places, n.tasks[i].loc)
	}
	return n
}

// journeyEnds returns the stops at which what remains of a demand's journey begins and ends.
func journeyEnds(in *instance.Instance, demand int) (first, last instance.Stop) {
	d := &in.Demands[demand]
	first = d.Pickup
	if d.Aboard != none {
		first = in.Vehicles[d.Aboard].Start
	} else if d.Stored != none {
		first = in.HubStop(instance.Collect, int32(demand), d.Stored, 0)
	}
	return first, d.Delivery
}

func indices(n int) []int32 {
	all := make([]int32, n)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

// of returns the neighbourhood of a task.
func (n *Neighbours) of(e task) *neighbourhood {
	if known := n.neighbours[e].Load(); known != nil {
		return known
	}
	here, travel := n.tasks[e], n.in.Travel
	near := &neighbourhood{tasks: n.nearestTasks(e)}
	if len(n.vehicles) > smallFleet {
		near.vehicles = n.vehicleIndex().nearest(nearVehicles, travel.Project(here.loc), func(v int32) float64 {
			if !n.in.Demands[e.demand()].Allows(v) {
				return math.Inf(1)
			}
			return travel.Arc(n.in.Vehicles[v].Start.Loc, here.loc).Cost
		})
	}
	n.neighbours[e].Store(near)
	return near
}

// NearbyVehicles returns the vehicles that work nearest to a demand in a plan, up to a total
// number of stops.
func (n *Neighbours) NearbyVehicles(plan *routing.Solution, demand int32, stops int) []int32 {
	var group []int32
	for _, e := range n.of(task(2 * demand)).tasks {
		vehicle := plan.Carrier(e.demand(), 0)
		if vehicle == none {
			continue
		}
		grown, size := plan.LinkedByTransfers(group, vehicle), 0
		for _, v := range grown {
			size += len(plan.Routes[v].Nodes) - 2
		}
		if size <= stops {
			group = grown
		}
	}
	return group
}

// DirectCarriers returns up to some number of the vehicles that work nearest to some demands in
// a plan, and have no transfer there.
func (n *Neighbours) DirectCarriers(plan *routing.Solution, demands []int32, most int) (group []int32) {
	for i := range min(nearTasks, len(n.tasks)) {
		for _, demand := range demands {
			for _, e := range [...]task{task(2 * demand), task(2*demand + 1)} {
				vehicle := plan.Carrier(n.of(e).tasks[i].demand(), 0)
				if len(group) < most && vehicle != none && !plan.Routes[vehicle].HasTransfers() && !slices.Contains(group, vehicle) {
					group = append(group, vehicle)
				}
			}
		}
	}
	return group
}

// hubsFor returns the hubs that are least out of a demand's way.
func (n *Neighbours) hubsFor(demand int32) []int32 {
	if known := n.hubs[demand].Load(); known != nil {
		return *known
	}
	from, to, travel := n.tasks[2*demand].loc, n.tasks[2*demand+1].loc, n.in.Travel
	hubs := n.hubIndex.nearest(nearHubs, instance.Projection{}, func(h int32) float64 {
		hub := n.in.Hubs[h].Loc()
		return min(instance.Unbounded, travel.Arc(from, hub).Cost+travel.Arc(hub, to).Cost)
	})
	n.hubs[demand].Store(&hubs)
	return hubs
}
