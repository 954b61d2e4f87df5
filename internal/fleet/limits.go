package fleet

// This file bounds what a fleet's inputs come to together, across messages.

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// maxUncarriedDimensions is how many names the open loads may have before one that no
	// vehicle has is refused. The rest are kept free, so that bad names never shut out good ones.
	maxUncarriedDimensions = model.MaxDimensions / 2
	// maxReinstatable bounds the finished demands that a late report can reopen.
	maxReinstatable = 10_000
)

// nameTally counts the names in the open demands.
type nameTally struct {
	bytes int
	// dimensions counts the loads that have each name.
	dimensions map[string]int
}

func (t *nameTally) add(d *model.Demand, times int) {
	t.bytes += times * d.NameBytes()
	for name := range d.Size() {
		t.dimensions[name] += times
		if t.dimensions[name] == 0 {
			delete(t.dimensions, name)
		}
	}
}

// checkRoom checks that the fleet has room for the names of one more demand.
func (s *State) checkRoom(d *model.Demand) model.Errors {
	if s.names.bytes+d.NameBytes() > model.MaxNameBytes {
		return overLimit("", "the bytes of all names in the loads and lists of a fleet's open demands", model.MaxNameBytes)
	}
	dimensions, uncarried := len(s.names.dimensions), false
	for name := range d.Size() {
		if s.names.dimensions[name] == 0 {
			dimensions, uncarried = dimensions+1, uncarried || s.capacities[name] == nil
		}
	}
	switch {
	case uncarried && dimensions > maxUncarriedDimensions:
		return overLimit("load", "different names in a fleet's open loads, when no vehicle's capacity has the name", maxUncarriedDimensions)
	case dimensions > model.MaxDimensions:
		return overLimit("load", "different names in a fleet's open loads", model.MaxDimensions)
	default:
		return nil
	}
}

// checkRoomForEdit checks that the fleet has room for a demand's names in place of its present ones.
func (s *State) checkRoomForEdit(d *demand, next *model.Demand) model.Errors {
	s.names.add(&d.Demand, -1)
	defer s.names.add(&d.Demand, 1)
	return s.checkRoom(next)
}

// upsertVehicles upserts the vehicles for which the fleet has room.
func (s *State) upsertVehicles(items []*model.Item[model.Vehicle]) {
	total := 0
	for _, v := range s.Vehicles {
		total += v.NameBytes()
	}
	for _, item := range items {
		added, known := item.Value.NameBytes(), s.vehicleByID[item.ID]
		if known != nil {
			added -= known.NameBytes()
		}
		switch {
		case known == nil && len(s.Vehicles) >= model.MaxVehicles:
			s.addErrors(overLimit(item.Path, "a fleet's vehicles", model.MaxVehicles))
		case added > 0 && total+added > model.MaxNameBytes:
			s.addErrors(overLimit(item.Path, "the bytes of all names in a fleet's capacities and skills", model.MaxNameBytes))
		case len(s.declaredOn)+len(item.Value.Onboard) > model.MaxDemands:
			s.addErrors(overLimit(item.Path+".onboard", "the demands that a fleet's vehicles list as onboard", model.MaxDemands))
		default:
			total += added
			s.upsertVehicle(item.Value, item.Path)
		}
	}
}

// shedExcess drops, from a restored state, the demands that an earlier release let in and that
// have no room now. Those that have a vehicle stay. The next event rejects the others.
func (s *State) shedExcess() {
	if s.names.bytes <= model.MaxNameBytes && len(s.names.dimensions) <= model.MaxDimensions {
		return
	}
	waiting := func(d *demand) bool { return len(d.assignees) == 0 && !d.pickedUp() }
	for d := range s.openDemands {
		if waiting(d) {
			s.names.add(&d.Demand, -1)
		}
	}
	s.Demands = slices.DeleteFunc(s.Demands, func(d *demand) bool {
		if !waiting(d) {
			return false
		}
		errs := s.checkRoom(&d.Demand)
		if errs == nil {
			s.names.add(&d.Demand, 1)
		} else {
			s.Shed = append(s.Shed, model.Unassigned{Demand: d.ID, Message: errs[0].Error()})
		}
		return errs != nil
	})
	s.rebuildIndexes()
}

func (s *State) rejectShed() {
	for _, shed := range s.Shed {
		s.emitFinalStatus(shed.Demand, model.Status{State: model.StateRejected, Message: shed.Message})
	}
	s.Shed = nil
}
