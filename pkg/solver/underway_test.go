package solver_test

import (
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// drive follows a plan for a while, so that the town has loads aboard and in
// storage, plans in force and locks. It may then hold the whole fleet up, which
// breaks the limits of what was promised, and it adds new demands.
func (g *town) drive(plan *model.Plan) {
	moment := g.Now.Add(time.Duration(g.between(200, 2400)) * time.Second)
	lockedUntil := moment.Add(oneOf(g, 0, 2*time.Minute, 15*time.Minute))
	// With no plans in force the solver has only the loads to go by. Where roads
	// are closed, their one way home may lead through other stops of the plan.
	keepPlans := g.random.IntN(4) > 0 || g.rates["closed roads"] > 0
	var done []model.Stop
	for _, route := range plan.Routes {
		v := &g.Vehicles[slices.IndexFunc(g.Vehicles, func(v model.Vehicle) bool { return v.ID == route.Vehicle })]
		if g.ruled && route.Stops[0].Departure.Before(moment) && g.has("departed") {
			v.FirstDeparture = route.Stops[0].Departure
		}
		for _, stop := range route.Stops {
			switch step := stop.Step(); {
			case stop.Type == model.BreakStop && stop.Start.Before(moment):
				v.Breaks = slices.DeleteFunc(slices.Clone(v.Breaks), func(b model.Break) bool { return b.ID == stop.Break })
			case stop.Demand == "" && stop.Type != model.BreakStop:
			case stop.Start.Before(moment):
				finish(v, &stop)
				done = append(done, stop)
			case keepPlans:
				step.Locked = stop.Start.Before(lockedUntil)
				v.Plan = append(v.Plan, step)
				if stop.Type == model.Pickup {
					g.demand(stop.Demand).PromisedPickup = stop.Start
				}
			}
		}
	}
	g.Now = moment.Add(oneOf(g, 0, 0, 3*time.Minute, 20*time.Minute))
	g.record(done)
	g.Settings.ReassignCost, g.Settings.MaxPickupShiftS = g.limit("reassign", 0, 2000), g.limit("pickup shift", 0, 300)
	for range g.random.IntN(6) {
		g.addDemand()
	}
}

func (g *town) demand(id string) *model.Demand {
	return &g.Demands[slices.IndexFunc(g.Demands, func(d model.Demand) bool { return d.ID == id })]
}

func finish(v *model.Vehicle, stop *model.Stop) {
	v.Start = stop.Place
	if stop.Type == model.Pickup || stop.Type == model.Collect {
		v.Onboard = append(v.Onboard, stop.Demand)
	} else {
		v.Onboard = slices.DeleteFunc(v.Onboard, func(id string) bool { return id == stop.Demand })
	}
}

// record tells the demands what was done with them.
func (g *town) record(done []model.Stop) {
	slices.SortStableFunc(done, func(a, b model.Stop) int { return a.Start.Compare(b.Start) })
	aboard := map[string]bool{}
	for _, v := range g.Vehicles {
		for _, id := range v.Onboard {
			aboard[id] = true
		}
	}
	delivered := map[string]bool{}
	for _, stop := range done {
		switch d := g.demand(stop.Demand); stop.Type {
		case model.Pickup:
			d.PickedUpAt = stop.Start.Add(time.Duration(d.Pickup.ServiceS) * time.Second)
		case model.Drop:
			d.Via, d.Stored = append(d.Via, stop.Site), !aboard[d.ID]
		case model.Delivery:
			delivered[d.ID] = true
		default:
		}
	}
	g.Demands = slices.DeleteFunc(g.Demands, func(d model.Demand) bool { return delivered[d.ID] })
}

// upset changes the fleet under the plans in force, which may no longer be possible.
func (g *town) upset() {
	for i := range g.Vehicles {
		v := &g.Vehicles[i]
		if g.has("less capacity") {
			v.Capacity = model.Load{"seats": 1, "parcels": 1, "kg": 10}
		}
		if g.has("shorter shift") {
			v.Shift = model.Window{To: g.Now.Add(5 * time.Minute)}
		}
		if g.has("lost skills") {
			v.Skills = nil
		}
		if g.has("no new work") {
			v.NewWorkUntil = g.Now.Add(oneOf(g, 0, 10*time.Minute))
		}
		if g.has("long on the road") {
			v.FirstDeparture, v.MaxDurationS = g.Now.Add(-time.Hour), new(g.between(3000, 7000))
		}
		if g.has("lost plan") {
			v.Plan = nil
		}
	}
	if g.ruled && g.has("new pairs") {
		g.Settings.NeverTogether = &model.TagPairs{{"goods", "goods"}}
	}
	for i := range g.Sites {
		if s := &g.Sites[i]; s.Transfer != nil && g.has("less storage") {
			s.Transfer.Storage = nil
		} else if g.has("early closing") {
			s.Open = model.Window{To: g.Now}
		}
	}
}
