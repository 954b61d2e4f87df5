package search

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// Explain says why a demand may be left out: the first reason that applies.
func (n *Neighbours) Explain(demand int32) model.Unassigned { return *n.explain(demand) }

// FeasibleAlone reports whether a demand could be served if the fleet had no other work.
func (n *Neighbours) FeasibleAlone(demand int32) bool {
	return n.explain(demand).Reason == model.FleetBusy
}

func (n *Neighbours) explain(demand int32) *model.Unassigned {
	if known := n.reasons[demand].Load(); known != nil {
		return known
	}
	u := &model.Unassigned{Demand: n.in.Problem.Demands[demand].ID}
	u.Reason, u.Message = n.diagnose(demand)
	n.reasons[demand].Store(u)
	return u
}

// markUntried gives a demand the reason that the first plan had no time for it.
func (n *Neighbours) markUntried(demand int32) {
	n.reasons[demand].Store(&model.Unassigned{
		Demand: n.in.Problem.Demands[demand].ID, Reason: model.FleetBusy, Untried: true,
		Message: "the solve ran out of time or was interrupted before it could place this demand; allow it more time (--time)",
	})
}

func (n *Neighbours) diagnose(demand int32) (model.Reason, string) {
	d, given := &n.in.Demands[demand], &n.in.Problem.Demands[demand]
	eligible := slices.DeleteFunc(slices.Clone(n.vehicles), func(v int32) bool { return !d.Allows(v) && !given.Allows(&n.in.Problem.Vehicles[v]) })
	if len(n.vehicles) == 0 {
		return model.NoEligibleVehicle, "the fleet has no vehicle in service"
	} else if len(eligible) == 0 {
		return model.NoEligibleVehicle, "no vehicle is on its list and has the skills that it requires"
	}
	able := slices.DeleteFunc(slices.Clone(eligible), func(v int32) bool { return !instance.Fits(d.Load, n.in.Vehicles[v].Capacity) })
	switch {
	case len(able) == 0:
		return model.NoCapacity, n.capacityMessage(demand, eligible)
	case d.OutsideArea:
		return model.Unreachable, n.in.OutsideAreaMessage(demand)
	case !n.reachable(demand, able):
		return model.Unreachable, unreachableMessage(d, &n.in.Vehicles[able[0]])
	case !slices.ContainsFunc(able, d.Allows):
		return model.NoTime, "the vehicles that could serve it take no new work by then: their shifts are over, or they are silent"
	case !n.fitsAlone(demand, able):
		return model.NoTime, n.impossibleMessage(demand, able)
	default:
		return model.FleetBusy, n.busyMessage(demand, able)
	}
}

// capacityMessage names a dimension in which no eligible vehicle is large enough.
func (n *Neighbours) capacityMessage(demand int32, eligible []int32) string {
	for k, name := range n.in.Dimensions {
		largest := 0.0
		for _, v := range eligible {
			largest = max(largest, n.in.Problem.Vehicles[v].Capacity[name])
		}
		if need := n.in.Demands[demand].Load[k]; need > largest {
			return fmt.Sprintf("needs %g %s; the largest vehicle has %g", need, name, largest)
		}
	}
	return "no one vehicle has room for every dimension of its load"
}

func unreachableMessage(d *instance.Demand, v *instance.Vehicle) string {
	if why := v.WhyUnreachable(d.Pickup.Loc); why != "" && d.Aboard == none {
		return "its pickup " + why
	}
	if why := v.WhyUnreachable(d.Delivery.Loc); why != "" {
		return "its delivery " + why
	}
	return "no vehicle has a way to it, on to its delivery and from there to its own end"
}

// reachable reports whether there are ways from some vehicle's start to the
// demand, on through any hubs to its delivery, and to some vehicle's end.
func (n *Neighbours) reachable(demand int32, able []int32) bool {
	drives := func(v, from, to int32) bool { return !math.IsInf(n.in.Vehicles[v].Travel.Arc(from, to).Cost, 1) }
	way := func(from, to int32) bool {
		return slices.ContainsFunc(able, func(v int32) bool { return drives(v, from, to) })
	}
	first, last := n.tasks[2*demand].loc, n.tasks[2*demand+1].loc
	if !slices.ContainsFunc(able, func(v int32) bool { return drives(v, n.in.Vehicles[v].Start.Loc, first) }) ||
		!slices.ContainsFunc(able, func(v int32) bool { return drives(v, last, n.in.Vehicles[v].End.Loc) }) {
		return false
	}
	reached := []int32{first}
	for i := 0; i < len(reached); i++ {
		if way(reached[i], last) {
			return true
		}
		for h := 0; n.in.Demands[demand].MaxTransfers > 0 && h < len(n.in.Hubs); h++ {
			if hub := n.in.Hubs[h].Loc(); way(reached[i], hub) && !slices.Contains(reached, hub) {
				reached = append(reached, hub)
			}
		}
	}
	return false
}

// fitsAlone tries a demand in a plan with no other work, and without the rules that are named.
func (n *Neighbours) fitsAlone(demand int32, able []int32, ignored ...string) bool {
	n.emptyMutex.Lock()
	defer n.emptyMutex.Unlock()
	key := strings.Join(ignored, " ")
	if n.empty[key] == nil {
		n.empty[key] = routing.NewEditor(n.in, nil, ignored...)
	}
	empty := n.empty[key]
	defer empty.Rollback(empty.Begin())
	return n.insertWithTransfersIfNeeded(empty, demand, able)
}

// insertWithTransfersIfNeeded takes the cheapest direct journey or, where there is none, the
// cheapest with transfers.
func (n *Neighbours) insertWithTransfersIfNeeded(e *routing.Editor, demand int32, vehicles []int32) bool {
	q := routing.Query{Vehicles: vehicles, Bound: math.Inf(1), MaxAttempts: thoroughAttempts}
	if e.Insert(demand, &q) {
		return true
	}
	q.MaxTransfers = n.in.Demands[demand].MaxTransfers
	if q.MaxTransfers == 0 {
		return false
	}
	q.Hubs, q.MaxAttempts = n.hubsFor(demand), thoroughAttempts/3
	return e.Insert(demand, &q)
}
