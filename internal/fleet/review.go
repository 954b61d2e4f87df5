package fleet

import (
	"encoding/json"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// minGainM is the smallest saving that justifies changing drivers' work.
const minGainM = 100

// Review compares a proposal with the state, which it does not change. A record is
// void if another record changes a route first, so apply each record before the next
// review.
func (s *State) Review(p Proposal) Verdict {
	if p.Basis.Sequence < s.PlannedSeq {
		return Verdict{Outdated: true}
	}
	// Sending an improvement now would delay a demand's first status, and the next
	// plan will include the improvement anyway.
	if p.Basis.Sequence == s.PlannedSeq && s.Pending() && s.hasUnanswered() {
		return Verdict{}
	}
	rec := planRecord{
		Format: recordFormat, Basis: p.Basis, ReviewedSeq: s.AppliedSeq,
		Choice: frontChoice{Front: p.Front, Chosen: p.Chosen, Estimated: p.Plan.Estimated},
	}
	for _, g := range s.changedGroups(p.Plan) {
		switch {
		case !s.rebaseGroup(g, p.Basis):
			rec.Refused++
		case s.worthSending(g, p.Basis):
			rec.Groups = append(rec.Groups, g)
		}
	}
	for _, u := range p.Plan.Unassigned {
		if d := s.demandByID[u.Demand]; d != nil && (d.Unassigned == nil || d.Unassigned.Reason != u.Reason) {
			rec.Unassigned = append(rec.Unassigned, u)
		}
	}
	verdict := Verdict{Kept: len(rec.Groups), Refused: rec.Refused}
	if verdict.Kept+verdict.Refused+len(rec.Unassigned) > 0 || s.Pending() && p.Basis.Sequence > s.PlannedSeq {
		// Marshal fails only on a non-finite number, and a verified plan has none.
		verdict.Record, _ = json.Marshal(rec)
	}
	return verdict
}

// hasUnanswered reports whether any demand is waiting for its first status.
func (s *State) hasUnanswered() bool {
	for d := range s.openDemands {
		if d.StatusHash == 0 {
			return true
		}
	}
	return false
}

// changedGroups returns the routes of a plan that differ from the current ones,
// grouped with the routes that must change with them.
func (s *State) changedGroups(plan *model.Plan) []routeGroup {
	proposed := make([]proposedRoute, len(s.Vehicles))
	size := 0
	for i := range plan.Routes {
		size += len(plan.Routes[i].Stops)
	}
	stops := make(route, 0, size)
	for _, r := range plan.Routes {
		if v := s.vehicleByID[r.Vehicle]; v != nil {
			first := len(stops)
			for i := range r.Stops[1:] {
				stops = append(stops, stopOf(&r.Stops[i+1]))
			}
			proposed[v.index] = proposedRoute{Departure: instantOf(r.Stops[0].Departure), Route: slices.Clip(stops[first:])}
		}
	}
	var changed []*vehicle
	for _, v := range s.Vehicles {
		o := &proposed[v.index]
		o.Vehicle = v.ID
		if sameSchedule(v.Route, o.Route, driftTolerance) {
			continue
		}
		o.Route = s.rebase(v, o.Route)
		if !sameSchedule(v.Route, o.Route, driftTolerance) {
			changed = append(changed, v)
		}
	}
	return s.groupRoutes(changed, proposed)
}

func stopOf(given *model.Stop) stop {
	return stop{
		Type: given.Type, Demand: given.Demand, Site: given.Step().Site, DistanceM: given.DistanceM,
		Arrival: instantOf(given.Arrival), Start: instantOf(given.Start), Departure: instantOf(given.Departure),
	}
}

// groupRoutes groups each changed vehicle with those that share a demand with it,
// currently or as proposed, and those that use the same hub's storage.
func (s *State) groupRoutes(changed []*vehicle, proposed []proposedRoute) []routeGroup {
	newAssignees, storageUsers := map[string][]*vehicle{}, map[string][]*vehicle{}
	for _, v := range changed {
		for _, st := range proposed[v.index].Route.demandStops() {
			newAssignees[st.Demand] = append(newAssignees[st.Demand], v)
		}
	}
	eachStop := func(v *vehicle, visit func(*demand, *stop), hubsOnly bool) {
		for _, r := range [...]route{v.Route, proposed[v.index].Route} {
			for i := range r.demandStops() {
				if !hubsOnly || r[i].Site != "" {
					visit(s.demandByID[r[i].Demand], &r[i])
				}
			}
		}
	}
	for _, v := range s.Vehicles {
		eachStop(v, func(d *demand, st *stop) {
			if d.Kind == model.Goods && len(s.storage(st.Site)) > 0 {
				storageUsers[st.Site] = append(storageUsers[st.Site], v)
			}
		}, true)
	}

	var groups []routeGroup
	seen := map[*vehicle]bool{}
	for _, first := range changed {
		var g routeGroup
		for queue := []*vehicle{first}; len(queue) > 0; queue = queue[1:] {
			v := queue[0]
			if seen[v] {
				continue
			}
			seen[v], g = true, append(g, proposed[v.index])
			eachStop(v, func(d *demand, st *stop) {
				queue = append(append(queue, d.assignees...), newAssignees[d.ID]...)
				if d.Kind == model.Goods {
					queue, storageUsers[st.Site] = append(queue, storageUsers[st.Site]...), nil
				}
			}, false)
		}
		if g != nil {
			groups = append(groups, g)
		}
	}
	return groups
}

func (s *State) storage(site string) model.Load {
	if hub := s.site(site).Transfer; hub != nil {
		return hub.Storage
	}
	return nil
}

// worthSending reports whether a valid group should be sent to its drivers. It should
// not if it only rearranges the same work for a negligible gain.
func (s *State) worthSending(g routeGroup, basis Basis) bool {
	var (
		now               = instantOf(basis.Now)
		savedM, savedS    float64
		moves, rearranged = 0, false
	)
	for _, o := range g {
		v := s.vehicleByID[o.Vehicle]
		if v.StaleSeq > s.FullyAcceptedSeq || v.lag(now).abs() > driftTolerance {
			return true
		}
		rearranged = rearranged || !sameSteps(v.Route.demandStops(), o.Route.demandStops())
		for _, st := range o.Route.demandStops() {
			d := s.demandByID[st.Demand]
			if len(d.assignees) == 0 {
				return true
			}
			if st.loads() && !slices.Contains(d.assignees, v) {
				moves++
			}
		}
		from, _ := s.estimatePosition(v, now)
		before, after := s.routeObjectives(v, from, v.Route), s.routeObjectives(v, from, o.Route)
		savedM += before.Cost - after.Cost + s.timeCost(v.Route, v.lag(now)) - s.timeCost(o.Route, 0)
		savedM += s.returnCosts.ofRoute(v, from, v.Route) - s.returnCosts.ofRoute(v, from, o.Route)
		savedS += before.TotalDelayS - after.TotalDelayS
	}
	return !rearranged || savedS >= driftTolerance.seconds() || savedM >= max(minGainM, *s.inForce.ReassignCost*float64(moves))
}
