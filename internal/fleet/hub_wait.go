package fleet

// A vehicle that drops goods at a hub with no room for them must wait for their
// receiver. The solver assumes that dropped goods are stored and that their giver is
// free, so this file tracks the wait, and a snapshot shows it as a late start.

import (
	"cmp"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// hubWait is what a vehicle at a hub is waiting for.
type hubWait struct {
	// collects must happen before the vehicle may leave. It is empty if the goods fit.
	collects []stopRef
	// uncollected lists the vehicle's own goods, if the planned collects do not free
	// enough storage.
	uncollected []*demand
}

// hubWaitOf finds the earliest collects after which the goods at a vehicle's hub
// either fit in storage or include none that it dropped.
func (s *State) hubWaitOf(v *vehicle) hubWait {
	type stay struct {
		*demand
		collect stopRef
		until   instant
	}
	var (
		stays []stay
		own   []*demand
		held  = totalLoad{}
	)
	for _, d := range s.storedAt[v.WaitingAtHub] {
		giver := s.vehicleByID[d.giver()]
		if d.Kind != model.Goods || giver != v && giver != nil && giver.WaitingAtHub == v.WaitingAtHub {
			continue
		}
		held.add(d.Size(), 1)
		if giver == v {
			own = append(own, d)
		}
		if refs, _ := d.itinerary(); len(refs) > 0 && !s.prerequisitesOf(refs[0]).moving[v] {
			stays = append(stays, stay{d, refs[0], refs[0].stop().Start})
		}
	}
	slices.SortFunc(stays, func(a, b stay) int { return cmp.Or(cmp.Compare(a.until, b.until), cmp.Compare(a.ID, b.ID)) })
	var collects []stopRef
	for ; len(own) > 0 && !held.fits(s.site(v.WaitingAtHub).Transfer.Storage); stays = stays[1:] {
		if len(stays) == 0 {
			slices.SortFunc(own, func(a, b *demand) int { return cmp.Compare(a.ID, b.ID) })
			return hubWait{collects, own}
		}
		held.add(stays[0].Size(), -1)
		own, collects = without(own, stays[0].demand), append(collects, stays[0].collect)
	}
	return hubWait{collects: collects}
}

// prerequisites is what must happen before some receivers reach their hubs.
type prerequisites struct {
	stops locks
	// moving are the vehicles that must leave their current position.
	moving map[*vehicle]bool
}

// prerequisitesOf returns what must happen before a collect's visit starts. Once the
// receiver is at the hub it is responsible for the goods, however late it loads them.
func (s *State) prerequisitesOf(c stopRef) prerequisites {
	a := prerequisites{locks{}, map[*vehicle]bool{}}
	s.addPrerequisites(a, c)
	return a
}

func (s *State) addPrerequisites(a prerequisites, c stopRef) {
	first, _ := c.route.visitBounds(c.index)
	s.lockThrough(a.stops, stopRef{c.vehicle, c.route, first - 1})
	if c.stop().Site != c.vehicle.WaitingAtHub {
		s.addDeparture(a, c.vehicle)
	}
	// Map order does not matter here: the result is two sets.
	for v, n := range a.stops {
		if slices.ContainsFunc(v.Route[:n], func(st stop) bool { return st.Site != v.WaitingAtHub }) {
			s.addDeparture(a, v)
		}
	}
}

// addDeparture adds a vehicle's departure, which may itself wait for receivers.
func (s *State) addDeparture(a prerequisites, v *vehicle) {
	if a.moving[v] {
		return
	}
	a.moving[v] = true
	for _, d := range s.storedAt[v.WaitingAtHub] {
		if refs, _ := d.itinerary(); d.Kind == model.Goods && d.giver() == v.ID && len(refs) > 0 {
			s.addPrerequisites(a, refs[0])
		}
	}
}

// releaseTime estimates when the last receiver arrives that a vehicle is waiting for.
// The wait delays all of the vehicle's stops, so receivers that depend on one of those
// stops are ignored.
func (s *State) releaseTime(v *vehicle, r hubWait, now instant) instant {
	until := now
	for _, c := range r.collects {
		switch first, _ := c.route.visitBounds(c.index); {
		case c.vehicle == v || first == 0 && c.vehicle.WaitingAtHub == v.WaitingAtHub || s.prerequisitesOf(c).stops[v] > 0:
		case first == 0:
			until = max(until, c.vehicle.Drive.Arrive)
		default:
			until = max(until, c.route[first].Arrival+c.vehicle.lag(now))
		}
	}
	return until
}

// updateHubWaits releases the vehicles whose goods now fit in storage, and makes the
// others take back goods that nobody will collect. It reports whether it changed a
// route.
func (s *State) updateHubWaits() (changed bool) {
	for _, v := range s.Vehicles {
		if v.WaitingAtHub == "" {
			continue
		}
		r := s.hubWaitOf(v)
		if len(r.collects)+len(r.uncollected) == 0 {
			s.startDrive(v, s.site(v.WaitingAtHub).Place(), s.Now)
			v.WaitingAtHub, v.Watch.DueAt = "", 0
			s.expectReport(v, false)
		}
		for _, d := range r.uncollected {
			changed = s.takeBack(v, d) || changed
		}
	}
	return changed
}

// takeBack makes a vehicle collect goods that it dropped as its next stop, if it has
// the capacity.
func (s *State) takeBack(v *vehicle, d *demand) bool {
	collect := stop{Type: model.Collect, Demand: d.ID, Site: v.WaitingAtHub, Arrival: s.Now, Start: s.Now, Departure: s.Now, Locked: true}
	here := route{collect}
	for _, st := range v.Route {
		if st.Type != model.Collect || st.Site != v.WaitingAtHub || !st.Locked || len(s.demandByID[st.Demand].assignees) > 1 {
			break
		}
		here = append(here, st)
	}
	if s.firstMisfit(v, here) != nil {
		return false
	}
	s.withdraw(d)
	s.setRoute(v, slices.Concat(route{collect}, v.Route))
	s.markStale(v)
	d.EditedSeq = s.AppliedSeq
	return true
}

// loadToGiveUp returns the demand to withdraw when d overloads a vehicle. Stored goods that it
// collects on its next visit may have nobody else with them, so a load that it would collect
// before them, and that has not reached the hub, goes first.
func (s *State) loadToGiveUp(v *vehicle, d *demand) *demand {
	if !d.Stored || d.Kind != model.Goods {
		return d
	}
	instead := d
	for _, st := range v.Route.demandStops() {
		if st.Site != d.hub() {
			break
		}
		if st.Demand == d.ID {
			return instead
		}
		if other := s.demandByID[st.Demand]; st.Type == model.Collect && !other.Stored {
			instead = other
		}
	}
	return d
}
