package virtual

// This file checks what drivers and apps were told.

import (
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// grace is how long after its last status a demand may still prove to be aboard.
const grace = 10 * time.Minute

func (a *audit) told(effect *fleet.Effect) {
	a.outcome.Refused += effect.Refused
	for _, fault := range effect.Errors {
		// A conflict is a cancellation or an edit that came too late.
		if a.trace("rejected", fault); fault.Code != model.CodeConflict {
			a.failf("an input was rejected: %v", fault)
		}
	}
	if effect.Plan == nil {
		return
	}
	if effect.Plan.Version <= a.version {
		a.failf("version %d came after %d", effect.Plan.Version, a.version)
	}
	a.version = effect.Plan.Version
	for i := range effect.Statuses {
		a.trace("status", &effect.Statuses[i])
		a.status(&effect.Statuses[i])
	}
	a.replaceRoutes(effect.Routes)
}

func (a *audit) status(status *model.Status) {
	t := a.trips[status.Demand]
	if t == nil {
		a.failf("%s, which is finished, was told that it is %s", status.Demand, status.State)
		return
	}
	if t.final && (t.state == model.StateDelivered || t.pickedUp.IsZero()) && status.State != t.state {
		a.failf("%s was told that it is %s after its last status, %s", status.Demand, status.State, t.state)
	}
	if t.state == model.StatePlanned && status.State == model.StateUnassigned && !a.shaken {
		a.failf("%s was planned and then dropped", status.Demand)
	}
	if status.State == model.StatePlanned && t.pickedUp.IsZero() {
		if t.vehicle == "" {
			a.outcome.Announced++
		} else if t.vehicle != status.Legs[0].Vehicle {
			a.outcome.Moves++
		}
		t.vehicle, t.pickupETA = status.Legs[0].Vehicle, status.PickupETA
	}
	switch {
	case status.Final && !t.final:
		a.unfinished--
		a.after(grace, func() { a.settle(t) })
	case t.final && !status.Final:
		a.unfinished++
	}
	if t.state, t.final = status.State, status.Final; status.State == model.StateDelivered && status.Late {
		a.outcome.Late++
	}
}

// settle holds a last status against what became of the demand, and forgets it.
func (a *audit) settle(t *trip) {
	id := t.demand.ID
	if !t.final || a.trips[id] == nil {
		return
	}
	switch {
	case t.state == model.StateDelivered && t.delivered:
		a.outcome.Delivered++
	case t.state == model.StateDelivered || t.delivered || !t.pickedUp.IsZero() && !t.stranded:
		a.failf("%s ended as %s, against what the drivers did", id, t.state)
	case t.state == model.StateCancelled && t.recalled:
		a.outcome.Cancelled++
	case t.state == model.StateUnassigned:
		a.outcome.Unserved++
	default:
		a.failf("%s ended as %s for no reason", id, t.state)
	}
	a.world.Withdraw(id)
	delete(a.trips, id)
}

// replaceRoutes takes in one version's routes, after which all routes must agree.
func (a *audit) replaceRoutes(updates []model.RouteUpdate) {
	a.outcome.Routes += len(updates)
	for _, update := range updates {
		for step := range steps(a.routes[update.Vehicle]) {
			delete(a.holder, step)
		}
	}
	for _, update := range updates {
		for step := range steps(update.Stops) {
			if other, taken := a.holder[step]; taken {
				a.failf("version %d gives the %s of %s to %s and to %s", a.version, step.Type, step.Demand, other, update.Vehicle)
			}
			if t := a.trips[step.Demand]; t == nil || t.final {
				a.failf("version %d gives %s a stop of %s, which is finished", a.version, update.Vehicle, step.Demand)
			}
			a.holder[step] = update.Vehicle
		}
	}
	for _, update := range updates {
		a.checkLocks(update.Vehicle, a.routes[update.Vehicle], update.Stops)
		a.routes[update.Vehicle] = update.Stops
	}
}

// checkLocks sees that the locked stops of a route, but for those that are on no
// route any more, are the first of the next.
func (a *audit) checkLocks(vehicle string, before, after []model.Stop) {
	if a.shaken {
		return
	}
	locked := slices.DeleteFunc(slices.Clone(before), func(stop model.Stop) bool { return !stop.Locked })
	next := slices.Collect(steps(after))
	for step := range steps(locked) {
		if a.holder[step] == "" {
			continue
		}
		if len(next) == 0 || next[0] != step {
			a.failf("version %d moves the locked %s of %s from its place on %s", a.version, step.Type, step.Demand, vehicle)
			return
		}
		next = next[1:]
	}
}

// steps yields the work of a route, as if none of it were locked.
func steps(stops []model.Stop) func(yield func(model.Step) bool) {
	return func(yield func(model.Step) bool) {
		for i := range stops {
			step := stops[i].Step()
			if step.Locked = false; step.Demand != "" && !yield(step) {
				return
			}
		}
	}
}
