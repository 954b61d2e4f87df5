package search

import (
	"fmt"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// Explain says why a demand may be left out: the first reason that applies.
func (a *Neighbours) Explain(demand int32) model.Unassigned { return *a.explain(demand) }

// FeasibleAlone reports whether a demand that is left out could be served by another plan.
func (a *Neighbours) FeasibleAlone(demand int32) bool {
	return a.explain(demand).Reason == model.FleetBusy
}

func (a *Neighbours) explain(demand int32) *model.Unassigned {
	if known := a.reasons[demand].Load(); known != nil {
		return known
	}
	u := &model.Unassigned{Demand: a.in.Problem.Demands[demand].ID}
	u.Reason, u.Message = a.diagnose(demand)
	a.reasons[demand].Store(u)
	return u
}

func (a *Neighbours) diagnose(demand int32) (model.Reason, string) {
	eligible := slices.DeleteFunc(slices.Clone(a.vehicles), func(v int32) bool { return !a.in.Demands[demand].Allows(v) })
	if len(a.vehicles) == 0 {
		return model.NoEligibleVehicle, "the fleet has no vehicles"
	} else if len(eligible) == 0 {
		return model.NoEligibleVehicle, "no vehicle is on its list and has the skills that it requires"
	}
	able := slices.DeleteFunc(slices.Clone(eligible), func(v int32) bool { return !a.in.CanCarry(v, demand) })
	switch {
	case len(able) == 0:
		return model.NoCapacity, a.capacityMessage(demand, eligible)
	case !a.reachable(demand, able):
		return model.Unreachable, "no vehicle has a way to it, on to its delivery and from there to its own end"
	case !a.fitsAlone(demand, able):
		return model.NoTime, "no vehicle can serve it in time, even with no other work"
	default:
		return model.FleetBusy, "the vehicles that could serve it are taken up by other demands"
	}
}

// capacityMessage names a dimension in which no eligible vehicle is large enough.
func (a *Neighbours) capacityMessage(demand int32, eligible []int32) string {
	for k, name := range a.in.Dimensions {
		largest := 0.0
		for _, v := range eligible {
			largest = max(largest, a.in.Problem.Vehicles[v].Capacity[name])
		}
		if need := a.in.Demands[demand].Load[k]; need > largest {
			return fmt.Sprintf("needs %g %s; the largest vehicle has %g", need, name, largest)
		}
	}
	return "no one vehicle has room for every dimension of its load"
}

// reachable reports whether there are ways from some vehicle's start to the
// demand, on through any hubs to its delivery, and to some vehicle's end.
func (a *Neighbours) reachable(demand int32, able []int32) bool {
	way := func(from, to int32) bool { return !math.IsInf(a.in.Travel.Arc(from, to).Metres, 1) }
	first, last := a.tasks[2*demand].loc, a.tasks[2*demand+1].loc
	if !slices.ContainsFunc(able, func(v int32) bool { return way(a.in.Vehicles[v].Start.Loc, first) }) ||
		!slices.ContainsFunc(able, func(v int32) bool { return way(last, a.in.Vehicles[v].End.Loc) }) {
		return false
	}
	reached := []int32{first}
	for i := 0; i < len(reached); i++ {
		if way(reached[i], last) {
			return true
		}
		for h := 0; a.in.Demands[demand].MaxTransfers > 0 && h < len(a.in.Hubs); h++ {
			if hub := a.in.Hubs[h].Loc(); way(reached[i], hub) && !slices.Contains(reached, hub) {
				reached = append(reached, hub)
			}
		}
	}
	return false
}

func (a *Neighbours) fitsAlone(demand int32, able []int32) bool {
	a.emptyMutex.Lock()
	defer a.emptyMutex.Unlock()
	if a.empty == nil {
		a.empty = routing.NewEditor(a.in, nil)
	}
	defer a.empty.Rollback(a.empty.Begin())
	return a.insertWithTransfersIfNeeded(a.empty, demand, able)
}

// insertWithTransfersIfNeeded takes the cheapest direct journey or, where there is none, the
// cheapest with transfers.
func (a *Neighbours) insertWithTransfersIfNeeded(e *routing.Editor, demand int32, vehicles []int32) bool {
	q := routing.Query{Vehicles: vehicles, Bound: math.Inf(1), MaxAttempts: thoroughAttempts}
	if e.Insert(demand, &q) {
		return true
	}
	q.MaxTransfers = a.in.Demands[demand].MaxTransfers
	if q.MaxTransfers == 0 {
		return false
	}
	q.Hubs, q.MaxAttempts = a.hubsFor(demand), thoroughAttempts/3
	return e.Insert(demand, &q)
}
