package routing

import "slices"

// journal is the undo log. It saves each route when it is first edited after a savepoint.
type journal struct {
	// routes[:used] are saved routes. The rest keep their buffers for reuse.
	routes   []savedRoute
	used     int
	carriers []savedCarrier
	// savedIn[vehicle] is the epoch in which the route was last saved. Every savepoint and
	// rollback begins a new one.
	savedIn []uint64
	epoch   uint64
}

type savedRoute struct {
	Route
	hash    uint64
	vehicle int32
}

type savedCarrier struct {
	slot    int
	vehicle int32
}

// Savepoint is a state to which an editor can roll back.
type Savepoint struct {
	routes, carriers int
	totals           Totals
}

// Begin makes all edits so far final, and returns a savepoint.
func (e *Editor) Begin() Savepoint {
	e.deferred.end()
	e.journal.used, e.journal.carriers = 0, e.journal.carriers[:0]
	return e.savepoint()
}

func (e *Editor) savepoint() Savepoint {
	e.journal.epoch++
	return Savepoint{e.journal.used, len(e.journal.carriers), e.Totals}
}

// Rollback undoes the edits made since a savepoint.
func (e *Editor) Rollback(to Savepoint) {
	j := &e.journal
	for j.used > to.routes {
		j.used--
		saved := &j.routes[j.used]
		e.Routes[saved.vehicle], saved.Route = saved.Route, e.Routes[saved.vehicle]
		e.Hashes[saved.vehicle] = saved.hash
	}
	for i := len(j.carriers) - 1; i >= to.carriers; i-- {
		e.carriers[j.carriers[i].slot] = j.carriers[i].vehicle
	}
	j.carriers, e.Totals, e.dirty = j.carriers[:to.carriers], to.totals, e.dirty[:0]
	j.epoch++
}

// Changed appends the vehicles whose routes differ from what they were at Begin.
func (e *Editor) Changed(vehicles []int32) []int32 {
	for i := range e.journal.used {
		if saved := &e.journal.routes[i]; saved.hash != e.Hashes[saved.vehicle] && !slices.Contains(vehicles, saved.vehicle) {
			vehicles = append(vehicles, saved.vehicle)
		}
	}
	return vehicles
}

// MergeInto applies the edits since Begin to another plan that began from the same state. The
// edits must have changed the given routes and served the same demands. It does nothing, and
// reports false, if they may conflict with the other plan's.
func (e *Editor) MergeInto(other *Solution, changed []int32) bool {
	for _, vehicle := range changed {
		was := &e.journal.routes[slices.IndexFunc(e.journal.routes, func(saved savedRoute) bool { return saved.vehicle == vehicle })]
		if other.Hashes[vehicle] != was.hash || was.HasTransfers() || e.Routes[vehicle].HasTransfers() {
			return false
		}
	}
	for _, vehicle := range changed {
		other.replace(other.Routes[vehicle].Totals, e.Routes[vehicle].Totals)
		other.copyRoute(&e.Solution, int(vehicle))
	}
	return true
}

func (e *Editor) save(vehicle int32) {
	j := &e.journal
	if j.savedIn[vehicle] == j.epoch {
		return
	}
	j.savedIn[vehicle] = j.epoch
	if j.used == len(j.routes) {
		j.routes = append(j.routes, savedRoute{})
	}
	saved := &j.routes[j.used]
	saved.copyFrom(&e.Routes[vehicle])
	saved.hash, saved.vehicle = e.Hashes[vehicle], vehicle
	j.used++
}

func (e *Editor) setCarrier(slot int, vehicle int32) {
	e.journal.carriers = append(e.journal.carriers, savedCarrier{slot, e.carriers[slot]})
	e.carriers[slot] = vehicle
}
