package fleet

// This file keeps dispatchers' orders. Only a plan can tell whether an order can be kept, so it
// waits beside the plan in force until the optimizer has tried it: see [Mirror.TryOrder].

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// order ties a demand to a vehicle.
type order struct {
	Vehicle string `json:"vehicle"`
	Next    bool   `json:"next,omitempty"`
	// Position and Path say where in the log it was given, for a rejection to name.
	Position uint64 `json:"position"`
	Path     string `json:"path"`
}

// OrderOutcome is what the optimizer made of an order.
type OrderOutcome struct {
	Demand string `json:"demand"`
	Order  order  `json:"order"`
	// Refusal is why the order cannot be kept, or empty if the proposal keeps it.
	Refusal string `json:"refusal,omitempty"`
	// Freed lists the demands whose promises the proposal replaces.
	Freed []string `json:"freed,omitempty"`
}

func (s *State) applyAssign(e *Event) {
	items, err := model.DecodeAssign(e.Body)
	if s.addDecodeError(err) {
		return
	}
	for _, item := range items {
		if !s.addErrors(item.Errors) {
			s.addErrors(s.takeOrder(item.Value, order{item.Value.Vehicle, item.Value.Next, e.Position, item.Path}).Under(item.Path))
		}
	}
}

func (s *State) takeOrder(a model.Assignment, o order) model.Errors {
	d := s.demandByID[a.Demand]
	switch {
	case d == nil:
		return model.Errors{{Path: "demand", Code: model.CodeUnknownID, Message: fmt.Sprintf("there is no open demand %q", a.Demand)}}
	case a.Vehicle == "":
		d.Order = nil
		s.untie(d)
		s.requestReplan()
		return nil
	case s.vehicleByID[a.Vehicle] == nil:
		return model.Errors{{Path: "vehicle", Code: model.CodeUnknownID, Message: fmt.Sprintf("there is no vehicle %q", a.Vehicle)}}
	}
	if s.obeys(d, &o) {
		s.tie(d, &o)
		return nil
	}
	if obstacle := s.obstacleTo(d, &o, s.Now); obstacle != "" {
		return conflict("vehicle", cannotTie(d, &o, obstacle))
	}
	d.Order = &o
	s.noteDemand(d)
	s.requestReplan()
	return nil
}

func cannotTie(d *demand, o *order, why string) string {
	return fmt.Sprintf("demand %q cannot be tied to vehicle %q: %s", d.ID, o.Vehicle, why)
}

// obstacleTo returns what rules an order out with no need for a plan, or "".
func (s *State) obstacleTo(d *demand, o *order, now instant) string {
	switch v := s.vehicleByID[o.Vehicle]; {
	case v == nil:
		return "the vehicle has left the fleet"
	case d.CutOff:
		return "no road leads to its delivery"
	case d.Carrier == v.ID:
		return ""
	case d.Carrier != "":
		return fmt.Sprintf("it is aboard vehicle %q", d.Carrier)
	case v.OutOfService:
		return "the vehicle is out of service"
	case v.silent():
		return "the vehicle has stopped reporting"
	case !s.takesNewWork(v, now):
		return "the vehicle's shift is over"
	case !d.Allows(&v.Vehicle):
		return "its list of vehicles or its required skills rule the vehicle out"
	default:
		return ""
	}
}

// obeys reports whether the routes are as an order would have them.
func (s *State) obeys(d *demand, o *order) bool {
	refs, complete := d.itinerary()
	if !complete || len(d.assignees) != 1 || d.assignees[0].ID != o.Vehicle {
		return false
	}
	return !o.Next || refs[0].index <= s.lockedCount(refs[0].vehicle, s.Now)
}

// tie makes an order last. The routes must obey it.
func (s *State) tie(d *demand, o *order) {
	s.untie(d)
	d.Tie, d.Order = o, nil
	if refs, _ := d.itinerary(); o.Next {
		v, next := refs[0].vehicle, refs[0].stop()
		v.Pinned = append(v.Pinned, stop{Type: next.Type, Demand: d.ID, Site: next.Site})
		s.touchVehicle(v)
	}
}

func (s *State) untie(d *demand) {
	for _, v := range d.assignees {
		if v.unpin(func(pin stop) bool { return pin.Demand == d.ID }) {
			s.touchVehicle(v)
		}
	}
	d.Tie = nil
	s.touchDemand(d)
}

// pinnedCount counts a vehicle's stops up to the last that a dispatcher made its next.
func (v *vehicle) pinnedCount() (n int) {
	for i := range v.Pinned {
		n = max(n, 1+slices.IndexFunc(v.Route, v.Pinned[i].sameStep))
	}
	return n
}

// unpin reports whether it has removed any pins.
func (v *vehicle) unpin(match func(stop) bool) bool {
	before := len(v.Pinned)
	if v.Pinned = slices.DeleteFunc(v.Pinned, match); len(v.Pinned) == 0 {
		v.Pinned = nil
	}
	return len(v.Pinned) < before
}

// awaits reports whether an outcome's order still waits. A later one may have replaced it.
func (s *State) awaits(outcome *OrderOutcome) bool {
	d := s.demandByID[outcome.Demand]
	return d != nil && d.Order != nil && *d.Order == outcome.Order
}

// applyOutcome settles an order that waits. If the proposal's routes were
// refused, the order waits for the next.
func (s *State) applyOutcome(outcome *OrderOutcome) {
	switch d := s.demandByID[outcome.Demand]; {
	case outcome.Refusal != "":
		s.changes.RejectedOrder = d.Order.Position
		s.addErrors(conflict("vehicle", cannotTie(d, d.Order, outcome.Refusal)).Under(d.Order.Path))
		d.Order = nil
		s.noteDemand(d)
	// The proposal knew of locks that transfers bring, so its routes need not seem to obey next.
	case s.obeys(d, d.Order), s.obeys(d, &order{Vehicle: d.Order.Vehicle}) && d.assignees[0].RoutedSeq == s.AppliedSeq:
		s.tie(d, d.Order)
		for _, id := range outcome.Freed {
			s.renewPromises(s.demandByID[id])
		}
	}
}

// renewPromises promises an open demand the times that it has now.
func (s *State) renewPromises(d *demand) {
	if d == nil {
		return
	}
	refs, _ := d.itinerary()
	for _, c := range refs {
		if st := c.stop(); st.Type == model.Pickup {
			d.PromisedPickup = st.Start.time()
		} else if st.Type == model.Delivery && !d.PromisedDelivery.IsZero() {
			d.PromisedDelivery = st.Start.time()
		}
	}
	s.noteDemand(d)
}

// refuse records that a plan could not serve a demand, unless a tie may be why.
func (s *State) refuse(d *demand, cause model.Unassigned) {
	if d.Tie != nil {
		s.reopenTie(d)
	} else {
		s.markUnassigned(d, cause)
	}
}

// reopenTie makes a tie that events have broken an order again. Its trial then restores it, or
// tells the dispatcher why not.
func (s *State) reopenTie(d *demand) {
	d.Order = cmp.Or(d.Order, d.Tie)
	s.untie(d)
	s.requestReplan()
}

// keepsLocks reports whether a route begins with some locked stops.
func (s *State) keepsLocks(r, locked route) bool {
	if len(locked) == 0 {
		return true
	}
	r, locked = s.withoutOrdered(r), s.withoutOrdered(locked)
	return len(r) >= len(locked) && sameSteps(r[:len(locked)], locked)
}

// withoutOrdered leaves out the stops of demands that have an order, which overrides their locks.
func (s *State) withoutOrdered(r route) route {
	ordered := func(st stop) bool {
		d := s.demandByID[st.Demand]
		return d != nil && d.Order != nil
	}
	if !slices.ContainsFunc(r, ordered) {
		return r
	}
	return slices.DeleteFunc(slices.Clone(r), ordered)
}

// breaksTie reports whether some stops put a tied demand on another vehicle, with no order to.
func (d *demand) breaksTie(refs []stopRef) bool {
	return d.Tie != nil && slices.ContainsFunc(refs, func(c stopRef) bool {
		return c.vehicle.ID != d.Tie.Vehicle && (d.Order == nil || c.vehicle.ID != d.Order.Vehicle)
	})
}
