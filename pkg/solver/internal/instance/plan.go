package instance

import (
	"math"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// delayToleranceS is the lateness that a reader of a plan puts down to rounding.
const delayToleranceS = 0.05

var stopTypes = [...]model.StopType{
	Start: model.Start, Pickup: model.Pickup, Collect: model.Collect,
	Drop: model.Drop, Delivery: model.Delivery, End: model.End, Break: model.BreakStop,
}

// Step writes a stop that has a demand in the problem's terms.
func (in *Instance) Step(stop *Stop) model.Step {
	step := model.Step{Type: stopTypes[stop.Kind], Demand: in.Problem.Demands[stop.Demand].ID}
	if stop.Kind.AtHub() {
		step.Site = in.Travel.places[stop.Loc].Site
	}
	return step
}

func (in *Instance) timeAt(seconds float64) time.Time {
	return time.UnixMilli(in.Origin.UnixMilli() + int64(math.Round(seconds*1000))).UTC()
}

func thousandths(x float64) float64 { return math.Round(x*1000) / 1000 }

// Plan writes timed routes in the problem's terms and measures them. routes is
// indexed by vehicle, and each is empty or runs from a Start to an End. explain
// gives the reason for each demand that is on none.
func (in *Instance) Plan(routes [][]ScheduledStop, explain func(demand int32) model.Unassigned) model.Plan {
	plan := model.Plan{Routes: []model.Route{}, Unassigned: []model.Unassigned{}}
	served, o := make([]bool, len(in.Demands)), &plan.Objectives
	for v, stops := range routes {
		if len(stops) <= 2 {
			o.DistanceM += in.Vehicles[v].idleMetres
			o.Cost += in.Vehicles[v].idleMetres * in.Problem.Vehicles[v].CostPerMetre()
			continue
		}
		plan.Routes = append(plan.Routes, in.route(v, stops, o))
		o.Vehicles++
		o.Cost += in.Vehicles[v].FixedCost + in.Vehicles[v].DutyCost*in.Vehicles[v].dutySeconds(stops)
		for i := range stops {
			if stops[i].HasDemand() {
				served[stops[i].Demand] = true
			}
		}
	}
	o.Cost += float64(o.Transfers) * in.TransferCost
	for _, x := range []*float64{&o.DistanceM, &o.Cost, &o.TimeCost, &o.MaxDemandDelayS, &o.MaxSiteDelayS, &o.TotalDelayS} {
		*x = thousandths(*x)
	}
	for d, ok := range served {
		if !ok {
			plan.Unassigned = append(plan.Unassigned, explain(int32(d)))
		}
	}
	return plan
}

// route writes one route and adds its distance, delays and transfers to o.
func (in *Instance) route(v int, stops []ScheduledStop, o *model.Objectives) model.Route {
	route := model.Route{Vehicle: in.Problem.Vehicles[v].ID, Stops: make([]model.Stop, 0, len(stops))}
	vehicle, work := &in.Vehicles[v], 0
	for i := range stops {
		s := &stops[i]
		addDelays(o, s)
		o.TimeCost += in.TimeCost(&s.Stop, s.Start)
		if s.Loc == OpenEnd {
			break
		}
		stop := model.Stop{
			Type: stopTypes[s.Kind], Place: in.Travel.places[s.Loc],
			Arrival: in.timeAt(s.Arrival), Start: in.timeAt(s.Start), Departure: in.timeAt(s.Departure),
		}
		if i > 0 && s.Kind != Break {
			metres := vehicle.Travel.Metres(stops[i-1].Loc, s.Loc)
			stop.DistanceM = thousandths(metres)
			o.DistanceM += metres
			o.Cost += metres * in.Problem.Vehicles[v].CostPerMetre()
		}
		switch s.Kind {
		case Start:
		case Break:
			stop.Break, stop.Locked = vehicle.Breaks[s.Breaks].ID, int(s.Breaks) < vehicle.LockedBreaks
		case End:
			stop.Start = in.timeAt(max(s.Arrival, vehicle.endOpens))
			stop.Departure = stop.Start
		case Drop:
			o.Transfers++
			fallthrough
		default:
			work++
			demand := &in.Problem.Demands[s.Demand]
			stop.Demand, stop.Data, stop.Locked = demand.ID, demand.Data, work <= vehicle.Locked
		}
		route.Stops = append(route.Stops, stop)
	}
	return route
}

// dutySeconds measures a route's duty between its times as they are written.
func (v *Vehicle) dutySeconds(stops []ScheduledStop) float64 {
	from := stops[0].Departure
	if v.Departed {
		from = stops[0].Start
	}
	return thousandths(stops[len(stops)-1].Arrival) - thousandths(from)
}

func addDelays(o *model.Objectives, s *ScheduledStop) {
	add := func(worst *float64, late float64) {
		if late > delayToleranceS {
			*worst = max(*worst, late)
			o.TotalDelayS += late
		}
	}
	if s.Kind == End {
		add(&o.MaxSiteDelayS, s.Arrival-s.Due)
		add(&o.MaxSiteDelayS, s.Arrival-s.SiteDue)
		return
	}
	add(&o.MaxDemandDelayS, s.Start-s.Due)
	add(&o.MaxSiteDelayS, s.Start-s.SiteDue)
}
