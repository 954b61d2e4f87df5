package fleet

import (
	"fmt"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

func (s *State) applyProgress(body []byte) {
	items, err := model.DecodeProgress(body)
	if s.addDecodeError(err) {
		return
	}
	items = slices.DeleteFunc(items, func(item model.Item[model.Report]) bool { return s.addErrors(s.checkReport(&item)) })
	for i := range items {
		s.learnClock(s.vehicleByID[items[i].ID], &items[i].Value)
	}
	for i := range items {
		s.applyReport(s.vehicleByID[items[i].ID], &items[i].Value, items[i].Path)
	}
	s.updatePace()
}

func (s *State) checkReport(item *model.Item[model.Report]) model.Errors {
	if item.Errors != nil {
		return item.Errors
	}
	scope := s.scope()
	if !s.onEventClock() {
		scope.Now = time.Time{} // No phone's clock is so fast that its stops should be lost.
	}
	errs := scope.CheckReport(&item.Value).Under(item.Path)
	if errs == nil && s.vehicleByID[item.ID] == nil {
		return model.Errors{{Path: item.Path + ".vehicle", Code: model.CodeUnknownID, Message: fmt.Sprintf("there is no vehicle %q", item.ID)}}
	}
	return errs
}

func (s *State) applyReport(v *vehicle, r *model.Report, path string) {
	s.noteVehicle(v)
	at := s.reportTime(v, r)
	var place model.Place
	advanced, staysUntil := false, s.timeToStop(v, r.Done, at)
	for i, done := range r.Done {
		if where, isNew := s.applyReportedStop(v, done, at, fmt.Sprintf("%s.done[%d]", path, i)); isNew {
			place, advanced = where, true
		}
	}
	place = s.reportedPlace(v, position{r.Place, at}, place, path)
	moved := place != (model.Place{}) && (at > v.LastPosition.At || at == v.LastPosition.At && !sameJSON(place, v.LastPosition.Place))
	if moved {
		v.LastPosition, v.Doubted = position{place, at}, position{}
	}
	if moved || advanced {
		s.updateDrive(v, advanced)
	}
	if advanced {
		s.beginStretch(v, staysUntil)
	} else if moved {
		s.timeToPosition(v)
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
	s.fitBreaks(v)
	s.hear(v, r)
}

// applyReportedStop is applyDone for any stop, with what it means for the vehicle's breaks.
func (s *State) applyReportedStop(v *vehicle, done model.Done, at instant, path string) (model.Place, bool) {
	if done.Type == model.BreakStop {
		return s.applyBreakDone(v, done.Break, at, path)
	}
	if i := slices.IndexFunc(v.Route, func(st stop) bool { return st.Type == done.Type && st.Demand == done.Demand }); i >= 0 {
		s.noteStop(v, i, at)
	}
	return s.applyDone(v, done, at, path)
}

// reportedPlace returns where a report puts its vehicle: at its position if that can be believed,
// and else at the last stop that it finishes, if any.
func (s *State) reportedPlace(v *vehicle, given position, lastStop model.Place, path string) model.Place {
	switch none := (model.Place{}); {
	case given.Place.Site != "":
		return s.resolve(given.Place)
	case given.Place == none || s.onMatrix():
		return lastStop
	case lastStop != none && s.straightM(lastStop, given.Place) <= maxFixErrorM:
		return given.Place
	}
	if doubt := s.doubtPosition(v, given); doubt != "" {
		s.addError(path, model.CodeInvalid, "the position is ignored, and the rest of the report is applied: %s", doubt)
		return lastStop
	}
	return given.Place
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
	if len(v.nextBreaks()) > 0 && !s.near(v.LastPosition.Place, s.breakPlace(v)) {
		s.noteWork(v, v.LastPosition.At)
	}
	before := v.Drive
	s.startDrive(v, v.LastPosition.Place, v.LastPosition.At)
	if !advanced && s.near(before.From, before.To) && s.near(v.Drive.From, before.To) {
		// The vehicle was already at its stop, so the service does not restart.
		v.Drive.Arrive = min(v.Drive.Arrive, before.Arrive)
		v.Drive.Leave = min(v.Drive.Leave, v.Drive.Arrive)
	}
	switch lag := v.lag(s.Now); {
	case lag > driftTolerance:
		v.DelayedSeq = s.AppliedSeq
		s.markStale(v)
	case lag < -driftTolerance:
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
	s.touchVehicle(v)
	s.requestReplan()
	if out {
		if place == (model.Place{}) {
			place, _ = s.estimatePosition(v, at)
		}
		v.Breakdown, v.WaitingAtHub = position{s.startPlace(v, place), at}, ""
		s.blameRoute(v, model.CauseBreakdown)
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
			s.strand(d, v.Breakdown.Place, v.Breakdown.At, model.CauseBreakdown)
		}
	}
}
