// Package schedule chooses the times of routes whose stops are already in order.
//
// The search times each stop as early as it can be. Where a route then has to wait, it can
// be better to wait sooner: before a rider boards, and before the vehicle sets out.
package schedule

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

const (
	// earlyArrivalS is how long before a stop's start a vehicle with time to spare arrives.
	earlyArrivalS = 120
	// tieBreak is a price of a passenger's second that decides only between schedules of equal cost.
	tieBreak = 1e-6
)

// Optimise turns the earliest schedule of some routes, indexed by vehicle, into the one of
// least time and duty cost. It adds to no delay and breaks no limit. Among equal schedules, a vehicle
// waits empty rather than with a passenger, and waits where it is rather than at its next stop.
func Optimise(in *instance.Instance, routes [][]instance.ScheduledStop) {
	p := &planner{in: in, routes: routes}
	var linked []int
	for v, route := range routes {
		if slices.ContainsFunc(route, func(s instance.ScheduledStop) bool { return s.Kind.AtHub() }) {
			linked = append(linked, v)
		} else if waits(route) {
			p.optimise(v)
		}
	}
	p.optimise(linked...)
}

func waits(route []instance.ScheduledStop) bool {
	return slices.ContainsFunc(route, func(s instance.ScheduledStop) bool { return s.Start > s.Arrival })
}

type planner struct {
	in     *instance.Instance
	routes [][]instance.ScheduledStop

	// graph has an event for each stop of the routes in hand: its start or, at a route's
	// Start, its departure. stops and departBy are by event.
	graph graph
	stops []*instance.ScheduledStop
	// departBy is when the vehicle must leave to be in time for goods that cannot be stored.
	departBy []float64
	// paid marks the events of the vehicles that have a duty cost.
	paid []bool
	// pickups and drops give the event of each demand's pickup and of each leg's drop.
	pickups map[int32]int
	drops   map[leg]int
}

type leg struct {
	demand int32
	number uint8
}

// optimise schedules routes that no other route depends on.
func (p *planner) optimise(vehicles ...int) {
	if p.pickups == nil {
		p.pickups, p.drops = map[int32]int{}, map[leg]int{}
	}
	clear(p.pickups)
	clear(p.drops)
	p.graph.reset()
	p.stops, p.departBy, p.paid = p.stops[:0], p.departBy[:0], p.paid[:0]
	firsts := make([]int, 0, len(vehicles)+1)
	for _, v := range vehicles {
		firsts = append(firsts, len(p.stops))
		p.addRoute(v)
	}
	firsts = append(firsts, len(p.stops))
	p.addJourneys()
	// Most gains are within one route, where they are quick to find.
	for i := 0; len(vehicles) > 1 && i < len(vehicles); i++ {
		p.graph.minimise(firsts[i], firsts[i+1])
	}
	p.graph.minimise(0, len(p.stops))
	p.apply()
}

func (p *planner) addRoute(vehicle int) {
	v, route, first := &p.in.Vehicles[vehicle], p.routes[vehicle], len(p.stops)
	for i := range route {
		stop, n := &route[i], first+i
		p.stops, p.departBy, p.paid = append(p.stops, stop), append(p.departBy, instance.Unbounded), append(p.paid, v.DutyCost > 0)
		if i == 0 {
			p.graph.addEvent(stop.Departure, instance.Unbounded, p.weight(v, &stop.Stop))
			continue
		}
		latest, maxDuration := p.limits(vehicle, stop)
		if stop.Kind == instance.End {
			latest = min(latest, v.EndBy(stop.Breaks))
		}
		p.graph.addEvent(stop.Start, min(latest, stop.OnTimeUntil())-instance.Tolerance, p.weight(v, &stop.Stop))
		p.graph.addEdge(n-1, n, route[i-1].Service+drive(&route[i-1], stop)+p.in.Setup(&route[i-1].Stop, &stop.Stop))
		switch stop.Kind {
		case instance.Pickup:
			p.pickups[stop.Demand] = n
		case instance.Drop:
			p.drops[leg{stop.Demand, stop.Leg}] = n
		case instance.End:
			p.graph.addEdge(n, first, -maxDuration)
		default:
		}
	}
}

// limits returns how late a stop may be postponed, and how long its route may become. On a
// vehicle with unplanned loads, a widened limit may be more than they force, so it is not used.
func (p *planner) limits(vehicle int, stop *instance.ScheduledStop) (latest, maxDuration float64) {
	v := &p.in.Vehicles[vehicle]
	if !p.in.HasUnplannedLoads(vehicle) {
		return stop.Latest, v.MaxDuration
	}
	if stop.Kind == instance.End && stop.Start-p.routes[vehicle][0].Departure > v.Given.Duration {
		return stop.Start, v.MaxDuration
	}
	return p.in.GivenLatest(vehicle, &stop.Stop), v.Given.Duration
}

func drive(from, to *instance.ScheduledStop) float64 { return to.Arrival - from.Departure }

// weight prices a stop's start. The tie-break counts a passenger's time aboard, and again
// the whole ride.
func (p *planner) weight(v *instance.Vehicle, stop *instance.Stop) float64 {
	if stop.Kind == instance.End {
		return v.DutyCost
	} else if stop.Kind == instance.Start && !v.Departed {
		return -v.DutyCost
	}
	weight := p.in.TimeWeight(stop)
	if stop.HasDemand() && !p.in.Demands[stop.Demand].Goods {
		weight += tieBreak * [...]float64{instance.Pickup: -2, instance.Collect: -1, instance.Drop: 1, instance.Delivery: 2}[stop.Kind]
	}
	return weight
}

// addJourneys adds the constraints between the stops of one demand.
func (p *planner) addJourneys() {
	for n, stop := range p.stops {
		switch stop.Kind {
		case instance.Delivery:
			if pickup, ok := p.pickups[stop.Demand]; ok {
				p.graph.addEdge(n, pickup, -p.in.Demands[stop.Demand].MaxRide-p.stops[pickup].Service)
			}
		case instance.Collect:
			dropped := 0.0
			if drop, ok := p.drops[leg{stop.Demand, stop.Leg - 1}]; ok {
				p.graph.addEdge(drop, n, p.stops[drop].Service)
				dropped = p.stops[drop].Start
				if p.paid[n] {
					dropped = p.stops[drop].Departure // The time to spare is worth more than the margin.
				}
			}
			if p.in.Demands[stop.Demand].Goods && p.in.Hubs[stop.Hub].LimitedStorage {
				p.arriveBy(n, dropped)
			}
		default:
		}
	}
}

// arriveBy keeps a vehicle from reaching the place of an event later than it does, or than
// a given time. Goods are in storage until their receiver arrives.
func (p *planner) arriveBy(n int, t float64) {
	for p.stops[n].Kind != instance.Start && p.stops[n-1].Loc == p.stops[n].Loc {
		n--
	}
	if p.stops[n].Kind == instance.Start {
		return
	}
	before, event := p.stops[n-1], &p.graph.events[n-1]
	p.departBy[n-1] = min(p.departBy[n-1], max(before.Departure, t-drive(before, p.stops[n])))
	event.latest = min(event.latest, p.departBy[n-1]-before.Service)
}

// apply gives the stops their events' times, and each the latest departure that is in good time for the next.
func (p *planner) apply() {
	var arrival float64
	for n, stop := range p.stops {
		t := p.graph.events[n].time
		switch stop.Kind {
		case instance.Start:
		case instance.End:
			stop.Arrival, stop.Start, t = arrival, arrival, arrival
		default:
			stop.Arrival, stop.Start = arrival, t
		}
		departure := max(stop.Departure, stop.Finish(t))
		if stop.Kind != instance.End {
			seconds := drive(stop, p.stops[n+1])
			if seconds > 0 {
				lead := seconds + p.in.Setup(&stop.Stop, &p.stops[n+1].Stop) + earlyArrivalS
				departure = max(departure, min(p.departBy[n], p.graph.events[n+1].time-lead))
			}
			arrival = departure + seconds
		}
		stop.Departure = departure
	}
}
