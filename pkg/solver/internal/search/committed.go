package search

import (
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// LoadCommitted stands the walker on the work that cannot be refused: loads that are
// under way and the vehicles' plans. Where that work breaks a limit, Commit moves
// the limit in the instance to just what is forced, so that new work never adds
// to the lateness and every later plan can be held to hard limits alone.
func (w *LNS) LoadCommitted() error {
	plans := make([][]instance.Stop, len(w.in.Vehicles))
	for v := range plans {
		plans[v] = w.in.Vehicles[v].Plan
	}
	w.SetWeights(Punctual)
	planned := func(d int32) bool { return w.in.Demands[d].Required && len(w.in.Demands[d].PlannedOn) > 0 }
	if w.Reset(plans, nil) != none || slices.ContainsFunc(w.Unassigned, planned) || !w.insertRequired() {
		work, err := NewLNS(w.neighbours, w.random).minimiseViolations(plans)
		if err != nil {
			return err
		}
		if err := w.loadLocked(work, nil); err != nil {
			return err
		}
		w.insertRequired()
		if err := w.releaseUnplaced(); err != nil {
			return err
		}
	}
	if w.insertPromised() {
		w.in.DetectSoftWindows()
		return w.loadLocked(w.Stops(), nil)
	}
	return nil
}

// LoadRepaired stands the walker on what is feasible of some work, and reports whether
// the demands that must be served then all are.
func (w *LNS) LoadRepaired(work [][]instance.Stop) bool {
	return w.Reset(work, nil) == none && w.insertRequired()
}

func (w *LNS) insertRequired() (all bool) {
	all = true
	w.Unassigned = slices.DeleteFunc(w.Unassigned, func(demand int32) bool {
		must := w.in.Demands[demand].Required
		placed := must && w.InsertAnywhere(demand)
		all = all && (placed || !must)
		return placed
	})
	return all
}

func (w *LNS) loadLocked(work [][]instance.Stop, relax func([]int32) bool) error {
	if stuck := w.Reset(work, relax); stuck != none {
		return model.Errors{{
			Path: fmt.Sprintf("vehicles[%d].plan", stuck), Code: model.CodeConflict,
			Message: "its locked steps cannot be driven",
		}}
	}
	return nil
}

// releaseUnplaced gives up on the planned demands that found no place. One that is
// aboard or locked cannot be given up, and is an error.
func (w *LNS) releaseUnplaced() error {
	for _, demand := range w.Unassigned {
		d := &w.in.Demands[demand]
		if d.AfterLocks.Vehicle != none || d.AfterLocks.Leg > 0 {
			return model.Errors{{
				Path: fmt.Sprintf("demands[%d].delivery", demand), Code: model.CodeConflict,
				Message: "the demand is aboard or locked, and no vehicle has a way to deliver it",
			}}
		}
		d.Required = false
	}
	return nil
}

// minimiseViolations finds the work that overruns its limits least, and moves them to fit it.
// While it searches, the limits stand in for the windows and nothing is hard.
func (w *LNS) minimiseViolations(plans [][]instance.Stop) ([][]instance.Stop, error) {
	in := w.in
	demands, vehicles := slices.Clone(in.Demands), slices.Clone(in.Vehicles)
	for i := range in.Demands {
		if d := &in.Demands[i]; d.Required {
			soften(&d.Pickup, &d.Delivery)
			d.HubLatest = instance.Unbounded
		}
	}
	for v := range in.Vehicles {
		if given := &in.Problem.Vehicles[v]; len(given.Onboard)+len(given.Plan) > 0 {
			soften(&in.Vehicles[v].Start, &in.Vehicles[v].End)
		}
	}
	in.DetectSoftWindows()
	w.SetWeights(Punctual)
	if err := w.loadLocked(plans, w.liftRules); err != nil {
		return nil, err
	}
	missing := slices.DeleteFunc(slices.Clone(w.Unassigned), func(d int32) bool { return !in.Demands[d].Required })
	if !w.insertRequired() {
		for _, demand := range w.Unassigned {
			if d := &in.Demands[demand]; d.Required {
				routing.LiftRules(in, nil, []int32{demand})
				w.liftRules(slices.DeleteFunc(append(slices.Clone(d.PlannedOn), d.Aboard), func(v int32) bool { return v == none }))
			}
		}
		w.LoadRepaired(w.Stops())
	}
	w.Unassigned = nil
	if len(missing) > 0 && w.Delay > 0 {
		w.Focus = missing
		w.Start()
		for range min(150*len(missing), 3000) {
			w.Step(StepOptions{KeepServed: true})
		}
		w.CopyFrom(w.Best)
	}
	copy(in.Demands, demands)
	copy(in.Vehicles, vehicles)
	w.widenLimits()
	in.DetectSoftWindows()
	return w.Stops(), nil
}

func soften(stops ...*instance.Stop) {
	for _, stop := range stops {
		stop.Due, stop.SiteDue, stop.Latest = stop.Latest, instance.Unbounded, instance.Unbounded
	}
}

// liftRules lifts the rules' limits on a group of routes and on the demands that they
// carry, and reports whether there were any.
func (w *LNS) liftRules(group []int32) bool {
	var committed, demands []int32
	for _, vehicle := range group {
		if given := &w.in.Problem.Vehicles[vehicle]; len(given.Onboard)+len(given.Plan) > 0 {
			committed = append(committed, vehicle)
		}
		for _, stop := range w.Routes[vehicle].Stops() {
			if stop.HasDemand() {
				demands = append(demands, stop.Demand)
			}
		}
	}
	return routing.LiftRules(w.in, committed, demands)
}

// widenLimits moves each limit that the current plan exceeds to exactly what the plan needs.
func (w *LNS) widenLimits() {
	w.WidenRules()
	for vehicle, node := range w.Nodes {
		switch v := &w.in.Vehicles[vehicle]; node.Kind {
		case instance.Start:
			instance.Widen(&v.Start.Latest, node.Start)
		case instance.End:
			instance.Widen(&v.End.Latest, node.Start)
		case instance.Pickup:
			instance.Widen(&w.in.Demands[node.Demand].Pickup.Latest, node.Start)
		case instance.Delivery:
			instance.Widen(&w.in.Demands[node.Demand].Delivery.Latest, node.Start)
		case instance.Waypoint:
			instance.Widen(&w.in.Waypoints[node.Waypoint].Latest, node.Start)
		case instance.Drop, instance.Collect:
			if node.Start > w.in.Refresh(&node.Stop).Latest {
				instance.Widen(&w.in.Demands[node.Demand].HubLatest, node.Start)
			}
		}
	}
}

// insertPromised inserts the demands that are owed a place but are on no vehicle.
// Where it must, it lets a load that is under way be late, and a promised pickup
// move as far as its window allows. It reports whether it moved a limit.
func (w *LNS) insertPromised() (moved bool) {
	w.Unassigned = slices.DeleteFunc(w.Unassigned, func(demand int32) bool {
		d := &w.in.Demands[demand]
		if !d.Underway && d.LatestWithoutPromise <= d.Pickup.Latest {
			return false
		}
		if w.InsertAnywhere(demand) {
			return true
		}
		limits := *d
		d.Pickup.Latest = d.LatestWithoutPromise
		if d.Underway {
			d.Pickup.Latest, d.Delivery.Latest, d.HubLatest = instance.Unbounded, instance.Unbounded, instance.Unbounded
		}
		w.in.HasSoftWindows, moved = true, true
		placed := w.InsertAnywhere(demand)
		*d = limits
		w.widenLimits()
		return placed
	})
	return moved
}
