package fleet

import (
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// upsertVehicle adds a vehicle, or changes its setup.
func (s *State) upsertVehicle(given model.Vehicle, path string) {
	given.Start = unresolve(given.Start)
	if given.End != nil {
		given.End = new(unresolve(*given.End))
	}
	v := s.vehicleByID[given.ID]
	var declared []string
	switch {
	case v == nil:
		v = &vehicle{Vehicle: given, index: len(s.Vehicles)}
		s.Vehicles, s.vehicleByID[v.ID] = append(s.Vehicles, v), v
		s.startDrive(v, s.resolve(v.Start), 0)
	case sameJSON(given, v.Vehicle):
		return
	default:
		declared = v.Onboard
		s.updateVehicle(v, given)
	}
	v.EditedSeq = s.AppliedSeq
	s.markStale(v)
	place, _ := s.estimatePosition(v, s.Now)
	v.Objectives = s.routeObjectives(v, place, v.Route)
	s.declareOnboard(v, declared, path)
}

// updateVehicle changes a vehicle's setup, and withdraws the work that it can no
// longer do.
func (s *State) updateVehicle(v *vehicle, given model.Vehicle) {
	s.cancelMove(v)
	old, opens := v.Vehicle, instantOf(given.Shift.From)
	if !sameJSON(given.End, old.End) && len(v.Route) > len(v.Route.demandStops()) {
		s.setRoute(v, v.Route.demandStops())
	}
	v.Vehicle = given
	s.replaceBreaks(v, old.Breaks)
	shiftChanged := !sameJSON(given.Shift, old.Shift)
	s.withdrawWhere(v, func(st *stop) bool {
		d := s.demandByID[st.Demand]
		return d.Carrier != v.ID && (!d.Allows(&given) || shiftChanged && (st.Start < opens || st.Departure.lateness(given.Shift.To) > 0))
	})
	if shiftChanged {
		v.noteShift(old.Shift, s.Now)
	}
	if v.RetryAt != 0 {
		s.retryBlocked(v)
	}
	if s.firstMisfit(v, v.Route) != nil {
		s.touchVehicle(v)
	}
	// An unchanged start does not reset the vehicle's position, unless a new shift
	// begins.
	newShift := opens > max(s.Now, instantOf(old.Shift.From)) && !v.hasWork()
	if opens > instantOf(old.Shift.From) && !v.hasWork() {
		s.endSilence(v) // Another driver may have it now.
	}
	if newShift || !sameJSON(given.Start, old.Start) {
		v.WaitingAtHub = ""
		s.startDrive(v, s.resolve(v.Start), 0)
		if len(v.Route) > 0 {
			s.startDrive(v, v.Drive.From, s.Now)
		}
	}
}

// declareOnboard boards the demands that a setup newly lists as onboard. A demand that
// is not booked yet boards when it is.
func (s *State) declareOnboard(v *vehicle, before []string, path string) {
	for _, id := range before {
		if s.declaredOn[id] == v {
			delete(s.declaredOn, id)
		}
	}
	listed := v.Onboard
	v.Onboard = nil
	for i, id := range listed {
		d, isNew := s.demandByID[id], !slices.Contains(before, id)
		if s.declaredOn[id] != nil || isNew && d != nil && !d.awaitingPickup() && d.Carrier != v.ID {
			s.addError(fmt.Sprintf("%s.onboard[%d]", path, i), model.CodeConflict, "demand %q is already aboard a vehicle or at a hub", id)
			continue
		}
		s.declaredOn[id], v.Onboard = v, append(v.Onboard, id)
		if isNew && d != nil && d.awaitingPickup() {
			s.boardDeclared(d, v)
		}
	}
}

func (s *State) boardDeclared(d *demand, v *vehicle) {
	s.board(d, v, s.Now)
	d.Late = false // the real pickup time is unknown
	s.prune(d, false)
	s.strandAboard(v)
}
