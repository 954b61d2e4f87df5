package routing

import "github.com/baton-dispatch/baton/pkg/solver/internal/instance"

// dutyCost prices the time from a vehicle's leaving its start to the end of its route. The scan
// does not see it, and leaves the insertion to a trial.
type dutyCost struct{ inert }

func (dutyCost) name() string                          { return "duty_cost" }
func (dutyCost) flagsVehicle(v *instance.Vehicle) bool { return v.DutyCost > 0 }

// addDutyCost completes the totals of a route whose time cost has been summed.
func (e *Editor) addDutyCost(vehicle int32) {
	route := &e.Routes[vehicle]
	duty, timeCost := e.dutyCost(&e.in.Vehicles[vehicle], route.Nodes)
	totals := route.Totals
	totals.Cost += duty
	if e.in.HasTimeCosts {
		totals.TimeCost += timeCost
	}
	e.replace(route.Totals, totals)
	route.Totals = totals
}

// dutyCost returns what a route's duty costs if the vehicle leaves as late as pays, and what
// leaving so late adds to the time cost. Like the postponement of a pickup, it is an estimate.
func (e *Editor) dutyCost(v *instance.Vehicle, nodes []Node) (duty, timeCost float64) {
	start, end := &nodes[0], &nodes[len(nodes)-1]
	switch {
	case len(nodes) == 2:
		return 0, 0
	case v.Departed:
		return v.DutyCost * (end.Start - start.Start), 0
	}
	leave, leaveBy := start.Departure, instance.Unbounded
	if nodes[1].Breaks > start.Breaks {
		leaveBy = start.Latest
	}
	for i := 1; i < len(nodes); i++ {
		if _, movable, price := e.postponement(nodes, i); movable > epsilon && price < v.DutyCost {
			later := max(0, min(movable, leaveBy-leave))
			leave, timeCost = leave+later, timeCost+price*later
		}
	}
	return v.DutyCost * (end.Start - leave), timeCost
}
