package fleet

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"
)

// Mirror is the optimizer's copy of a fleet. It follows a [State] by its changes, and cuts out
// the parts that are to be planned. The zero value awaits a whole fleet. It is not safe for
// concurrent use.
type Mirror struct {
	s *State
	// inputSeq is the last event from outside that needs planning.
	inputSeq uint64
}

// Apply applies the result of [State.Changes]. After an error the mirror is as it was.
func (m *Mirror) Apply(changes []byte) error {
	var set changeSet
	if err := decoding.Unmarshal(changes, &set); err != nil {
		return fmt.Errorf("read a fleet's changes: %w", err)
	}
	switch {
	case set.Whole:
		if set.Facts.AppliedSeq < m.inputSeq { // The log has lost its tail, and that input with it.
			m.inputSeq = 0
		}
		m.s = &State{persistent: set.Facts}
		m.s.rebuildIndexes()
	case m.s == nil || set.From != m.s.AppliedSeq:
		return ErrGap
	default:
		m.s.merge(&set)
	}
	m.inputSeq = max(m.inputSeq, set.InputSeq)
	return nil
}

// Ready reports whether the mirror has a fleet. Its other methods need one.
func (m *Mirror) Ready() bool { return m.s != nil }

// Sequence returns the sequence number of the last event that the mirror reflects.
func (m *Mirror) Sequence() uint64 { return m.s.AppliedSeq }

// LastInput returns the sequence number of the last input that called for planning, or 0.
func (m *Mirror) LastInput() uint64 { return m.inputSeq }

// Pending is [State.Pending].
func (m *Mirror) Pending() bool { return m.s.Pending() }

// Now returns the time on the fleet's clock.
func (m *Mirror) Now(wall time.Time) time.Time { return m.s.timeAt(wall).time() }

// Assigned reports whether a demand is open and on a route.
func (m *Mirror) Assigned(id string) bool {
	d := m.s.demandByID[id]
	return d != nil && len(d.assignees) > 0
}

// Size counts the vehicles and the open demands.
func (m *Mirror) Size() (vehicles, demands int) { return m.s.Size() }

// Snapshot is [State.Snapshot].
func (m *Mirror) Snapshot(wall time.Time) *Snapshot { return m.s.Snapshot(wall) }

// Compare returns an error unless the mirror equals a state in all that planning reads.
func (m *Mirror) Compare(s *State) error {
	var encoded [2][]byte
	for i, state := range [...]*State{m.s, s} {
		facts := state.plannedFacts()
		facts.Demands = copyEach(slices.Collect(state.openDemands), func(d *demand) { d.Details = details{} })
		var err error
		if encoded[i], err = json.Marshal([]any{&facts, state.Snapshot(time.Time{})}); err != nil {
			return err
		}
	}
	if !slices.Equal(encoded[0], encoded[1]) {
		return fmt.Errorf("the state %s is mirrored as %s", encoded[1], encoded[0])
	}
	return nil
}

// merge applies a change set that is not whole, and updates only the indexes that it affects.
func (s *State) merge(set *changeSet) {
	old, vehicles, demands := s.persistent, set.Facts.Vehicles, set.Facts.Demands
	s.persistent = set.Facts
	s.Travel, s.Sites, s.Vehicles, s.Demands = old.Travel, old.Sites, old.Vehicles, old.Demands
	s.Settings.Area = old.Settings.Area
	if s.Forecast.CentresAt != old.Forecast.CentresAt {
		s.returnCosts = s.newReturnCoster()
	}
	for i, given := range vehicles {
		if v := s.vehicleByID[given.ID]; v != nil {
			s.unindexRoute(v)
			if set.SameRoute[i] {
				given.Route = v.Route
			}
		}
	}
	for _, id := range set.Finished {
		if d := s.demandByID[id]; d != nil {
			s.unindexStored(d)
			s.names.add(&d.Demand, -1)
			d.finished = true
			delete(s.demandByID, id)
		}
	}
	for _, given := range demands {
		s.mergeDemand(given)
	}
	edited := slices.ContainsFunc(vehicles, func(given *vehicle) bool {
		v := s.vehicleByID[given.ID]
		return v == nil || v.EditedSeq != given.EditedSeq
	})
	for _, given := range vehicles {
		s.mergeVehicle(given)
	}
	if edited {
		s.region = nil
		s.indexCapacities()
	}
	s.dropOldDemands()
}

func (s *State) mergeDemand(given *demand) {
	d := s.demandByID[given.ID]
	if d == nil {
		d = given
		s.Demands, s.demandByID[d.ID] = append(s.Demands, d), d
	} else {
		s.unindexStored(d)
		s.names.add(&d.Demand, -1)
		given.assignees = d.assignees
		*d = *given
	}
	s.names.add(&d.Demand, 1)
	if d.Stored {
		s.storedAt[d.hub()] = append(s.storedAt[d.hub()], d)
	}
}

func (s *State) mergeVehicle(given *vehicle) {
	v := s.vehicleByID[given.ID]
	if v == nil {
		v, given.index = given, len(s.Vehicles)
		s.Vehicles, s.vehicleByID[v.ID] = append(s.Vehicles, v), v
	} else {
		given.index = v.index
		*v = *given
	}
	s.indexRoute(v)
}
