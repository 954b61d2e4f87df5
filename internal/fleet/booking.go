package fleet

import (
	"bytes"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/baton-dispatch/baton/pkg/model"
)

// applyDemands upserts a batch of demands, each on its own.
func (s *State) applyDemands(body []byte) {
	items, err := model.DecodeBatch(body)
	if s.addDecodeError(err) {
		return
	}
	for i := range items {
		// Until a report sets the clock, the day begins with its first demand.
		if from := instantOf(items[i].Value.Pickup.Window.From); s.ClockUnset && items[i].Errors == nil && from != 0 {
			s.Now = min(s.Now, from)
		}
	}
	scope, slowest := s.scope(), sync.OnceValue(s.slowest)
	for i := range items {
		item := &items[i]
		errs := item.Errors
		if errs == nil {
			errs = scope.CheckDemand(&item.Value).Under(item.Path)
		}
		if errs == nil {
			errs = s.upsertDemand(item.Value, slowest).Under(item.Path)
		}
		// An invalid edit leaves the demand and its status unchanged.
		if s.addErrors(errs) && item.ID != "" && s.demandByID[item.ID] == nil && s.Finished.find(item.ID) == nil {
			s.emitUnbooked(item.ID, item.Value.Data, model.Status{State: model.StateRejected, Message: errs[0].Error()})
		}
	}
}

func (s *State) upsertDemand(given model.Demand, slowest func() *vehicle) model.Errors {
	given = unresolved(given)
	data, sum := given.Data, digestWith(given, given.Data)
	given.Data = ""
	if d := s.demandByID[given.ID]; d != nil {
		if d.Digest == sum {
			return nil
		}
		return s.applyEdit(d, given, data, sum, slowest)
	}
	switch finished := s.Finished.find(given.ID); {
	case finished == nil:
	case finished.Digest == sum:
		return nil
	case finished.Digest == 0:
		finished.Digest = sum
		s.emitUnbooked(given.ID, data, model.Status{State: model.StateCancelled})
		return nil
	case finished.Outcome != expired:
		return conflict("id", "belongs to a delivered or cancelled demand; give a new demand a new id")
	}
	if errs := append(s.checkNewDemand(&given), s.checkRoomForData(data, "")...); errs != nil {
		return errs
	}
	d := &demand{Demand: s.withLimits(given, s.Now), Digest: sum, BookedAt: s.Now, Details: s.newDetails(data)}
	s.limitRide(d, slowest)
	s.addDemand(d)
	s.observeBooking(d)
	s.refreshCentres()
	d.ReturnCost = s.returnCosts.cost(s.resolve(d.Delivery.Place))
	s.changes.Booked = append(s.changes.Booked, d.ID)
	s.today().Booked++
	if v := s.declaredOn[d.ID]; v != nil {
		s.boardDeclared(d, v)
	}
	return nil
}

// checkNewDemand checks that the fleet serves a valid demand's places, and has room for it.
func (s *State) checkNewDemand(d *model.Demand) model.Errors {
	if len(s.demandByID) >= model.MaxDemands {
		return overLimit("", "a fleet's open demands", model.MaxDemands)
	}
	return append(s.checkRegion(d, s.declaredOn[d.ID] != nil), s.checkRoom(d)...)
}

func (s *State) addDemand(d *demand) {
	d.EditedSeq, d.ReceivedAt = s.AppliedSeq, s.changes.storedAt
	s.noteDemand(d)
	s.Reinstatable = slices.DeleteFunc(s.Reinstatable, func(r reinstatable) bool { return r.Demand.ID == d.ID })
	s.Demands, s.demandByID[d.ID] = append(s.Demands, d), d
	s.names.add(&d.Demand, 1)
	s.dataBytes += len(d.Details.Data)
	s.requestReplan()
}

func conflict(path, message string) model.Errors {
	return model.Errors{{Path: path, Code: model.CodeConflict, Message: message}}
}

// applyEdit checks and applies a change to an open demand. One to its data alone needs no planning.
func (s *State) applyEdit(d *demand, given model.Demand, data model.Data, sum uint64, slowest func() *vehicle) model.Errors {
	errs := s.checkRoomForData(data, d.Details.Data)
	if errs == nil && digestWith(given, d.Details.Data) != d.Digest {
		if errs = append(s.checkRegion(&given, d.pickedUp()), s.checkRoomForEdit(d, &given)...); errs == nil {
			errs = s.editDemand(d, s.withLimits(given, d.BookedAt), slowest)
		}
	}
	if errs == nil {
		d.Digest = sum
		s.setData(d, data)
		if d.StatusHash != 0 { // No plan will bring a status with the new digest.
			s.touchDemand(d)
		}
	}
	return errs
}

// editDemand changes an open demand and keeps its history.
func (s *State) editDemand(d *demand, next model.Demand, slowest func() *vehicle) model.Errors {
	if d.pickedUp() {
		if (next.Kind == model.Goods) != (d.Kind == model.Goods) {
			return conflict("kind", "cannot change once the demand has been picked up")
		}
		if !maps.Equal(next.Size(), d.Size()) {
			return conflict("load", "cannot change once the demand has been picked up")
		}
		next.Pickup, next.PickedUpAt, next.Via, next.Stored = d.Pickup, d.PickedUpAt, d.Via, d.Stored
	}
	if sameJSON(next.Pickup, d.Pickup) {
		next.PromisedPickup = d.PromisedPickup
		if sameJSON(next.Delivery, d.Delivery) {
			next.PromisedDelivery = d.PromisedDelivery
		}
	}
	if sameJSON(next.Delivery.Place, d.Delivery.Place) {
		next.ReturnCost = d.ReturnCost
	}
	// A new priority alone is no reason to take work from a driver.
	d.Priority = next.Priority
	if !sameJSON(next, d.Demand) {
		if d.Tie != nil && len(next.Vehicles) > 0 && !slices.Contains(next.Vehicles, d.Tie.Vehicle) {
			s.reopenTie(d)
		}
		s.withdraw(d)
		s.names.add(&d.Demand, -1)
		s.names.add(&next, 1)
		d.Demand, d.EditedSeq, d.Unassigned, d.StatusHash = next, s.AppliedSeq, nil, 0
		d.ReceivedAt, d.CutOff, d.Cause, d.ExcusedUntil = s.changes.storedAt, false, "", 0
		s.limitRide(d, slowest)
		d.Details.add(s.Now, model.Milestone{Event: model.MilestoneEdited})
	}
	s.noteDemand(d)
	s.requestReplan()
	return nil
}

// sameJSON compares values by their encoding, which is what a checkpoint preserves.
func sameJSON[T any](a, b T) bool {
	x, _ := json.Marshal(a)
	y, _ := json.Marshal(b)
	return bytes.Equal(x, y)
}

// withLimits applies the fleet's max_wait_s and max_detour_s to a demand that sets no
// such limits itself.
func (s *State) withLimits(d model.Demand, booked instant) model.Demand {
	openEnded := d.Delivery.Window.To.IsZero()
	if wait := s.Settings.MaxWaitS; wait != nil && d.Pickup.Window.To.IsZero() && !arrivesBy(&d) {
		d.Pickup.Window.To = (max(booked, instantOf(d.Pickup.Window.From)) + fromSeconds(*wait)).time()
		if openEnded && d.MaxDelayS == nil {
			d.MaxDelayS = new(0.0)
		}
	}
	if openEnded && d.MaxRideS == nil && d.MaxDetourS == nil {
		d.MaxDetourS = s.Settings.MaxDetourS
	}
	return d
}

// slowest returns a vehicle with the fleet's lowest speed, so that a detour limit
// based on it excludes no vehicle.
func (s *State) slowest() *vehicle {
	if len(s.Vehicles) == 0 {
		return &vehicle{}
	}
	speed, factor := math.Inf(1), math.Inf(1)
	for _, v := range s.Vehicles {
		speed, factor = min(speed, v.Speed()), min(factor, v.Factor())
	}
	return &vehicle{Vehicle: model.Vehicle{SpeedKmh: &speed, SpeedFactor: &factor}}
}
