package fleet

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// planRecord is the body of a Plan event: the changes that a proposal would make.
type planRecord struct {
	Format int   `json:"format"`
	Basis  Basis `json:"basis"`
	// ReviewedSeq is the last event that the review had seen.
	ReviewedSeq uint64             `json:"reviewed"`
	Groups      []routeGroup       `json:"groups,omitempty"`
	Unassigned  []model.Unassigned `json:"unassigned,omitempty"`
	Obstacles   []Obstacle         `json:"obstacles,omitempty"`
	// OnRoads says that the plan is on an extract's roads. TravelFault is that of the [Proposal].
	OnRoads     bool        `json:"roads,omitempty"`
	TravelFault string      `json:"travel_fault,omitempty"`
	RideLimits  []roadLimit `json:"ride_limits,omitempty"`
	// TimeFactor is the one that it was planned with, or zero for 1.
	TimeFactor float64       `json:"time_factor,omitempty"`
	Order      *OrderOutcome `json:"order,omitempty"`
	// Refused counts the groups that the review already found stale.
	Refused int         `json:"refused,omitempty"`
	Choice  frontChoice `json:"choice"`
	// Improvement and Unfinished are those of the [Proposal].
	Improvement bool `json:"improvement,omitempty"`
	Unfinished  bool `json:"unfinished,omitempty"`
}

// routeGroup is a set of routes that are accepted or refused together.
type routeGroup []proposedRoute

// proposedRoute is a new route for one vehicle.
type proposedRoute struct {
	Vehicle       string         `json:"vehicle"`
	Departure     instant        `json:"set_off,omitempty"`
	Route         route          `json:"route,omitempty"`
	PlannedBreaks []plannedBreak `json:"rests,omitempty"`
	// Provisional says that it rests on legs that OSRM has yet to give.
	Provisional bool `json:"provisional,omitempty"`
}

// hasSchedule reports whether a proposed route is the vehicle's own, within a tolerance on times.
func (v *vehicle) hasSchedule(o *proposedRoute, tolerance instant) bool {
	return sameSchedule(v.Route, o.Route, tolerance) && (len(o.Route) == 0 || sameBreaks(v.PlannedBreaks, o.PlannedBreaks, tolerance))
}

// decodeStored decodes JSON that has a format number. It checks the number first,
// since a newer format may not decode at all.
func decodeStored(what string, data []byte, into any, format *int) error {
	err := json.Unmarshal(data, into)
	if err != nil {
		var head struct{ Format int }
		if json.Unmarshal(data, &head) == nil {
			*format = head.Format
		}
	}
	switch {
	case *format > storedFormat:
		return fmt.Errorf("%s of format %d: %w", what, *format, ErrNewerFormat)
	case err != nil:
		return fmt.Errorf("damaged %s: %w", what, err)
	case *format < 1:
		return fmt.Errorf("damaged %s: it has no format", what)
	}
	return nil
}

// applyPlan applies the groups of a record that are still valid at its position in the
// log.
func (s *State) applyPlan(rec *planRecord) {
	if !rec.Improvement && rec.Basis.Sequence < s.PlannedSeq || rec.Basis.Sequence >= s.AppliedSeq {
		return
	}
	if rec.ReviewedSeq < s.ReroutedSeq {
		// The groups were formed from routes that have since changed.
		s.changes.Refused = len(rec.Groups)
		if s.changes.Refused > 0 || s.Pending() {
			s.requestReplan()
		}
		return
	}
	if rec.Order != nil && !s.awaits(rec.Order) {
		s.requestReplan()
		return
	}
	s.noteTravel(rec)
	s.noteTravelFault(rec)
	s.applyRoadLimits(rec)
	for _, g := range rec.Groups {
		if !s.rebaseGroup(g, rec.Basis) {
			s.changes.Refused++
			continue
		}
		for _, o := range g {
			s.assign(s.vehicleByID[o.Vehicle], o, rec.TimeFactor)
		}
	}
	for _, u := range rec.Unassigned {
		if d := s.demandByID[u.Demand]; d != nil && d.EditedSeq <= rec.Basis.Sequence && d.Carrier == "" && len(d.assignees) == 0 {
			s.refuse(d, u)
		}
	}
	if rec.Order != nil {
		s.applyOutcome(rec.Order)
	}
	for _, o := range rec.Obstacles {
		s.applyObstacle(o, rec.Basis)
	}
	s.Choice = rec.Choice
	if rec.Improvement {
		return
	}
	s.PlannedSeq = rec.Basis.Sequence
	if rec.Unfinished || rec.Refused+s.changes.Refused > 0 {
		s.requestReplan()
	} else {
		s.FullyAcceptedSeq = s.PlannedSeq
	}
	if rec.Basis.Sequence >= s.Pace.SpreadSeq {
		s.spreadPace()
	}
}

// assign gives a vehicle its route from a valid group.
func (s *State) assign(v *vehicle, o proposedRoute, timeFactor float64) {
	if v.hasSchedule(&o, timeTolerance) && !s.lacksPath(v) && !o.confirms(v) {
		return
	}
	v.TimeFactor, v.Provisional = timeFactor, o.Provisional
	for i := range o.Route.demandStops() {
		st := &o.Route[i]
		st.Locked = i < len(v.Route) && v.Route[i].Locked && st.sameStep(v.Route[i])
		d := s.demandByID[st.Demand]
		if d.AssignedSeq == 0 || d.Unassigned != nil || d.AssignedSeq < d.EditedSeq {
			d.AssignedSeq = s.AppliedSeq
		}
		d.Unassigned, d.CutOff, d.Limit = nil, false, d.limitAt(s.slowdown(timeFactor))
		if st.Type == model.Pickup && d.PromisedPickup.IsZero() {
			d.PromisedPickup = st.Start.time()
		}
		if st.Type == model.Delivery && d.PromisedDelivery.IsZero() && s.inForce.MaxDeliveryShiftS != nil {
			d.PromisedDelivery = st.Start.time()
		}
		s.touchDemand(d)
	}
	if len(o.Route) > 0 {
		from, _ := s.estimatePosition(v, s.Now)
		s.noteRoadTime(v, from, s.placeOf(v, &o.Route[0]), o.Route[0].Arrival-o.Departure)
	}
	s.settleBreaks(v)
	// The proposal may be from before the driver had been idle for long enough.
	o.PlannedBreaks = slices.DeleteFunc(o.PlannedBreaks, func(b plannedBreak) bool { return v.hasTaken(b.ID) })
	for i := range o.PlannedBreaks {
		if k := indexBreak(v.PlannedBreaks, o.PlannedBreaks[i].ID); k >= 0 {
			o.PlannedBreaks[i].Locked, o.PlannedBreaks[i].BusyUntil = v.PlannedBreaks[k].Locked, v.PlannedBreaks[k].BusyUntil
		}
	}
	v.Departure, v.PlannedBreaks = o.Departure, o.PlannedBreaks
	v.noteDeparture(o.Departure, s.Now)
	s.setRoute(v, o.Route)
	if d := &v.Drive; len(v.Route) > 0 && d.Arrive <= s.Now && d.Arrive < v.Route[0].Arrival {
		// The vehicle is already at its first stop. That does not put it ahead of
		// schedule.
		d.From, d.Leave, d.Arrive = d.To, v.Route[0].Arrival, v.Route[0].Arrival
	}
	v.RoutedSeq, s.ReroutedSeq = s.AppliedSeq, s.AppliedSeq
	s.keepStretch(v)
	if v.lag(s.Now) > driftTolerance || s.offPace(v) && !s.awaitsPace(v) {
		s.markStale(v)
	}
}

// rebase updates a proposed route for the events since its snapshot. It removes the
// stops that are done or cancelled, and restores the full service time of a stop in
// progress.
func (s *State) rebase(v *vehicle, r route) route {
	if v.End == nil {
		r = r.demandStops()
	}
	r = s.removeStops(v, r, func(st *stop) bool {
		d := s.demandByID[st.Demand]
		return d == nil || d.passed(st)
	})
	if len(r.demandStops()) == 0 {
		return nil
	}
	if task := s.demandByID[r[0].Demand].task(r[0].Type); task != nil && r[0].Departure-r[0].Start < fromSeconds(task.ServiceS)-timeTolerance {
		r[0].Start = r[0].Departure - fromSeconds(task.ServiceS)
		r[0].Arrival = min(r[0].Arrival, r[0].Start)
	}
	s.restoreSetup(v, &r[0])
	return r
}

// rebaseGroup rebases a group's routes in place, and reports whether they are still
// valid in the current state.
func (s *State) rebaseGroup(g routeGroup, basis Basis) bool {
	// A stop that entered the lock horizon during a solve of normal length may still
	// move.
	now := max(instantOf(basis.Now), s.Now-s.lockHorizon()/4)
	refs, members := map[*demand][]stopRef{}, make(map[*vehicle]bool, len(g))
	for k := range g {
		v := s.vehicleByID[g[k].Vehicle]
		if v == nil || members[v] || max(v.EditedSeq, s.NetworkSeq) > basis.Sequence || !s.wellFormed(g[k].Route) {
			return false
		}
		r := s.rebase(v, g[k].Route)
		locked := s.lockedCount(v, now)
		if !s.keepsLocks(r, v.Route[:locked]) || s.firstMisfit(v, r) != nil {
			return false
		}
		g[k].Route, members[v] = r, true
		if !s.rebaseBreaks(v, &g[k]) || !s.keepsLockedBreaks(v, &g[k], locked, now) {
			return false
		}
		for i := range r.demandStops() {
			d := s.demandByID[r[i].Demand]
			refs[d] = append(refs[d], stopRef{v, r, i})
		}
	}
	for d := range refs {
		_, complete := d.chainStops(refs[d])
		if !complete || d.EditedSeq > basis.Sequence || d.breaksTie(refs[d]) || slices.ContainsFunc(d.assignees, func(v *vehicle) bool { return !members[v] }) {
			return false
		}
	}
	// A group must not drop a demand that is aboard or was assigned after its
	// snapshot.
	for v := range members {
		for _, st := range v.Route.demandStops() {
			if d := s.demandByID[st.Demand]; refs[d] == nil && (d.AssignedSeq > basis.Sequence || d.Carrier != "") {
				return false
			}
		}
	}
	return true
}

// wellFormed reports whether a route has only valid stop types and known hubs. A
// damaged record may have others.
func (s *State) wellFormed(r route) bool {
	return !slices.ContainsFunc(r.demandStops(), func(st stop) bool {
		if st.Type == model.Drop || st.Type == model.Collect {
			return s.site(st.Site) == nil
		}
		return st.Site != "" || st.Type != model.Pickup && st.Type != model.Delivery
	})
}
