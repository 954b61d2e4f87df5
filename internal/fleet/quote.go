package fleet

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Enquiry is a part of a fleet with a demand that is not booked. The mirror knows of the demand
// until Close, and must not change before then.
type Enquiry struct {
	*Part
	demand *demand
}

// Enquire reads a request for a quote, and checks its demand as a booking would be checked. If the
// quote needs no plan, it returns that instead.
func (m *Mirror) Enquire(request []byte, wall time.Time) (*Enquiry, *model.Quote) {
	s := m.s
	given, err := model.DecodeQuoteRequest(request)
	if errs, invalid := errors.AsType[model.Errors](err); invalid {
		return nil, RejectedQuote(s.Name, "", errs)
	}
	*given = unresolved(*given)
	if given.ID == "" {
		given.ID = "quote"
		for n := 2; s.demandByID[given.ID] != nil; n++ {
			given.ID = fmt.Sprint("quote-", n)
		}
	}
	errs := s.scope().CheckDemand(given)
	if errs == nil {
		errs = s.checkNewDemand(given)
	}
	if s.demandByID[given.ID] != nil {
		errs = conflict("id", "belongs to an open demand; quote with a new id, or with none")
	}
	if errs != nil {
		return nil, RejectedQuote(s.Name, given.ID, errs.Under("demand"))
	}
	now := s.timeAt(wall)
	if from := instantOf(given.Pickup.Window.From); s.ClockUnset && from != 0 {
		now = min(now, from)
	}
	d := &demand{Demand: s.withLimits(*given, now), Digest: digestWith(*given, given.Data), BookedAt: now}
	d.Details.Data, d.Data = given.Data, ""
	s.limitRide(d, s.slowest)
	d.ReturnCost = s.returnCosts.cost(s.resolve(d.Delivery.Place))
	s.demandByID[d.ID] = d
	return &Enquiry{s.newPart(now), d}, nil
}

// RejectedQuote returns the reply to a request that cannot be quoted.
func RejectedQuote(fleet, demand string, errs model.Errors) *model.Quote {
	return &model.Quote{Status: model.Status{Fleet: fleet, Demand: demand, State: model.StateRejected, Message: errs[0].Error()}, Errors: errs}
}

// ID returns the demand's id.
func (q *Enquiry) ID() string { return q.demand.ID }

// Close makes the mirror forget the demand.
func (q *Enquiry) Close() { delete(q.s.demandByID, q.demand.ID) }

// Quote returns the status that a plan for the part would give the demand, and what that adds.
func (q *Enquiry) Quote(plan *model.Plan) *model.Quote {
	s, d, quote := q.s, *q.demand, &model.Quote{}
	for i := range plan.Routes {
		v := s.vehicleByID[plan.Routes[i].Vehicle]
		r := s.proposedRouteOf(v, plan.Routes[i].Stops).Route
		if !slices.ContainsFunc(r, func(st stop) bool { return st.Demand == d.ID }) {
			continue
		}
		r = s.rebase(v, r)
		from, _ := s.estimatePosition(v, q.now)
		added := s.added(v, from, r, q.now)
		quote.AddedCost, quote.AddedTimeCost = quote.AddedCost+added.Cost, quote.AddedTimeCost+added.TimeCost
		onTime := *v
		onTime.Route, onTime.Drive.Arrive = r, r[0].Arrival
		d.assignees = append(d.assignees, &onTime)
	}
	if i := slices.IndexFunc(plan.Unassigned, func(u model.Unassigned) bool { return u.Demand == d.ID }); i >= 0 {
		d.Unassigned = &plan.Unassigned[i]
	}
	quote.Status, _ = s.status(&d)
	quote.Fleet, quote.Version = s.Name, s.OutputVersion
	quote.AddedCost, quote.AddedTimeCost = rounded(quote.AddedCost, 1e3), rounded(quote.AddedTimeCost, 1e3)
	return quote
}
