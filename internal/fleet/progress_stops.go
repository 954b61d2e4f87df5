package fleet

// This file reconciles reported stops with the plan. A demand only moves forward: a
// report of a stop that it has passed is a duplicate, and a report of a later stop
// implies those before it. Other demands' stops stay until they are reported.

import (
	"cmp"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// applyDone applies a stop that was reported done. It returns the stop's place, and
// false if the report changed nothing.
func (s *State) applyDone(v *vehicle, given model.Done, at instant, path string) (model.Place, bool) {
	switch given.Type {
	case model.Start, model.Reposition:
		return model.Place{}, false
	case model.End:
		if len(v.Route) != 1 || v.Route[0].Type != model.End {
			return model.Place{}, false
		}
		s.countStop(v, s.resolve(*v.End))
		s.setRoute(v, nil)
		return s.resolve(*v.End), true
	default:
	}
	d := s.demandByID[given.Demand]
	if d == nil && s.checkDemandKnown(given.Demand, path+".demand") {
		d = s.reinstate(given.Demand)
	}
	if d == nil {
		return model.Place{}, false
	}
	refs, _ := d.itinerary()
	st := stop{Type: given.Type, Demand: d.ID}
	if st.Type == model.Drop || st.Type == model.Collect {
		st.Site = cmp.Or(given.Site, d.inferHub(v, st.Type, refs))
		if st.Site == "" {
			s.addError(path+".site", model.CodeMissing, "must be given for a %s that is not planned", st.Type)
			return model.Place{}, false
		}
	}
	if d.passed(&st) || st.Type == model.Pickup && d.pickedUp() && (at < d.MovedAt || v.OutOfService) {
		if st.loads() && !slices.ContainsFunc(d.Legs, func(leg model.Leg) bool { return leg.Vehicle == v.ID }) {
			s.addError(path, model.CodeConflict, "demand %q was loaded by another vehicle", d.ID)
		}
		return model.Place{}, false
	}
	place := s.placeOf(v, &st)
	if next := v.Route; len(next) > 1 && next[0].sameStep(st) {
		s.noteRoadTime(v, place, s.placeOf(v, &next[1]), next[1].Arrival-next[0].Departure)
	}
	v.noteService(at, s.Now)
	s.performImplied(v, d, refs, st, at)
	s.perform(v, d, &st, at)
	if st.Type == model.Drop && d.Stored && d.Kind == model.Goods && at >= v.LastPosition.At && !v.OutOfService {
		v.WaitingAtHub = st.Site
	}
	s.prune(d, st.Type == model.Delivery)
	if st.Type == model.Delivery {
		s.finish(d, delivered, d.deliveredStatus(at))
	}
	return place, true
}

func (d *demand) deliveredStatus(at instant) model.Status {
	status := model.Status{State: model.StateDelivered, Legs: d.Legs, PickupETA: d.PickedUpAt, DeliveryETA: at.time()}
	if d.Late || d.deliveryLate(instantOf(d.PickedUpAt), at-fromSeconds(d.Delivery.ServiceS)) {
		status.Late, status.Cause = true, cmp.Or(d.Cause, model.CauseDelay)
	}
	return status
}

// inferHub returns the site of a drop or collect that was reported without one.
func (d *demand) inferHub(v *vehicle, kind model.StopType, refs []stopRef) string {
	for _, c := range refs {
		if c.vehicle == v && c.stop().Type == kind {
			return c.stop().Site
		}
	}
	if len(d.Via) > 0 && (kind == model.Collect || d.Carrier != v.ID) {
		return d.Via[len(d.Via)-1]
	}
	return ""
}

// performImplied performs a demand's planned stops that precede the reported one, at
// their planned times.
func (s *State) performImplied(v *vehicle, d *demand, refs []stopRef, reported stop, at instant) {
	n := slices.IndexFunc(refs, func(c stopRef) bool { return reported.sameStep(*c.stop()) })
	for i, c := range refs[:max(0, n)] {
		if i == n-1 && c.stop().loads() {
			c.vehicle = v // the vehicle that unloaded it must have loaded it, whatever the plan said
		}
		s.perform(c.vehicle, d, c.stop(), min(at, c.stop().Departure))
	}
}

// perform applies a stop to a demand, wherever the demand was assumed to be.
func (s *State) perform(v *vehicle, d *demand, st *stop, at instant) {
	s.countStop(v, s.placeOf(v, st))
	if st.Type == model.Pickup && d.PickedUpAt.IsZero() {
		s.countPickup(v, d, at)
	}
	if st.Type == model.Collect && d.hub() != st.Site {
		// The drop has not been reported yet.
		s.store(d, st.Site, at)
	}
	if d.Carrier != v.ID {
		s.board(d, v, at)
	}
	switch st.Type {
	case model.Drop:
		s.store(d, st.Site, at)
	case model.Delivery:
		s.unload(d, d.Delivery.Place, at)
	default:
	}
}

// prune removes from the routes the stops that a demand has passed. It also removes
// the rest if they no longer form a complete itinerary.
func (s *State) prune(d *demand, arrived bool) {
	for _, v := range slices.Clone(d.assignees) {
		r := s.removeStops(v, v.Route, func(st *stop) bool { return st.Demand == d.ID && (arrived || d.passed(st)) })
		if len(r) == len(v.Route) {
			continue
		}
		if !sameSteps(r, v.Route[1:]) {
			s.markStale(v)
		}
		s.setRoute(v, r)
	}
	if _, complete := d.itinerary(); !complete && !arrived {
		s.withdraw(d)
		if v := s.vehicleByID[d.Carrier]; v != nil && s.firstMisfit(v, v.Route) != nil {
			s.touchVehicle(v)
		}
	}
}
