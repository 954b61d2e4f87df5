package routing

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// Reset replaces the plan with the given stops of each vehicle: its locked stops, then stops
// of whole journeys. Where a sync group is infeasible, Reset asks relax, if given, to lift the
// instance's limits for it. Failing that, it removes demands until the rest is feasible. It
// sets Unassigned, and cannot be rolled back.
//
// It returns instance.None, or a vehicle whose locked stops are infeasible. In that case the
// editor needs CopyFrom or another Reset before any other use.
func (e *Editor) Reset(work [][]instance.Stop, relax func(group []int32) bool) (stuck int32) {
	e.computeFlags()
	for slot := range e.carriers {
		e.carriers[slot] = none
	}
	for v := range work {
		e.setStops(int32(v), work[v])
	}
	// Flags are set before any route is timed, so that each sync group is found whole.
	for v := range e.Routes {
		for i := range e.Routes[v].Nodes {
			e.Routes[v].flags |= e.Routes[v].Nodes[i].flags
		}
	}
	e.dirty = e.dirty[:0]
	done, group := make([]bool, len(work)), []int32{}
	for v := range int32(len(work)) {
		if done[v] {
			continue
		}
		group = append(group[:0], e.SyncGroup(v)...)
		if !e.repairGroup(group, relax) {
			// Routes that were not timed still have the hashes of the previous plan.
			for v := range e.Hashes {
				e.Hashes[v] = math.MaxUint64
			}
			return e.violation.vehicle
		}
		for _, member := range group {
			done[member] = true
		}
	}
	e.RecomputeTotals()
	e.Unassigned = e.Unassigned[:0]
	for d := range int32(len(e.in.Demands)) {
		if !e.Serves(d) {
			e.Unassigned = append(e.Unassigned, d)
		}
	}
	return none
}

// StuckDemand returns the demand at whose locked stop the last Reset failed, or that of the
// nearest stop before the failure. It is instance.None if there is no such stop.
func (e *Editor) StuckDemand() int32 {
	return e.Routes[e.violation.vehicle].lastDemand(0, max(1, e.violation.index))
}

// TimeAlone gives a vehicle some stops with no transfer among them, and reports whether they
// are feasible. Routes may then share demands, so the editor is good for nothing else.
func (e *Editor) TimeAlone(vehicle int32, work []instance.Stop) bool {
	e.Begin()
	e.dirty = e.dirty[:0]
	e.setStops(vehicle, work)
	for i := range e.Routes[vehicle].Nodes {
		e.Routes[vehicle].flags |= e.Routes[vehicle].Nodes[i].flags
	}
	return e.update()
}

func (e *Editor) repairGroup(group []int32, relax func([]int32) bool) bool {
	for {
		if e.timeGroup(group) || e.in.HasBreaks && e.timeWithPlannedBreaks(group) {
			return true
		}
		if relax != nil && relax(group) {
			continue
		}
		demand := e.demandToRemove(group)
		if demand == none {
			return false
		}
		e.removeStops([]int32{demand})
	}
}

func (e *Editor) timeGroup(group []int32) bool {
	e.Begin()
	e.dirty = append(e.dirty[:0], group...)
	return e.update()
}

// timeWithPlannedBreaks is a second try for plans in force. Placing breaks route by route can
// miss the places that make a group feasible.
func (e *Editor) timeWithPlannedBreaks(group []int32) bool {
	if e.KeepPlannedBreaks {
		return false
	}
	e.KeepPlannedBreaks = true
	defer func() { e.KeepPlannedBreaks = false }()
	return e.timeGroup(group)
}

// demandToRemove picks the demand at the violation, or else the nearest unlocked one before
// it, or else any in the group.
func (e *Editor) demandToRemove(group []int32) int32 {
	if route := &e.Routes[e.violation.vehicle]; slices.Contains(group, e.violation.vehicle) {
		if demand := route.lastMovableDemand(e.violation.index); demand != none {
			return demand
		}
	}
	for _, vehicle := range group {
		if demand := e.Routes[vehicle].lastMovableDemand(math.MaxInt); demand != none {
			return demand
		}
	}
	return none
}

// lastMovableDemand returns the demand of the last unlocked node up to an index, or none.
func (r *Route) lastMovableDemand(upTo int) int32 { return r.lastDemand(r.Locked, upTo) }

func (r *Route) lastDemand(after, upTo int) int32 {
	for i := min(upTo, len(r.Nodes)-2); i > after; i-- {
		if r.Nodes[i].HasDemand() {
			return r.Nodes[i].Demand
		}
	}
	return none
}
