package fleet

// This file moves loads between vehicles, hubs and the roadside.

import (
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// board puts a demand aboard a vehicle, from wherever it was.
func (s *State) board(d *demand, v *vehicle, at instant) {
	from := d.origin()
	s.unload(d, from, at)
	if d.PickedUpAt.IsZero() {
		d.PickedUpAt = at.time()
		d.Late = (at - fromSeconds(d.Pickup.ServiceS)).lateness(d.Pickup.Window.To) > lateTolerance
	}
	if d.Tie != nil && d.Tie.Vehicle != v.ID {
		s.reopenTie(d)
	}
	d.Carrier, d.PromisedPickup, d.Unassigned = v.ID, time.Time{}, nil
	d.Legs = append(d.Legs, model.Leg{Vehicle: v.ID, From: s.resolve(from), Departure: at.time()})
	v.Aboard = append(v.Aboard, d.ID)
	d.Details.add(at, model.Milestone{Event: model.MilestoneOnboard, Vehicle: v.ID})
	s.countFate(d, fateServed)
	s.noteVehicle(v)
}

// unload takes a demand off its vehicle at a place, or out of its hub.
func (s *State) unload(d *demand, place model.Place, at instant) {
	if v := s.vehicleByID[d.Carrier]; v != nil {
		leg := &d.Legs[len(d.Legs)-1]
		leg.To, leg.Arrival = s.resolve(place), at.time()
		v.Aboard, d.Unassigned, d.CutOff = without(v.Aboard, d.ID), nil, false
		s.noteVehicle(v)
	}
	s.unindexStored(d)
	d.Carrier, d.Stored, d.MovedAt = "", false, max(d.MovedAt, at)
	s.touchDemand(d)
}

func (s *State) unindexStored(d *demand) {
	if d.Stored {
		s.storedAt[d.hub()] = without(s.storedAt[d.hub()], d)
	}
}

// store leaves a demand at a site.
func (s *State) store(d *demand, site string, at instant) {
	s.unload(d, model.Place{Site: site}, at)
	// Clip forces a copy, since snapshots share the old slice.
	d.Via = append(slices.Clip(d.Via), site)
	if s.site(site).Transfer == nil {
		s.strand(d, model.Place{Site: site}, at, model.CauseHubClosed)
		return
	}
	d.Stored, s.storedAt[site] = true, append(s.storedAt[site], d)
	d.Details.add(at, model.Milestone{Event: model.MilestoneStored, Site: site})
}

// strand leaves a demand at a place from which it must be picked up again.
func (s *State) strand(d *demand, place model.Place, at instant, cause model.Cause) {
	if v := s.vehicleByID[d.Carrier]; v != nil {
		s.countStop(v, s.resolve(place))
	}
	d.Details.add(at, model.Milestone{Event: model.MilestoneStranded, Cause: cause})
	s.blame(d, cause)
	s.withdraw(d)
	s.unload(d, place, at)
	d.Pickup.Place, d.Pickup.Window, d.EditedSeq = unresolve(place), model.Window{}, s.AppliedSeq
}

// withdraw takes all of a demand's stops off the routes, to be planned again.
func (s *State) withdraw(d *demand) {
	s.noteDemand(d)
	for _, v := range slices.Clone(d.assignees) {
		r := s.removeStops(v, v.Route, func(st *stop) bool { return st.Demand == d.ID })
		if len(r.demandStops()) == 0 {
			r = nil
		}
		s.setRoute(v, r)
		s.markStale(v)
	}
	s.requestReplan()
}

// withdrawWhere withdraws each demand that has a matching stop on a vehicle's route.
func (s *State) withdrawWhere(v *vehicle, match func(*stop) bool) {
	var demands []*demand
	for _, st := range v.Route.demandStops() {
		if match(&st) {
			demands = append(demands, s.demandByID[st.Demand])
		}
	}
	for _, d := range demands {
		s.withdraw(d)
	}
}

// repairRoutes keeps the routes drivable between an event and the next plan. An
// unplanned load may have taken the capacity that another needs, and goods may have
// been dropped at a hub with no room.
func (s *State) repairRoutes() {
	for again := true; again; {
		again = s.updateHubWaits()
		for _, v := range s.changes.vehicles {
			if d := s.firstMisfit(v, v.Route); d != nil {
				s.withdraw(s.loadToGiveUp(v, d))
				again = true
			}
		}
	}
}
