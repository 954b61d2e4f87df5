package fleet

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// A history keeps its first keptMilestones entries, which are the booking and its answer, and
// the latest of the others.
const maxMilestones, keptMilestones = 16, 2

// details is what is known of a demand and plays no part in planning, so a mirror has none of it.
type details struct {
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

// newDetails begins the details of a demand that the current event books.
func (s *State) newDetails(data model.Data) details {
	return details{Data: data, TraceID: s.changes.event.TraceID, History: []model.Milestone{{At: s.Now.time(), Event: model.MilestoneBooked}}}
}

func (dt *details) add(at instant, m model.Milestone) {
	m.At = at.time()
	if len(dt.History) < maxMilestones {
		dt.History = append(slices.Clip(dt.History), m)
	} else {
		dt.History = slices.Concat(dt.History[:keptMilestones], dt.History[keptMilestones+1:], []model.Milestone{m})
	}
}

// addIfNews adds a milestone unless it repeats the last one, leaving lateness aside.
func (dt *details) addIfNews(at instant, m model.Milestone) {
	for _, last := range slices.Backward(dt.History) {
		if last.Event == m.Event && last.Vehicle == m.Vehicle && last.Reason == m.Reason {
			return
		} else if last.Event != model.MilestoneLate {
			break
		}
	}
	dt.add(at, m)
}

func (dt *details) copyTo(status *model.Status) {
	status.Data, status.TraceID, status.History, status.Answer = dt.Data, dt.TraceID, dt.History, dt.Answer
}

// noteStatus adds to a demand's details what is new in a status that is about to be sent, and
// gives the status those details.
func (s *State) noteStatus(d *demand, status *model.Status) {
	dt := &d.Details
	switch {
	case status.State == model.StatePlanned:
		dt.addIfNews(s.Now, model.Milestone{Event: model.MilestonePlanned, Vehicle: status.Legs[len(d.Legs)].Vehicle})
	case d.Unassigned != nil && status.State != model.StateCancelled:
		dt.addIfNews(s.Now, model.Milestone{Event: model.MilestoneUnassigned, Reason: status.Reason})
	}
	if status.Late && !d.ToldLate {
		dt.add(s.Now, model.Milestone{Event: model.MilestoneLate, Cause: status.Cause})
	}
	if e := &s.changes.event; e.Kind == Plan && d.StatusHash == 0 && dt.Answer == nil && d.ReceivedAt != 0 {
		dt.Answer = &model.Answer{MS: float64(max(0, s.changes.storedAt-d.ReceivedAt)), PhasesMS: e.PhasesMS}
		if e.TraceID != dt.TraceID {
			dt.Answer.TraceID = e.TraceID
		}
	}
	s.countStatus(d, status.State)
	dt.copyTo(status)
}

// noteEnd is [State.noteStatus] for a demand's final status.
func (s *State) noteEnd(d *demand, result outcome, status *model.Status) {
	s.noteStatus(d, status)
	switch result {
	case delivered:
		at := instantOf(status.DeliveryETA)
		d.Details.add(at, model.Milestone{Event: model.MilestoneDelivered, Vehicle: d.giver()})
		s.countDelivery(d, at, status.Late)
	case cancelled:
		d.Details.add(s.Now, model.Milestone{Event: model.MilestoneCancelled, Reason: status.Reason})
	case expired:
		d.Details.add(s.Now, model.Milestone{Event: model.MilestoneExpired})
	}
	d.Details.copyTo(status)
}

// emitUnbooked ends a demand that was never open, because it is invalid or was cancelled first.
func (s *State) emitUnbooked(id string, data model.Data, status model.Status) {
	dt := details{Data: data, TraceID: s.changes.event.TraceID}
	dt.add(s.Now, model.Milestone{Event: model.MilestoneEvent(status.State)})
	dt.copyTo(&status)
	s.emitFinalStatus(id, status)
}
