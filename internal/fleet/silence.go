package fleet

// This file notices the stops that are not reported in time. A slow driver who reports is not
// silent, and neither is one who reports only stops and is not long overdue.

import (
	"cmp"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// minCheckInterval is the least time between two passes over the vehicles.
	minCheckInterval = 5 * second
	// excuseTime is how long another vehicle has to fetch a silent vehicle's waiting demand,
	// whatever its windows say.
	excuseTime = 30 * minute
	// silenceLapse is when a silent vehicle with no work is tried again, if it reports only
	// stops. It has none left to report, so it would otherwise stay silent for ever.
	silenceLapse = hour
)

// watch is what a vehicle has reported, and when it should report next.
type watch struct {
	// HeardAt is when its last report came. SendsPositions says that some report had no stop.
	HeardAt        instant `json:"heard,omitempty"`
	SendsPositions bool    `json:"positions,omitempty"`
	// DueAt is when its next stop should be reported, or zero. Once that has passed, new
	// schedules leave it alone. Slack allows for a slow drive there.
	DueAt instant `json:"due,omitempty"`
	Slack instant `json:"slack,omitempty"`
	// Overdue is how long it has been overdue, since it was heard, for stops that it no longer has.
	Overdue   instant `json:"overdue,omitempty"`
	CheckedAt instant `json:"checked,omitempty"`
	// SilentAt is when it was found silent, or zero. SilentSince is the DueAt that it missed.
	SilentAt    instant `json:"silent_at,omitempty"`
	SilentSince instant `json:"silent_since,omitempty"`
}

func (v *vehicle) silent() bool { return v.Watch.SilentAt != 0 }

// expectReport is called when a vehicle's route or drive has changed.
func (s *State) expectReport(v *vehicle, sameStop bool) {
	w := &v.Watch
	overdue := w.DueAt != 0 && w.DueAt < s.Now
	if !sameStop {
		if overdue {
			w.Overdue += s.Now - w.DueAt
		}
		w.DueAt, w.Slack = 0, 0
	}
	if work := v.Route.demandStops(); len(work) > 0 && (!sameStop || !overdue) {
		w.DueAt = max(s.Now, s.serviceEnd(&work[0])+max(0, v.lag(s.Now)))
		if !w.SendsPositions {
			w.Slack = max(w.Slack, (v.Drive.Arrive-v.Drive.Leave)/2)
		}
	}
	s.scheduleCheck(v)
}

// serviceEnd returns when a stop is planned to be reported. The vehicle may leave much later.
func (s *State) serviceEnd(st *stop) instant {
	if task := s.demandByID[st.Demand].task(st.Type); task != nil {
		return st.Start + fromSeconds(task.ServiceS)
	}
	return st.Departure
}

// hear notes a report that has been applied.
func (s *State) hear(v *vehicle, r *model.Report) {
	wasOverdue := v.Watch.CheckedAt != 0
	s.endSilence(v)
	v.Watch = watch{HeardAt: s.Now, SendsPositions: v.Watch.SendsPositions || len(r.Done) == 0 && r.Place != model.Place{}}
	s.expectReport(v, false)
	if wasOverdue {
		s.refreshStatuses(v)
	}
}

func (s *State) endSilence(v *vehicle) {
	if !v.silent() {
		return
	}
	v.Watch.SilentAt, v.Watch.SilentSince, v.Watch.Overdue = 0, 0, 0
	for d := range s.stopsOf(v.Route) {
		if d.Cause == model.CauseSilentVehicle {
			s.blame(d, model.CauseDelay)
		}
	}
	s.touchVehicle(v)
	s.markStale(v)
}

// nextCheck returns when time alone may next change something for a vehicle.
func (s *State) nextCheck(v *vehicle) instant {
	at := never
	if w := &v.Watch; w.DueAt != 0 {
		at = max(w.DueAt, w.CheckedAt) + driftTolerance
	} else if v.silent() && w.HeardAt != 0 && !w.SendsPositions && len(v.Aboard) == 0 {
		at = w.SilentAt + silenceLapse
	}
	return at
}

func (s *State) scheduleCheck(v *vehicle) {
	if at := min(s.nextCheck(v), cmp.Or(v.RetryAt, never)); at < never {
		s.NextCheck = min(cmp.Or(s.NextCheck, never), max(at, s.Now+minCheckInterval))
	}
}

// checkVehicles does what time has made due.
func (s *State) checkVehicles() {
	if s.NextCheck == 0 || s.Now < s.NextCheck || s.ClockUnset {
		return
	}
	s.NextCheck = 0
	for _, v := range s.Vehicles {
		if v.RetryAt != 0 && v.RetryAt <= s.Now {
			s.retryBlocked(v)
		}
		if s.nextCheck(v) <= s.Now {
			s.checkOverdue(v)
		}
		s.scheduleCheck(v)
	}
}

func (s *State) checkOverdue(v *vehicle) {
	w := &v.Watch
	if w.DueAt == 0 {
		s.endSilence(v)
		return
	}
	w.CheckedAt, v.DelayedSeq = s.Now, s.AppliedSeq
	s.noteVehicle(v)
	switch next := &v.Route[0]; {
	case v.silent(), s.Format1Rules:
	case v.WaitingAtHub != "" || next.Type == model.Collect && s.demandByID[next.Demand].hub() != next.Site:
		w.DueAt = s.Now // It waits for another vehicle, and so has nothing to report.
	case s.Now-w.DueAt+w.Overdue > fromSeconds(*s.inForce.MaxSilenceS)+w.Slack:
		w.SilentAt, w.SilentSince, v.EditedSeq = s.Now, w.DueAt, s.AppliedSeq
		s.touchVehicle(v)
		s.markStale(v)
	}
	if v.silent() {
		s.relieve(v)
	}
	if s.refreshStatuses(v) {
		s.markStale(v)
	}
}

// relieve takes from a silent vehicle the work that others can do or are waiting for. It keeps
// the rest, since its driver may only have lost the signal.
func (s *State) relieve(v *vehicle) {
	s.blameRoute(v, model.CauseSilentVehicle)
	s.withdrawWhere(v, func(st *stop) bool {
		d := s.demandByID[st.Demand]
		moves := len(d.assignees) > 1 || st.loads() && s.hasTaker(d)
		if moves && d.Carrier != v.ID {
			d.ExcusedUntil = s.Now + excuseTime
		}
		return moves
	})
}

// hasTaker reports whether some vehicle that takes new work could carry a demand.
func (s *State) hasTaker(d *demand) bool {
	return slices.ContainsFunc(s.Vehicles, func(v *vehicle) bool {
		return s.takesNewWork(v, s.Now) && instantOf(v.Shift.From) < max(s.Now+excuseTime, instantOf(d.Pickup.Window.From)) &&
			d.Allows(&v.Vehicle) && totalLoad(d.Size()).fits(v.Capacity)
	})
}

// allowForSilence gives a snapshot's demand the limits that a silent vehicle has left it with.
func (s *State) allowForSilence(out *model.Demand, d *demand) {
	if late := (d.ExcusedUntil - d.due()).seconds(); d.ExcusedUntil != 0 && late > d.DelayLimitS(&s.inForce.Settings) {
		out.MaxDelayS = &late
	}
	if v := s.vehicleByID[d.Carrier]; v != nil && v.silent() {
		out.MaxTransfers = new(0) // No other vehicle should wait for this one.
	}
}
