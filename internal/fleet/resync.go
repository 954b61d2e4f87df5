package fleet

import (
	"encoding/json"

	"github.com/baton-dispatch/baton/pkg/model"
)

// resyncRecord is the body of a Resync event. It lists what the stored outputs show as
// current, which after a storage fault may include things that the state has never seen.
type resyncRecord struct {
	Format   int      `json:"format"`
	Vehicles []string `json:"vehicles,omitempty"`
	Demands  []string `json:"demands,omitempty"`
}

// EncodeResync returns the body of a Resync event, given the vehicles that have a stored
// route and the demands whose stored status is not final.
func EncodeResync(vehicles, demands []string) []byte {
	body, _ := json.Marshal(resyncRecord{storedFormat, vehicles, demands}) // Strings always have an encoding.
	return body
}

// applyResync sends every route and status again, and ends those that the state does not have.
func (s *State) applyResync(rec *resyncRecord) {
	s.changes.announce = true
	for _, v := range s.Vehicles {
		s.touchVehicle(v)
	}
	for d := range s.openDemands {
		d.StatusHash = 0
		s.touchDemand(d)
	}
	for _, id := range rec.Vehicles {
		if s.vehicleByID[id] == nil {
			s.changes.Routes = append(s.changes.Routes, model.RouteUpdate{Fleet: s.Name, Version: s.AppliedSeq, Vehicle: id, Stops: []model.Stop{}})
		}
	}
	for _, id := range rec.Demands {
		if s.demandByID[id] == nil {
			s.emitFinalStatus(id, s.lastStatus(id))
		}
	}
}

// lastStatus returns what can still be said of a demand that is not open.
func (s *State) lastStatus(id string) model.Status {
	finished := s.Finished.find(id)
	switch {
	case finished == nil:
		return model.Status{State: model.StateRejected, Reason: model.Lost, Message: "the booking was lost in a storage fault; send it again"}
	case finished.Outcome == delivered:
		return model.Status{State: model.StateDelivered}
	case finished.Outcome == cancelled:
		return model.Status{State: model.StateCancelled}
	default:
		return model.Status{State: model.StateUnassigned, Reason: model.NoTime, Message: "it could not be served before its deadline"}
	}
}
