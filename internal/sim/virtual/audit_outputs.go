package virtual

// This file checks the service's outputs: rejections, statuses and routes.

import (
	"slices"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// finalStatusGrace is how long a final status may still be corrected, because a delayed report
// can show that the demand was picked up.
const finalStatusGrace = 10 * time.Minute

func (a *auditor) checkEffect(effect *fleet.Effect) {
	a.outcome.Refused += effect.Refused
	for _, rejection := range effect.Errors {
		a.trace("rejected", rejection)
		// A conflict is a cancellation or an edit that came too late. An order may be for anything.
		if rejection.Code != model.CodeConflict && !strings.HasPrefix(rejection.Path, "assignments[") && !a.expectsError(rejection) {
			a.failf("an input was rejected: %v", rejection)
		}
	}
	if effect.Plan == nil {
		return
	}
	if effect.Plan.Version <= a.version {
		a.failf("version %d came after %d", effect.Plan.Version, a.version)
	}
	a.version, a.outcome.Told = effect.Plan.Version, effect.Plan.Day
	for i := range effect.Statuses {
		a.trace("status", &effect.Statuses[i])
		a.checkStatus(&effect.Statuses[i])
	}
	for i := range effect.Routes {
		a.checkVehicle(a.routes[effect.Routes[i].Vehicle], &effect.Routes[i], effect.Plan.At)
	}
	a.replaceRoutes(effect.Routes)
}

func (a *auditor) checkStatus(status *model.Status) {
	t := a.trips[status.Demand]
	if a.misplaced[status.Demand] {
		a.checkMisplaced(status)
		return
	} else if t == nil {
		a.failf("finished demand %s got the status %s", status.Demand, status.State)
		return
	}
	a.checkExplanation(t, status)
	a.checkTie(status)
	if t.final && (t.state == model.StateDelivered || t.pickedUp.IsZero()) && status.State != t.state {
		a.failf("%s got the status %s after its final status, %s", status.Demand, status.State, t.state)
	}
	if t.state == model.StatePlanned && status.State == model.StateUnassigned && !a.disrupted {
		a.failf("%s was planned and then unassigned", status.Demand)
	}
	if status.State == model.StatePlanned && t.pickedUp.IsZero() {
		if t.vehicle == "" {
			a.outcome.Assigned++
		} else if t.vehicle != status.Legs[0].Vehicle {
			a.outcome.Reassignments++
		}
		t.vehicle, t.pickupETA = status.Legs[0].Vehicle, status.PickupETA
	}
	switch {
	case status.Final && !t.final:
		a.unfinished--
		a.clock.after(finalStatusGrace, func() { a.checkFinalStatus(t) })
	case t.final && !status.Final:
		a.unfinished++
	}
	t.state, t.final, t.carrier = status.State, status.Final, ""
	if status.State == model.StateOnboard && len(status.Legs) == 1 {
		t.carrier = status.Legs[0].Vehicle
	}
	if status.State == model.StateDelivered && status.Late {
		a.outcome.Late++
	}
}

// checkFinalStatus compares a final status with what the drivers did, and stops tracking the
// demand.
func (a *auditor) checkFinalStatus(t *trip) {
	id := t.demand.ID
	if !t.final || a.trips[id] == nil {
		return
	}
	switch {
	case t.state == model.StateDelivered && t.delivered:
		a.outcome.Delivered++
	case t.state == model.StateDelivered || t.delivered || !t.pickedUp.IsZero() && !t.stranded:
		a.failf("%s ended as %s, which contradicts what the drivers did", id, t.state)
	case t.state == model.StateCancelled && t.cancelled:
		a.outcome.Cancelled++
	case t.state == model.StateUnassigned:
		a.outcome.Unserved++
	default:
		a.failf("%s ended as %s for no reason", id, t.state)
	}
	a.world.Withdraw(id)
	delete(a.trips, id)
}

// replaceRoutes applies one version's route updates, and checks that no step is on two routes
// or belongs to a finished demand.
func (a *auditor) replaceRoutes(updates []model.RouteUpdate) {
	a.outcome.Routes += len(updates)
	for _, update := range updates {
		for step := range steps(a.routes[update.Vehicle]) {
			delete(a.vehicleOf, step)
		}
	}
	for _, update := range updates {
		for step := range steps(update.Stops) {
			if other, taken := a.vehicleOf[step]; taken {
				a.failf("version %d gives the %s of %s to %s and to %s", a.version, step.Type, step.Demand, other, update.Vehicle)
			}
			if t := a.trips[step.Demand]; t == nil || t.final {
				a.failf("version %d gives %s a stop of %s, which is finished", a.version, update.Vehicle, step.Demand)
			}
			a.vehicleOf[step] = update.Vehicle
		}
	}
	for _, update := range updates {
		a.checkLocks(update.Vehicle, a.routes[update.Vehicle], update.Stops)
		a.checkBreaks(&update)
		a.checkMove(update.Vehicle, a.routes[update.Vehicle], update.Stops)
		a.routes[update.Vehicle] = update.Stops
	}
}

// checkLocks checks that a route's locked stops come first, in order, in its next version.
// Stops that are no longer on any route are exempt.
func (a *auditor) checkLocks(vehicle string, before, after []model.Stop) {
	if a.disrupted {
		return
	}
	locked := slices.DeleteFunc(slices.Clone(before), func(stop model.Stop) bool { return !stop.Locked })
	next := slices.Collect(steps(after))
	for step := range steps(locked) {
		if a.vehicleOf[step] == "" {
			continue
		}
		if len(next) == 0 || next[0] != step {
			a.failf("version %d moves the locked %s of %s from its place on %s", a.version, step.Type, step.Demand, vehicle)
			return
		}
		next = next[1:]
	}
}

// steps yields the steps of a route that have a demand, with Locked cleared.
func steps(stops []model.Stop) func(yield func(model.Step) bool) {
	return func(yield func(model.Step) bool) {
		for i := range stops {
			step := stops[i].Step()
			step.Locked = false
			if step.Demand != "" && !yield(step) {
				return
			}
		}
	}
}
