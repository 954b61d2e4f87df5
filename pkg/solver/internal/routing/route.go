package routing

import "github.com/baton-dispatch/baton/pkg/solver/internal/instance"

// Node is a stop in a route, with its times.
type Node struct {
	instance.Stop
	// Start and Departure are as early as the plan allows.
	Start, Departure float64
	// latestFeasible is the latest start that keeps the following stops feasible.
	// latestOnTime is the latest that adds to no delay.
	latestFeasible, latestOnTime float64
	// arcCost and arcSeconds are those of the arc from the node before. The seconds include
	// the breaks on that arc and the node's setup.
	arcCost, arcSeconds float64
	// durationSlack is how much driving and service can be added on that arc before a
	// time lag is exceeded even with no waiting. It is set only on routes with a time lag.
	durationSlack float64
	penalty       float32
	flags         flags
}

// flags name what a node needs beyond the constant-time checks. A route has those of all its nodes.
type flags uint16

const (
	// flagTransfer marks a drop or a collect.
	flagTransfer flags = 1 << iota
	// flagMeeting marks a transfer of goods that the hub cannot store.
	flagMeeting
	// flagStorage marks a use of storage that may run out.
	flagStorage
	// flagPostpone marks a demand whose time costs less the later it is picked up.
	flagPostpone
	// flagUnplannedLoads marks the start of a vehicle with loads aboard and no plan.
	flagUnplannedLoads
	// The flags of the rules, in the order of rules.
	flagRideLimit
	flagDurationLimit
	flagMixedLoads
	flagDistanceLimit
	flagSetup
	flagDutyCost
	flagBreaks

	flagFirstRule = flagRideLimit
	ruleFlags     = ^(flagFirstRule - 1)
)

// Totals is what routes add up to.
type Totals struct {
	// Cost is arc costs and fixed costs. Penalty is transfer and reassign costs.
	Cost, Penalty float64
	// Delay is the sum of all lateness.
	Delay float64
	// TimeCost is that of waiting and riding.
	TimeCost float64
}

func (t *Totals) replace(old, now Totals) {
	t.Cost += now.Cost - old.Cost
	t.Penalty += now.Penalty - old.Penalty
	t.Delay += now.Delay - old.Delay
	t.TimeCost += now.TimeCost - old.TimeCost
}

// Route is the work of one vehicle.
type Route struct {
	// Nodes run from a Start to an End.
	Nodes []Node
	Totals
	// DemandDelay and SiteDelay are the largest of each kind.
	DemandDelay, SiteDelay float64
	// Locked is the index of the last node that cannot move.
	Locked int
	// freeCapacity[i*dimensions+k] is the free capacity in dimension k after node i.
	freeCapacity []float64
	// metres is the route's length. It is set only under a limit on that.
	metres float64
	flags  flags
}

// Idle reports whether the route has no work.
func (r *Route) Idle() bool { return len(r.Nodes) == 2 }

// Unlocked returns the stops that can move.
func (r *Route) Unlocked() []Node { return r.Nodes[r.Locked+1 : len(r.Nodes)-1] }

// HasTransfers reports whether the route has a drop or a collect.
func (r *Route) HasTransfers() bool { return r.flags&flagTransfer != 0 }

// SameStops reports whether two routes do the same work in the same order, at whatever times.
func (r *Route) SameStops(other *Route) bool {
	if len(r.Nodes) != len(other.Nodes) {
		return false
	}
	for i := range r.Nodes {
		if !r.Nodes[i].SameWork(&other.Nodes[i].Stop) {
			return false
		}
	}
	return true
}

func (r *Route) copyFrom(other *Route) {
	nodes, free := r.Nodes[:0], r.freeCapacity[:0]
	*r = *other
	r.Nodes, r.freeCapacity = append(nodes, other.Nodes...), append(free, other.freeCapacity...) //nolint:gocritic // They are its own buffers.
}

// Stops returns the stops between the route's start and its end.
func (r *Route) Stops() []instance.Stop {
	work := make([]instance.Stop, len(r.Nodes)-2)
	for i := range work {
		work[i] = r.Nodes[i+1].Stop
	}
	return work
}

// Demands appends those that the route delivers.
func (r *Route) Demands(demands []int32) []int32 {
	for i := range r.Nodes {
		if r.Nodes[i].Kind == instance.Delivery {
			demands = append(demands, r.Nodes[i].Demand)
		}
	}
	return demands
}
