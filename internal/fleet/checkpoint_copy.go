package fleet

import (
	"maps"
	"slices"
)

// Frozen is a copy of a state that later events do not change. Another goroutine may
// encode it while the state goes on.
type Frozen struct{ stored persistent }

// Freeze copies what a checkpoint stores, at a small part of the cost of encoding it.
// Values that come from an input and are only ever replaced, such as coordinates, loads
// and matrices, are shared with the state.
func (s *State) Freeze() *Frozen {
	p := s.persistent
	p.Vehicles = copyEach(s.Vehicles, (*vehicle).detach)
	open := slices.DeleteFunc(slices.Clone(s.Demands), func(d *demand) bool { return d.finished })
	p.Demands = nil
	if len(open) > 0 {
		p.Demands = copyEach(open, (*demand).detach)
	}
	p.Reinstatable = slices.Clone(p.Reinstatable)
	for i := range p.Reinstatable {
		p.Reinstatable[i].Demand.detach()
	}
	p.Finished = tombstones{queue: slices.Clone(p.Finished.queue)}
	p.Choice.Front, p.Shed = slices.Clone(p.Choice.Front), slices.Clone(p.Shed)
	p.Forecast.Zones, p.Forecast.byKey = copyEach(p.Forecast.Zones, func(*zone) {}), nil
	p.Odometers = maps.Clone(p.Odometers)
	p.Forecast.Centres = slices.Clone(p.Forecast.Centres)
	return &Frozen{p}
}

// Checkpoint returns what [State.Checkpoint] would have when the copy was taken.
func (f *Frozen) Checkpoint() ([]byte, error) { return f.stored.encode() }

// detach gives a copy of a vehicle its own memory for whatever is modified in place.
func (v *vehicle) detach() {
	v.Route, v.Aboard = slices.Clone(v.Route), slices.Clone(v.Aboard)
	v.Onboard, v.Plan = slices.Clone(v.Onboard), slices.Clone(v.Plan)
	v.PlannedBreaks, v.TakenAt, v.Pinned = slices.Clone(v.PlannedBreaks), maps.Clone(v.TakenAt), slices.Clone(v.Pinned)
	if v.Move != nil {
		v.Move = new(*v.Move)
	}
}

// detach gives a copy of a demand its own memory for whatever is modified in place.
func (d *demand) detach() {
	d.Legs, d.Via, d.assignees = slices.Clone(d.Legs), slices.Clone(d.Via), nil
	if d.Unassigned != nil {
		d.Unassigned = new(*d.Unassigned)
	}
}

// copyEach copies the items into one block of memory, and detaches each copy.
func copyEach[T any](items []*T, detach func(*T)) []*T {
	block, copies := make([]T, len(items)), slices.Clone(items)
	for i, item := range items {
		block[i], copies[i] = *item, &block[i]
		detach(copies[i])
	}
	return copies
}
