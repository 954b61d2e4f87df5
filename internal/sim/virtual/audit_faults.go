package virtual

// This file checks how the service takes silence, the ends of shifts and mistakes in its inputs.

import (
	"slices"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// staleness is how much older than its version a plan's view of the clock may be, and how far a
// report's delay may move its time.
const staleness = 3 * time.Minute

// maxStrayM is how far from its vehicle a route may start.
const maxStrayM = 50_000

// expectsError reports whether an error is the right answer to a mistake that was sent.
func (a *auditor) expectsError(e model.FieldError) bool {
	if a.Mistakes.WildPositions > 0 && strings.Contains(e.Message, "position is ignored") {
		a.outcome.IgnoredPositions++
		return true
	}
	return a.Mistakes.Misplaced > 0 && strings.Contains(e.Message, "outside the fleet's region")
}

func (a *auditor) checkMisplaced(status *model.Status) {
	a.outcome.Misplaced++
	if status.State != model.StateRejected && status.State != model.StateUnassigned {
		a.failf("%s is %s", status.Demand, status.State)
	}
}

// checkExplanation checks what a status says about a demand's troubles.
func (a *auditor) checkExplanation(t *trip, status *model.Status) {
	switch {
	case (status.Late || status.Stranded) && status.Cause == "":
		a.failf("%s is late or stranded with no cause", status.Demand)
	case t.reason == model.FleetBusy && status.Reason == model.NoTime && len(t.destinations) == 1 && !t.wasPlanned():
		a.failf("%s was refused because the fleet was busy, and then for time", status.Demand)
	case status.State == model.StateDelivered && status.DeliveryETA.Sub(t.deliveredAt).Abs() > staleness:
		a.failf("%s was delivered at %s, and its status says %s", status.Demand, t.deliveredAt, status.DeliveryETA)
	case status.State == model.StateOnboard && status.Reason == model.Unreachable:
		a.outcome.CutOff++
	case status.State == model.StateCancelled && t.reason == model.Unreachable && !t.pickedUp.IsZero():
		// A load that is cut off may be cancelled. It is then taken off its vehicle outside Baton.
		vehicle := a.world.Unload(t.demand.ID)
		t.stranded, a.aboard[vehicle] = true, slices.DeleteFunc(a.aboard[vehicle], func(other *trip) bool { return other == t })
	}
	t.reason = status.Reason
}

func (t *trip) wasPlanned() bool { return t.vehicle != "" }

// checkVehicle checks a route against its vehicle's position, condition and shift.
func (a *auditor) checkVehicle(before []model.Stop, update *model.RouteUpdate, now time.Time) {
	v, silent := a.logged[update.Vehicle], update.Condition == model.ConditionSilent
	if silent {
		a.outcome.SilentRoutes++
		a.markDisrupted()
	}
	if len(update.Stops) > 0 && a.world.DistanceM(update.Stops[0].Place, a.world.Position(v.ID).Place) > maxStrayM {
		a.failf("version %d starts %s at a wild position", a.version, v.ID)
	}
	for _, stop := range update.Stops {
		had := slices.ContainsFunc(before, func(old model.Stop) bool { return old.Demand == stop.Demand })
		switch began, working := a.firstStop[v.ID]; {
		case stop.Type != model.Pickup || had:
		case silent:
			a.failf("version %d gives %s to %s, which is silent", a.version, stop.Demand, v.ID)
		case !v.Shift.To.IsZero() && now.Sub(v.Shift.To) > staleness:
			a.failf("version %d gives %s to %s after its shift", a.version, stop.Demand, v.ID)
		case working && (now.Sub(began)-staleness).Seconds() > v.DurationLimitS():
			a.failf("version %d gives %s to %s after its max_duration_s", a.version, stop.Demand, v.ID)
		}
	}
}
