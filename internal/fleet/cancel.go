package fleet

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

func (s *State) applyCancel(body []byte) {
	items, err := model.DecodeCancel(body)
	if s.addDecodeError(err) {
		return
	}
	for _, item := range items {
		if s.addErrors(item.Errors) {
			continue
		}
		if s.demandByID[item.ID] == nil && s.Finished.find(item.ID) == nil {
			// The cancellation arrived before its demand.
			s.Finished.add(tombstone{ID: digest([]byte(item.ID)), At: s.Now, Outcome: cancelled})
			s.emitUnbooked(item.ID, "", model.Status{State: model.StateCancelled})
			continue
		}
		s.cancelDemand(item.ID, item.Path, "")
	}
}

// cancelDemand cancels an open or recently finished demand, unless it has been picked
// up. A stranded demand may be cancelled, since it must be handled outside Baton.
func (s *State) cancelDemand(id, path string, reason model.Reason) {
	d := s.demandByID[id]
	switch {
	case d == nil:
		if s.Finished.find(id).Outcome == delivered {
			s.addError(path, model.CodeConflict, "demand %q cannot be cancelled because it has been delivered", id)
		}
	case d.pickedUp() && d.Unassigned == nil && (reason != model.NoShow || !d.awaitingPickup()):
		s.addError(path, model.CodeConflict, "demand %q cannot be cancelled because it has been picked up", id)
	default:
		if len(d.assignees) > 0 || d.Stored {
			s.withdraw(d)
		}
		s.unload(d, model.Place{}, s.Now)
		s.finish(d, cancelled, model.Status{State: model.StateCancelled, Reason: reason, Legs: d.Legs})
	}
}

// reinstate reopens a demand that was picked up before its driver learned that it was
// cancelled or expired. It returns nil for any other demand.
func (s *State) reinstate(id string) *demand {
	i := slices.IndexFunc(s.Reinstatable, func(r reinstatable) bool { return r.Demand.ID == id })
	if i < 0 {
		return nil
	}
	d := s.Reinstatable[i].Demand
	if s.scope().CheckDemand(&d.Demand) != nil {
		return nil // the travel model has changed since
	}
	s.addDemand(&d)
	return &d
}
