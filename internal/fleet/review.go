package fleet

import (
	"encoding/json"
	"iter"
	"slices"

	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
)

// minGainM is the smallest saving that justifies changing drivers' work.
const minGainM = 100

// Outdates reports whether a proposal is of no use, because a later one has answered its
// inputs or because the sites or the travel model have changed.
func (s *State) Outdates(p *Proposal) bool {
	return p.Basis.Sequence < s.NetworkSeq || !p.Improvement && p.Basis.Sequence < s.PlannedSeq
}

// Review compares a verified proposal with the state, which it does not change. A record is
// void if another record changes a route first, so apply each record before the next
// review.
func (s *State) Review(p *Proposal) Verdict {
	if s.Outdates(p) {
		return Verdict{Outdated: true}
	}
	rec, _ := s.review(p)
	verdict := Verdict{Kept: len(rec.Groups), Refused: rec.Refused}
	if s.worthRecording(&rec) {
		if router, ok := p.Problem.Travel.Roads.(polyline.Router); ok {
			s.addPaths(slices.Concat(rec.Groups...), router, max(s.Now, instantOf(p.Basis.Now)))
		}
		rec.RideLimits = s.roadLimits(p, rec.Groups)
		// Marshal fails only on a non-finite number, and a verified plan has none.
		verdict.Record, _ = json.Marshal(rec)
	}
	return verdict
}

// review also returns the vehicles of the groups that it refuses.
func (s *State) review(p *Proposal) (rec planRecord, conflicts []string) {
	rec = planRecord{
		Format: storedFormat, Basis: p.Basis, ReviewedSeq: s.AppliedSeq, Improvement: p.Improvement, Unfinished: p.Unfinished, Obstacles: p.Obstacles, Order: p.Order,
		OnRoads: p.Problem.Travel.Model == model.RoadsModel, TravelFault: p.TravelFault,
		Choice: frontChoice{Front: p.Front, Chosen: p.Chosen, Estimated: p.Plan.Estimated, OfPart: true},
	}
	if factor := p.Problem.Travel.Factor(); factor != 1 {
		rec.TimeFactor = factor
	}
	rerouted := func(o proposedRoute) bool { return s.vehicleByID[o.Vehicle].RoutedSeq > p.Basis.Sequence }
	for _, g := range s.changedGroups(p) {
		switch {
		case slices.ContainsFunc(g, rerouted) || !s.rebaseGroup(g, p.Basis):
			rec.Refused++
			for _, o := range g {
				conflicts = append(conflicts, o.Vehicle)
			}
		case p.Improvement && g.provisional(): // Its gain may be no more than the error of an estimate.
		case p.Order != nil || s.worthSending(g, p.Basis):
			rec.Groups = append(rec.Groups, g)
		}
	}
	for _, u := range p.Plan.Unassigned {
		if d := s.demandByID[u.Demand]; d != nil && !u.Untried && d.isNews(u) {
			rec.Unassigned = append(rec.Unassigned, u)
		}
	}
	return rec, conflicts
}

// worthRecording reports whether a record changes the fleet, or settles its inputs.
func (s *State) worthRecording(rec *planRecord) bool {
	return len(rec.Groups)+len(rec.Unassigned)+len(rec.Obstacles) > 0 || !rec.Improvement && s.Pending() && rec.Basis.Sequence > s.PlannedSeq
}

// changedGroups returns the routes of a proposal that differ from the current ones,
// grouped with the routes that must change with them.
func (s *State) changedGroups(p *Proposal) []routeGroup {
	routes := make(map[string]*model.Route, len(p.Plan.Routes))
	for i := range p.Plan.Routes {
		routes[p.Plan.Routes[i].Vehicle] = &p.Plan.Routes[i]
	}
	var planned, changed []*vehicle
	proposed := make(map[*vehicle]proposedRoute, len(p.Problem.Vehicles))
	for i := range p.Problem.Vehicles {
		v := s.vehicleByID[p.Problem.Vehicles[i].ID]
		if v == nil {
			continue
		}
		o := proposedRoute{Vehicle: v.ID}
		if r := routes[v.ID]; r != nil {
			o = s.proposedRouteOf(v, r.Stops)
		}
		o.Provisional = slices.Contains(p.Provisional, v.ID)
		if renew := !p.Improvement && (s.lacksPath(v) || o.confirms(v)); renew || !v.hasSchedule(&o, driftTolerance) {
			o.Route = s.rebase(v, o.Route)
			if rebased := o; renew || !s.rebaseBreaks(v, &rebased) || !v.hasSchedule(&rebased, driftTolerance) {
				changed = append(changed, v)
			}
		}
		planned, proposed[v] = append(planned, v), o
	}
	return s.groupRoutes(planned, changed, proposed)
}

// proposedRouteOf reads a route of a plan.
func (s *State) proposedRouteOf(v *vehicle, stops []model.Stop) proposedRoute {
	o := proposedRoute{Vehicle: v.ID, Departure: instantOf(stops[0].Departure), Route: make(route, 0, len(stops)-1)}
	for i := 1; i < len(stops); i++ {
		st := stopOf(&stops[i])
		if st.Type != model.BreakStop {
			st.Setup = min(st.wait(), s.setupBetween(&stops[i-1], &stops[i]))
			o.Route = append(o.Route, st)
			continue
		}
		b := plannedBreak{ID: stops[i].Break, Arrival: st.Arrival, Start: st.Start, Departure: st.Departure}
		if given := v.breakByID(b.ID); given != nil {
			b.Duration = fromSeconds(given.DurationS)
		}
		o.PlannedBreaks = append(o.PlannedBreaks, b)
	}
	return o
}

func stopOf(given *model.Stop) stop {
	return stop{
		Type: given.Type, Demand: given.Demand, Site: given.Step().Site, DistanceM: given.DistanceM,
		Arrival: instantOf(given.Arrival), Start: instantOf(given.Start), Departure: instantOf(given.Departure),
	}
}

// groupRoutes groups each changed vehicle with those that share a demand with it,
// currently or as proposed, and those that use the same hub's storage.
func (s *State) groupRoutes(planned, changed []*vehicle, proposed map[*vehicle]proposedRoute) []routeGroup {
	newAssignees, storageUsers := map[string][]*vehicle{}, map[string][]*vehicle{}
	for _, v := range changed {
		for _, st := range proposed[v].Route.demandStops() {
			newAssignees[st.Demand] = append(newAssignees[st.Demand], v)
		}
	}
	for _, v := range planned {
		for d, st := range s.stopsOf(v.Route, proposed[v].Route) {
			if d.Kind == model.Goods && st.Site != "" && len(s.storage(st.Site)) > 0 {
				storageUsers[st.Site] = append(storageUsers[st.Site], v)
			}
		}
	}

	var groups []routeGroup
	seen := map[*vehicle]bool{}
	for _, first := range changed {
		var g routeGroup
		for queue := []*vehicle{first}; len(queue) > 0; queue = queue[1:] {
			v := queue[0]
			// A vehicle outside the proposal makes rebaseGroup refuse the group.
			if _, ok := proposed[v]; seen[v] || !ok {
				continue
			}
			seen[v], g = true, append(g, proposed[v])
			for d, st := range s.stopsOf(v.Route, proposed[v].Route) {
				queue = append(append(queue, d.assignees...), newAssignees[d.ID]...)
				if d.Kind == model.Goods {
					queue, storageUsers[st.Site] = append(queue, storageUsers[st.Site]...), nil
				}
			}
		}
		if g != nil {
			groups = append(groups, g)
		}
	}
	return groups
}

// stopsOf yields the stops of some routes, each with its demand.
func (s *State) stopsOf(routes ...route) iter.Seq2[*demand, *stop] {
	return func(yield func(*demand, *stop) bool) {
		for _, r := range routes {
			for i := range r.demandStops() {
				if !yield(s.demandByID[r[i].Demand], &r[i]) {
					return
				}
			}
		}
	}
}

func (s *State) storage(site string) model.Load {
	if hub := s.site(site).Transfer; hub != nil {
		return hub.Storage
	}
	return nil
}

// worthSending reports whether a valid group should be sent to its drivers. It should
// not if it only rearranges the same work for a negligible gain, or follows a change of pace
// before its turn.
func (s *State) worthSending(g routeGroup, basis Basis) bool {
	var (
		now               = instantOf(basis.Now)
		savedM, savedS    float64
		moves, rearranged = 0, false
	)
	for _, o := range g {
		v := s.vehicleByID[o.Vehicle]
		if v.StaleSeq > s.FullyAcceptedSeq || v.lag(now).abs() > driftTolerance || o.confirms(v) {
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
		added := s.added(v, from, o.Route, now)
		savedM += s.returnCosts.ofRoute(v, from, v.Route) - s.returnCosts.ofRoute(v, from, o.Route) - added.Cost - added.TimeCost
		savedS -= added.TotalDelayS
	}
	if !rearranged {
		return !slices.ContainsFunc(g, func(o proposedRoute) bool { return s.awaitsPace(s.vehicleByID[o.Vehicle]) })
	}
	return savedS >= driftTolerance.seconds() || savedM >= max(minGainM, *s.inForce.ReassignCost*float64(moves))
}
