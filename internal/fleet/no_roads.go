package fleet

// This file tells a fleet that it asks for roads which the optimizer does not have. The state
// cannot know how a server was started, so the optimizer says so in a plan record.

import (
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Travel returns the travel model as the fleet's setup gave it, and its first vehicle's start, if
// it has one.
func (m *Mirror) Travel() (travel *model.Travel, home model.Place) {
	if len(m.s.Vehicles) > 0 {
		home = m.s.resolve(m.s.Vehicles[0].Start)
	}
	return &m.s.Travel, home
}

// RefuseTravel returns a proposal that rejects the fleet's travel model and refuses some waiting
// demands. Routes and promises stay as they are, for an optimizer that can plan them.
func (m *Mirror) RefuseTravel(wall time.Time, waiting []string, why string) *Proposal {
	p := &Proposal{Plan: &model.Plan{}, TravelFault: why}
	var demands []*demand
	for _, id := range waiting {
		if d := m.s.demandByID[id]; len(d.assignees) == 0 && d.awaitingPickup() && !d.CutOff {
			demands = append(demands, d)
			p.Plan.Unassigned = append(p.Plan.Unassigned, model.Unassigned{Demand: id, Reason: model.Unreachable, Message: why})
		}
	}
	p.Snapshot = *m.s.snapshotOf(nil, demands, m.s.timeAt(wall))
	p.Problem.Travel = model.Travel{} // With no routes there is no leg to verify.
	return p
}

// noteTravelFault rejects the travel model once for each setup.
func (s *State) noteTravelFault(rec *planRecord) {
	if rec.TravelFault != "" && !s.TravelRejected {
		s.addError("travel.model", model.CodeConflict, "%s", rec.TravelFault)
	}
	s.TravelRejected = rec.TravelFault != ""
}
