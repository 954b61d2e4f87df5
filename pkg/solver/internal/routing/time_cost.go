package routing

import (
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// The time cost is linear in the stops' starts. While no weight is negative, the earliest
// schedule is the cheapest. A route with flagPostpone has a negative weight, and gains by
// waiting before that pickup rather than after it.

func (e *Editor) sumTimeCost(route *Route) {
	sum := e.timeCost(route.Nodes, route.flags)
	e.TimeCost += sum - route.TimeCost
	route.TimeCost = sum
}

func (e *Editor) timeCost(nodes []Node, set flags) (sum float64) {
	for i := 1; i < len(nodes)-1; i++ {
		sum += e.in.TimeCost(&nodes[i].Stop, nodes[i].Start)
		if set&flagPostpone != 0 {
			gain, _, _ := e.postponement(nodes, i)
			sum -= gain
		}
	}
	return sum
}

// postponement returns what is saved by moving the wait before node i to the earlier
// arcs where it costs least. It adds to no delay and moves no stop at a hub. It ignores
// time lags, so it is an estimate: package schedule finds the final times.
//
// It also returns how many seconds of the wait could move to before the vehicle sets out, and
// what each would then take from the gain.
func (e *Editor) postponement(nodes []Node, i int) (gain, movable, price float64) {
	wait := func(k int) float64 { return nodes[k].Start - nodes[k-1].Departure - nodes[k].arcSeconds }
	// Nodes k to i-1 can together take movable seconds of the wait, at a price of weight.
	// Node k first has to make up the waits that lie between.
	movable, between, weight, least := wait(i), 0.0, 0.0, 0.0
	for k := i - 1; k > 0; k-- {
		node := &nodes[k]
		movable = min(movable, min(node.Latest, node.OnTimeUntil())-node.Start-between)
		if movable <= epsilon || node.Kind.AtHub() {
			return gain, 0, 0
		}
		weight += e.in.TimeWeight(&node.Stop)
		if weight < least {
			gain, least = gain+(least-weight)*movable, weight
		}
		between += wait(k)
	}
	return gain, movable, weight - least
}

// minTimeCost is a lower bound on what the time of the scanner's leg costs, if it is loaded at t.
func (s *scanner) minTimeCost(v *instance.Vehicle, t float64) float64 {
	cost := 0.0
	if s.load.Kind == instance.Pickup {
		cost = s.timePrice.Wait * (t - s.timePrice.WaitFrom)
	}
	if s.metric && !s.aboard {
		cost += s.timePrice.Ride * v.Seconds(s.direct)
	}
	return cost * s.prices.Time
}

// addedTimeCost returns what an insertion adds to the time cost, beyond the minTimeCost
// that the scan has counted. It may stop counting at the budget.
func (e *Editor) addedTimeCost(at insertion, budget float64) float64 {
	s, route, v := &e.scanner, &e.Routes[at.vehicle], &e.in.Vehicles[at.vehicle]
	nodes, i, j := route.Nodes, int(at.loadAfter), int(at.unloadAfter)
	var counted, cost float64
	arrival := nodes[j].Departure + v.Seconds(s.intoUnload[nodes[j].Loc])
	if !s.aboard {
		loaded := s.load.EarliestStart(nodes[i].Departure + v.Seconds(s.intoLoad[nodes[i].Loc]))
		counted = s.minTimeCost(v, loaded)
		if s.load.Kind == instance.Pickup {
			cost = e.in.TimeCost(&s.load, loaded)
		}
		departure, onward := s.load.Finish(loaded), s.direct
		if i < j {
			var pushed float64
			pushed, departure = e.pushCost(nodes[i+1:j+1], departure+v.Seconds(s.outOfLoad[nodes[i+1].Loc]), instance.Unbounded)
			cost, onward = cost+pushed, s.intoUnload[nodes[j].Loc]
		}
		arrival = departure + v.Seconds(onward)
	}
	if (route.flags|s.flags)&flagPostpone != 0 && !s.load.Kind.AtHub() && !s.unload.Kind.AtHub() {
		return e.postponedTimeCost(at)*s.prices.Time - counted
	}
	unloaded := s.unload.EarliestStart(arrival)
	rideTo := unloaded
	if s.unload.Kind == instance.Drop {
		rideTo = s.unload.Finish(unloaded)
	}
	cost += s.timePrice.Ride * (rideTo - s.rideFrom)
	pushed, _ := e.pushCost(nodes[j+1:], s.unload.Finish(unloaded)+v.Seconds(s.outOfUnload[nodes[j+1].Loc]), (budget+counted)/s.prices.Time-cost)
	return (cost+pushed)*s.prices.Time - counted
}

// pushCost returns the time cost of reaching nodes[0] at t, and the departure from the last
// node. It may stop counting at the budget. A later drop is taken to lengthen its ride.
func (e *Editor) pushCost(nodes []Node, t, budget float64) (cost, departure float64) {
	for k := range nodes {
		node := &nodes[k]
		if k > 0 {
			t = departure + node.arcSeconds
		}
		if t <= node.Start || cost >= budget {
			return cost, nodes[len(nodes)-1].Departure
		}
		weight := e.in.TimeWeight(&node.Stop)
		if node.Kind == instance.Drop {
			weight = e.in.TimePrices[node.Demand].Ride
		}
		cost, departure = cost+weight*(t-node.Start), node.Finish(t)
	}
	return cost, departure
}

// postponedTimeCost times a copy of the route with an insertion, and returns what it adds to the time cost.
func (e *Editor) postponedTimeCost(at insertion) float64 {
	nodes, first, last := e.withInsertion(e.scanner.inserted, at)
	pushForward(nodes, first, last)
	pushForward(nodes, last, len(nodes))
	e.scanner.inserted = nodes
	return e.timeCost(nodes, flagPostpone) - e.Routes[at.vehicle].TimeCost
}
