package fleet

// This file decides which of a vehicle's breaks are taken, and which it still owes.

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

func (v *vehicle) breakByID(id string) *model.Break {
	if i := slices.IndexFunc(v.Breaks, func(b model.Break) bool { return b.ID == id }); i >= 0 {
		return &v.Breaks[i]
	}
	return nil
}

func (v *vehicle) hasTaken(id string) bool { return v.TakenAt[id] != 0 }

func (s *State) noteTaken(v *vehicle, id string, at instant) {
	if v.TakenAt == nil {
		v.TakenAt = map[string]instant{}
	}
	v.TakenAt[id] = at
	s.noteVehicle(v)
}

// finishBreaks takes some of a route's breaks to be over, and drops them from it.
func (s *State) finishBreaks(v *vehicle, over []plannedBreak) {
	for _, b := range over {
		s.noteTaken(v, b.ID, b.ends())
	}
	v.PlannedBreaks = slices.DeleteFunc(slices.Clone(v.PlannedBreaks), func(b plannedBreak) bool { return v.hasTaken(b.ID) })
	s.touchVehicle(v)
}

// applyBreakDone applies the report of a break. It returns where the vehicle is, and false if the
// report changed nothing. A break counts whenever it was taken, unless that was in an earlier shift.
func (s *State) applyBreakDone(v *vehicle, id string, at instant, path string) (model.Place, bool) {
	given := v.breakByID(id)
	if given == nil {
		s.addError(path+".break", model.CodeUnknownID, "the vehicle has no break %q", id)
		return model.Place{}, false
	}
	if v.hasTaken(id) || at < max(instantOf(v.Shift.From), instantOf(given.Window.From)-shiftRest) {
		return model.Place{}, false
	}
	place, _ := s.estimatePosition(v, at)
	if indexBreak(v.nextBreaks(), id) >= 0 {
		place = s.breakPlace(v)
	} else {
		s.markStale(v)
	}
	s.finishBreaks(v, []plannedBreak{{ID: id, Start: at}})
	v.noteBusy(at)
	return place, true
}

// breakPlace returns where a vehicle takes the breaks before its next stop.
func (s *State) breakPlace(v *vehicle) model.Place {
	if s.onMatrix() && v.Drive.Arrive <= v.PlannedBreaks[0].Start+timeTolerance {
		return v.Drive.To // It was to finish its drive first.
	}
	return v.Drive.From
}

// noteBusy is told that a driver was at work at some time.
func (v *vehicle) noteBusy(at instant) {
	for i := range v.PlannedBreaks {
		v.PlannedBreaks[i].BusyUntil = max(v.PlannedBreaks[i].BusyUntil, at)
	}
}

// noteWork is told that a driver has moved, or finished a stop. A break that has had its time is
// then over, though it was not reported. Any other has not begun.
func (s *State) noteWork(v *vehicle, at instant) {
	if begun, until := v.begunBreaks(at); len(begun) > 0 && until <= at+driftTolerance {
		s.finishBreaks(v, begun)
	}
	v.noteBusy(at)
}

// noteStop is noteWork for the ith stop of a vehicle's route. The breaks that were to come before
// it and are not over were skipped, and stay owed.
func (s *State) noteStop(v *vehicle, i int, at instant) {
	s.noteWork(v, at)
	before := len(v.PlannedBreaks)
	v.PlannedBreaks = slices.DeleteFunc(v.PlannedBreaks, func(b plannedBreak) bool { return b.place(v.Route) <= i })
	if len(v.PlannedBreaks) < before {
		s.markStale(v)
	}
}

// overdue reports whether a vehicle was on duty when a break's window closed, and has not taken it.
func (v *vehicle) overdue(b *model.Break, now instant) bool {
	departed, closes := v.departed(now), instantOf(b.Window.To)
	return !v.hasTaken(b.ID) && (indexBreak(v.PlannedBreaks, b.ID) >= 0 || departed != 0 && departed < closes && !v.idledThrough(b, now))
}

// idledThrough reports whether a break's window has closed, and the driver has since had no work
// for long enough to count as that break.
func (v *vehicle) idledThrough(b *model.Break, now instant) bool {
	begins := max(v.IdleSince, v.MovedAt, instantOf(b.Window.From))
	return !v.hasWork() && v.Move == nil && instantOf(b.Window.To) <= now && begins+fromSeconds(b.DurationS) <= now
}

// settleBreaks must be called before a vehicle's idle time ends.
func (s *State) settleBreaks(v *vehicle) {
	for i := range v.Breaks {
		if b := &v.Breaks[i]; !v.hasTaken(b.ID) && v.idledThrough(b, s.Now) {
			s.noteTaken(v, b.ID, s.Now)
		}
	}
}

// owedBreaks returns the breaks that a route from a given time may owe. One that is overdue is
// given a window that closes just after that time, so that it is taken as soon as it can be.
func (v *vehicle) owedBreaks(now, from instant) (owed []model.Break) {
	begun, _ := v.begunBreaks(now)
	for _, b := range v.Breaks {
		switch {
		// A break that takes no time has no place of its own in a route.
		case v.hasTaken(b.ID) || indexBreak(begun, b.ID) >= 0 || fromSeconds(b.DurationS) < second:
		case instantOf(b.Window.To) > from+second:
			owed = append(owed, b)
		case v.overdue(&b, now):
			b.Window.To = (from + second).time()
			owed = append(owed, b)
		}
	}
	return owed
}

// addBreaks gives a snapshot's vehicle, whose plan has its stops, the breaks that it owes.
func (s *State) addBreaks(out *model.Vehicle, v *vehicle, lockedStops int, now instant) {
	if len(v.Breaks) == 0 {
		return
	}
	out.Breaks = v.owedBreaks(now, max(now, instantOf(out.Shift.From)))
	begun, _ := v.begunBreaks(now)
	locked, stops := s.lockedBreaks(v, lockedStops, now), len(out.Plan)
	for i := len(v.PlannedBreaks) - 1; stops > 0 && i >= len(begun); i-- {
		b := &v.PlannedBreaks[i]
		out.Plan = slices.Insert(out.Plan, min(stops, b.place(v.Route)), model.Step{Type: model.BreakStop, Break: b.ID, Locked: i < locked})
	}
}

// mayTakeBreak reports whether a break is under way, or could begin by a given time.
func (v *vehicle) mayTakeBreak(now, by instant) bool {
	return v.onBreakUntil() > now || slices.ContainsFunc(v.Breaks, func(b model.Break) bool {
		return !v.hasTaken(b.ID) && instantOf(b.Window.From) <= by && (instantOf(b.Window.To) > now || v.overdue(&b, now))
	})
}

// replaceBreaks is told that a setup has changed a vehicle's breaks. One stays taken unless its
// window has moved on, as to the next day. One that comes with a closed window is not owed.
func (s *State) replaceBreaks(v *vehicle, old []model.Break) {
	unchanged := func(b model.Break) bool {
		return slices.ContainsFunc(old, func(was model.Break) bool { return sameJSON(was, b) })
	}
	taken := v.TakenAt
	v.TakenAt = nil
	for _, b := range v.Breaks {
		opens := max(instantOf(b.Window.From), instantOf(b.Window.To)-shiftRest)
		if at := taken[b.ID]; at != 0 && (unchanged(b) || opens <= at) {
			s.noteTaken(v, b.ID, at)
		} else if !unchanged(b) && !s.ClockUnset && instantOf(b.Window.To) <= s.Now {
			s.noteTaken(v, b.ID, s.Now)
		}
	}
	before := len(v.PlannedBreaks)
	v.PlannedBreaks = slices.DeleteFunc(v.PlannedBreaks, func(b plannedBreak) bool { return v.breakByID(b.ID) == nil || !unchanged(*v.breakByID(b.ID)) })
	if len(v.PlannedBreaks) < before {
		s.touchVehicle(v)
	}
}
