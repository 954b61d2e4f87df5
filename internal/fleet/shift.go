package fleet

// This file holds what counts for a whole shift, across the routes of a vehicle.

import "github.com/baton-dispatch/baton/pkg/model"

// shiftRest is the time without work after which a vehicle begins a new shift, if its setup
// does not say when.
const shiftRest = 8 * hour

// newWorkUntil returns when a vehicle stops taking new work.
func (s *State) newWorkUntil(v *vehicle) instant {
	until := never
	if !v.Shift.To.IsZero() {
		until = instantOf(v.Shift.To) + fromSeconds(s.inForce.NewWorkAfterShiftS)
	}
	if v.silent() {
		return min(until, v.Watch.SilentAt)
	}
	return until
}

func (s *State) takesNewWork(v *vehicle, now instant) bool {
	return !v.OutOfService && now < s.newWorkUntil(v)
}

// available reports whether a vehicle belongs in a snapshot. A silent one does, so that a
// refusal gets the right reason.
func (s *State) available(v *vehicle, now instant) bool {
	return !v.OutOfService && (v.hasWork() || (now-fromSeconds(s.inForce.NewWorkAfterShiftS)).lateness(v.Shift.To) == 0)
}

func (v *vehicle) hasWork() bool { return len(v.Aboard)+len(v.Route.demandStops()) > 0 }

func (v *vehicle) rested(now instant) bool { return !v.hasWork() && now-v.IdleSince >= shiftRest }

// departed returns when a vehicle first set off in its present shift, or zero if it has not.
func (v *vehicle) departed(now instant) instant {
	if v.FirstDeparture > now || v.Shift.To.IsZero() && v.rested(now) {
		return 0
	}
	return v.FirstDeparture
}

// calledOut reports whether a vehicle's fixed cost has fallen due in its present shift. Just
// after its first departure it has not, so that the search can still choose another vehicle.
func (v *vehicle) calledOut(now instant) bool {
	departed := v.departed(now)
	return departed != 0 && (v.HasServed || now > departed+driftTolerance)
}

// paidCost returns the fixed cost that no plan can save any more.
func (v *vehicle) paidCost(now instant) float64 {
	if v.calledOut(now) {
		return v.FixedCost
	}
	return 0
}

// noteDeparture is told when a vehicle is to leave on a new route.
func (v *vehicle) noteDeparture(at, now instant) {
	if v.departed(now) == 0 {
		v.FirstDeparture, v.HasServed = at, false
	}
}

// noteService is told that a vehicle has finished a stop, which it may have done ahead of its plan.
func (v *vehicle) noteService(at, now instant) {
	v.noteDeparture(at, now)
	v.HasServed = true
}

// noteIdle is told that a vehicle has lost or finished the last stop of its route.
func (v *vehicle) noteIdle(now instant) {
	v.IdleSince = now
	if !v.calledOut(now) {
		v.FirstDeparture = 0
	}
}

// noteShift is told that a setup has changed a vehicle's shift. Moving the start of a shift past
// the first departure makes it a new one, and so does any change after a rest.
func (v *vehicle) noteShift(old model.Window, now instant) {
	opens := instantOf(v.Shift.From)
	if v.rested(now) || opens > max(v.FirstDeparture, instantOf(old.From)) {
		v.FirstDeparture, v.HasServed = 0, false
		if v.hasWork() {
			v.FirstDeparture = max(now, opens)
		}
	}
}
