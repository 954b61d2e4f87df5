package fleet

import (
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

func (s *State) applyProgress(body []byte) {
	items, err := model.DecodeProgress(body)
	if s.addDecodeError(err) {
		return
	}
	for i := range items {
		item := &items[i]
		if s.addErrors(item.Errors) || s.addErrors(s.scope().CheckReport(&item.Value).Under(item.Path)) {
			continue
		}
		if v := s.vehicleByID[item.ID]; v != nil {
			s.applyReport(v, &item.Value, item.Path)
		} else {
			s.addError(item.Path+".vehicle", model.CodeUnknownID, "there is no vehicle %q", item.ID)
		}
	}
}

// reportTime returns when a report was made, and advances an event clock to it. On the
// wall clock, a time in the future is clamped to now.
func (s *State) reportTime(r *model.Report) instant {
	at := instantOf(r.At)
	if at == 0 {
		return s.Now
	}
	if s.ClockUnset || s.onEventClock() && at > s.Now {
		s.Now, s.ClockUnset = at, false
	}
	return min(at, s.Now)
}

func (s *State) applyReport(v *vehicle, r *model.Report, path string) {
	s.noteVehicle(v)
	at := s.reportTime(r)
	var place model.Place
	advanced := false
	for i, done := range r.Done {
		if where, isNew := s.applyDone(v, done, at, fmt.Sprintf("%s.done[%d]", path, i)); isNew {
			place, advanced = where, true
		}
	}
	if r.Site != "" || r.Place != (model.Place{}) && !s.onMatrix() {
		place = s.resolve(r.Place)
	}
	moved := place != (model.Place{}) && (at > v.LastPosition.At || at == v.LastPosition.At && !sameJSON(place, v.LastPosition.Place))
	if moved {
		v.LastPosition = position{place, at}
	}
	if moved || advanced {
		s.updateDrive(v, advanced)
	}
	for i, id := range r.NoShow {
		where := fmt.Sprintf("%s.no_show[%d]", path, i)
		if s.checkDemandKnown(id, where) {
			s.cancelDemand(id, where, model.NoShow)
		}
	}
	if r.Status != "" && at >= v.StatusAt {
		s.setStatus(v, r.Status == model.OutOfService, place, at)
	}
	s.strandAboard(v)
}

func (s *State) checkDemandKnown(id, path string) bool {
	if s.demandByID[id] == nil && s.Finished.find(id) == nil {
		s.addError(path, model.CodeUnknownID, "there is no such demand")
		return false
	}
	return true
}

// updateDrive restarts a vehicle's drive from its last reported position.
func (s *State) updateDrive(v *vehicle, advanced bool) {
	if v.WaitingAtHub != "" && !s.near(v.LastPosition.Place, s.site(v.WaitingAtHub).Place()) {
		v.WaitingAtHub = ""
	}
	before := v.Drive
	s.startDrive(v, v.LastPosition.Place, v.LastPosition.At)
	if !advanced && s.near(before.From, before.To) && s.near(v.Drive.From, before.To) {
		// The vehicle was already at its stop, so the service does not restart.
		v.Drive.Arrive = min(v.Drive.Arrive, before.Arrive)
		v.Drive.Leave = min(v.Drive.Leave, v.Drive.Arrive)
	}
	switch {
	case v.lag(s.Now).abs() > driftTolerance:
		s.markStale(v)
	case advanced, s.NextExpiry != 0:
		s.requestReplan()
	}
}

// setStatus takes a vehicle out of service or returns it. The place may be unknown.
func (s *State) setStatus(v *vehicle, out bool, place model.Place, at instant) {
	v.StatusAt = at
	if v.OutOfService == out {
		return
	}
	v.OutOfService, v.EditedSeq = out, s.AppliedSeq
	s.requestReplan()
	if out {
		if place == (model.Place{}) {
			place, _ = s.estimatePosition(v, at)
		}
		v.Breakdown, v.WaitingAtHub = position{s.startPlace(v, place), at}, ""
		s.withdrawWhere(v, func(*stop) bool { return true })
		s.setRoute(v, nil)
		s.startDrive(v, place, at)
	}
}

// strandAboard strands the demands that were aboard when a vehicle went out of
// service, including those whose loading was reported afterwards.
func (s *State) strandAboard(v *vehicle) {
	for _, id := range slices.Clone(v.Aboard) {
		if d := s.demandByID[id]; v.OutOfService || d.MovedAt < v.Breakdown.At {
			s.strand(d, v.Breakdown.Place, v.Breakdown.At)
		}
	}
}
