package fleet

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// A history keeps its first keptMilestones entries, which are the booking and its answer, and
// the latest of the others.
const maxMilestones, keptMilestones = 16, 2

// record is what is known of a demand and plays no part in planning, so a mirror has none of it.
type record struct {
	Data model.Data `json:"data,omitempty"`
	// TraceID is that of the booking.
	TraceID string `json:"trace,omitempty"`
	// History and Answer are shared with statuses, so they are replaced rather than modified.
	History []model.Milestone `json:"history,omitempty"`
	Answer  *model.Answer     `json:"answer,omitempty"`

	// Fate is how the demand is counted, on the day whose number is FateDay.
	Fate    fate `json:"fate,omitempty"`
	FateDay int  `json:"fate_day,omitempty"`
	// DirectArrival is when a direct drive from its pickup would have ended.
	DirectArrival instant `json:"direct,omitempty"`
}

// newRecord begins the record of a demand that the current event books.
func (s *State) newRecord(data model.Data) record {
	return record{Data: data, TraceID: s.changes.event.TraceID, History: []model.Milestone{{At: s.Now.time(), Event: model.MilestoneBooked}}}
}

func (r *record) add(at instant, m model.Milestone) {
	m.At = at.time()
	if len(r.History) < maxMilestones {
		r.History = append(slices.Clip(r.History), m)
	} else {
		r.History = slices.Concat(r.History[:keptMilestones], r.History[keptMilestones+1:], []model.Milestone{m})
	}
}

// addIfNews adds a milestone unless it repeats the last one, leaving lateness aside.
func (r *record) addIfNews(at instant, m model.Milestone) {
	for _, last := range slices.Backward(r.History) {
		if last.Event == m.Event && last.Vehicle == m.Vehicle && last.Reason == m.Reason {
			return
		} else if last.Event != model.MilestoneLate {
			break
		}
	}
	r.add(at, m)
}

func (r *record) copyTo(status *model.Status) {
	status.Data, status.TraceID, status.History, status.Answer = r.Data, r.TraceID, r.History, r.Answer
}

// recordStatus adds to a demand's record what is new in a status that is about to be sent, and
// gives the status that record.
func (s *State) recordStatus(d *demand, status *model.Status) {
	r := &d.Record
	switch {
	case status.State == model.StatePlanned:
		r.addIfNews(s.Now, model.Milestone{Event: model.MilestonePlanned, Vehicle: status.Legs[len(d.Legs)].Vehicle})
	case d.Unassigned != nil && status.State != model.StateCancelled:
		r.addIfNews(s.Now, model.Milestone{Event: model.MilestoneUnassigned, Reason: status.Reason})
	}
	if status.Late && !d.ToldLate {
		r.add(s.Now, model.Milestone{Event: model.MilestoneLate, Cause: status.Cause})
	}
	if e := &s.changes.event; e.Kind == Plan && d.StatusHash == 0 && r.Answer == nil && d.ReceivedAt != 0 {
		r.Answer = &model.Answer{MS: float64(max(0, s.changes.storedAt-d.ReceivedAt)), PhasesMS: e.PhasesMS}
		if e.TraceID != r.TraceID {
			r.Answer.TraceID = e.TraceID
		}
	}
	s.countStatus(d, status.State)
	r.copyTo(status)
}

// recordEnd is [State.recordStatus] for a demand's final status.
func (s *State) recordEnd(d *demand, result outcome, status *model.Status) {
	s.recordStatus(d, status)
	switch result {
	case delivered:
		at := instantOf(status.DeliveryETA)
		d.Record.add(at, model.Milestone{Event: model.MilestoneDelivered, Vehicle: d.giver()})
		s.countDelivery(d, at, status.Late)
	case cancelled:
		d.Record.add(s.Now, model.Milestone{Event: model.MilestoneCancelled, Reason: status.Reason})
	case expired:
		d.Record.add(s.Now, model.Milestone{Event: model.MilestoneExpired})
	}
	d.Record.copyTo(status)
}

// emitUnbooked ends a demand that was never open, because it is invalid or was cancelled first.
func (s *State) emitUnbooked(id string, data model.Data, status model.Status) {
	r := record{Data: data, TraceID: s.changes.event.TraceID}
	r.add(s.Now, model.Milestone{Event: model.MilestoneEvent(status.State)})
	r.copyTo(&status)
	s.emitFinalStatus(id, status)
}
