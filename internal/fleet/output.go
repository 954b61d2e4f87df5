package fleet

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/baton-dispatch/baton/pkg/model"
)

// timeTolerance is how far rounding may separate two times that should be equal.
const timeTolerance = 20 * second / 1000

// buildEffect builds the current event's outputs and resets its changes.
func (s *State) buildEffect() Effect {
	effect, announce := s.changes.Effect, s.changes.announce
	for _, v := range s.changes.vehicles {
		v.touched = false
		effect.Routes = append(effect.Routes, s.routeUpdate(v))
	}
	// First statuses are sent first, since an app is waiting for each.
	slices.SortStableFunc(s.changes.demands, func(a, b *demand) int { return cmp.Compare(min(a.StatusHash, 1), min(b.StatusHash, 1)) })
	for _, d := range s.changes.demands {
		d.touched = false
		if d.finished {
			continue
		}
		if status, known := s.status(d); known && statusHash(&status) != d.StatusHash {
			s.noteStatus(d, &status)
			d.StatusHash, effect.Statuses = statusHash(&status), append(effect.Statuses, status)
			d.ToldLate, d.Cause = status.Late, cmp.Or(d.Cause, status.Cause)
		}
	}
	s.changes = eventChanges{}
	if len(effect.Routes)+len(effect.Statuses) == 0 && !announce {
		return effect
	}
	changed := make([]string, len(effect.Routes))
	for i := range effect.Routes {
		changed[i] = effect.Routes[i].Vehicle
	}
	s.OutputVersion = s.AppliedSeq
	for i := range effect.Statuses {
		effect.Statuses[i].Fleet, effect.Statuses[i].Version = s.Name, s.OutputVersion
	}
	effect.Plan = &model.PlanUpdate{
		Fleet: s.Name, Version: s.OutputVersion, At: s.Now.time(), Changed: changed, Objectives: s.objectives(),
		Chosen: s.Choice.Chosen, Estimated: s.estimated(), TimeFactor: s.shownTimeFactor(), RepositionedM: s.repositionedM(), Day: s.today().figures(),
	}
	effect.Plan.Front = s.Choice.around(effect.Plan.Objectives)
	return effect
}

// routeUpdate builds a vehicle's route message, and records which stops it marks as
// locked.
func (s *State) routeUpdate(v *vehicle) model.RouteUpdate {
	update := model.RouteUpdate{Fleet: s.Name, Version: s.AppliedSeq, Vehicle: v.ID, Stops: []model.Stop{}}
	v.addCondition(&update)
	from, _ := s.estimatePosition(v, s.Now)
	if s.onMatrix() && s.Now < v.Drive.Arrive {
		from = v.Drive.From
	}
	if len(v.nextBreaks()) > 0 {
		from = s.breakPlace(v)
	}
	if door, there := s.atSetup(v, from); there {
		from = door
	}
	v.Objectives = s.routeObjectives(v, from, v.Route)
	if len(v.Route) == 0 {
		update.Stops = append(update.Stops, s.moveStops(v, from)...)
		if len(v.PlannedBreaks) > 0 {
			update.Stops = s.withBreaks(v, []model.Stop{{Type: model.Start, Place: s.startPlace(v, from)}}, 0)
		}
		return update
	}
	// A vehicle that is behind schedule is shown as having left on time, so that the
	// route is feasible. Beyond driftTolerance, a new plan updates the times.
	metres, duration := s.travel(v, from, s.placeOf(v, &v.Route[0]))
	leave := (v.Route[0].Arrival - duration).time()
	if v.WaitingAtHub == "" {
		leave = min(max(s.Now, v.Drive.Leave), v.Route[0].Arrival-duration).time()
	}
	update.Stops = append(slices.Grow(update.Stops, 1+len(v.Route)),
		model.Stop{Type: model.Start, Place: s.startPlace(v, from), Arrival: leave, Start: leave, Departure: leave})
	locked := s.lockedCount(v, s.Now)
	for i := range v.Route {
		st := &v.Route[i]
		st.Locked = i < locked
		update.Stops = append(update.Stops, model.Stop{
			Type: st.Type, Demand: st.Demand, Place: s.placeOf(v, st), DistanceM: st.DistanceM, Locked: st.Locked,
			Arrival: st.Arrival.time(), Start: st.Start.time(), Departure: st.Departure.time(), Data: s.dataOf(st),
		})
	}
	update.Stops[1].DistanceM = metres
	update.Stops = s.withBreaks(v, update.Stops, locked)
	return update
}

func (v *vehicle) addCondition(update *model.RouteUpdate) {
	switch {
	case v.OutOfService:
		update.Condition, update.Since, update.LastPlace = model.ConditionOutOfService, v.Breakdown.At.time(), new(v.Breakdown.Place)
	case v.silent():
		update.Condition, update.Since = model.ConditionSilent, v.Watch.SilentSince.time()
		if v.LastPosition.Place != (model.Place{}) {
			update.LastPlace = new(v.LastPosition.Place)
		}
	case v.NoWayToEnd && len(v.Route) > 0:
		update.Condition = model.ConditionNoWayToEnd
	}
}

// status returns a demand's progress and planned itinerary. It returns false for a
// demand that is only waiting for the next plan.
func (s *State) status(d *demand) (status model.Status, known bool) {
	status = model.Status{Demand: d.ID, State: model.StatePlanned, Late: d.Late, PickupETA: d.PickedUpAt, Stranded: d.stranded()}
	status.Legs, status.Data, status.Digest = slices.Clone(d.Legs), d.Details.Data, digestText(d.Digest)
	if d.Tie != nil {
		status.TiedTo = d.Tie.Vehicle
	}
	refs, complete := d.itinerary()
	if complete {
		s.addItinerary(&status, refs)
		status.Late = status.Late || s.willBeLate(d, refs)
	} else {
		status.Late = status.Late || s.alreadyLate(d)
	}
	switch {
	case d.Carrier != "":
		status.State = model.StateOnboard
		if !complete {
			status.Legs[len(status.Legs)-1].To = s.resolve(d.Delivery.Place)
		}
	case d.Stored:
		status.State = model.StateStored
	case d.Unassigned != nil:
		status.State = model.StateUnassigned
	case !complete:
		return status, false
	}
	if d.Unassigned != nil {
		status.Reason, status.Message = d.Unassigned.Reason, d.Unassigned.Message
		if d.pickedUp() && d.Carrier == "" {
			status.Reason, status.Message = model.Stranded, "stranded on its way: "+d.Unassigned.Message
		}
	}
	if status.Late || status.Stranded || d.Unassigned != nil && d.Cause != "" {
		status.Cause = d.cause()
	}
	return status, true
}

// addItinerary adds a demand's planned legs and ETAs to its status.
func (s *State) addItinerary(status *model.Status, refs []stopRef) {
	for _, c := range refs {
		st, place := c.stop(), s.placeOf(c.vehicle, c.stop())
		if st.loads() {
			status.Legs = append(status.Legs, model.Leg{Vehicle: c.vehicle.ID, From: place, Departure: st.Departure.time()})
		} else {
			leg := &status.Legs[len(status.Legs)-1]
			leg.To, leg.Arrival = place, st.Start.time()
		}
		switch st.Type {
		case model.Pickup:
			status.PickupETA = st.Start.time()
		case model.Delivery:
			status.DeliveryETA = st.Start.time()
		default:
		}
	}
}

// statusHash hashes the fields of a status whose change is worth publishing, with
// times to the second.
func statusHash(status *model.Status) uint64 {
	text := strconv.AppendBool([]byte(string(status.State)+string(status.Reason)+string(status.Cause)+status.TiedTo+status.Digest), status.Late)
	text = strconv.AppendInt(text, status.PickupETA.Unix(), 10)
	text = strconv.AppendInt(text, status.DeliveryETA.Unix(), 10)
	for _, leg := range status.Legs {
		text = strconv.AppendQuote(strconv.AppendQuote(text, leg.Vehicle), leg.To.Site)
	}
	return digest(text)
}
