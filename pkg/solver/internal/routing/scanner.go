package routing

import "github.com/baton-dispatch/baton/pkg/solver/internal/instance"

// Prices turn an insertion's effects into metres.
type Prices struct {
	// Demand and Site are for a second of delay of each kind.
	Demand, Site float64
	// Time multiplies the time cost. It is positive.
	Time float64
}

// insertion is a position for a leg: it is loaded after one node of a route, and unloaded
// after the same or a later one.
type insertion struct {
	vehicle                int32
	loadAfter, unloadAfter int32
}

// candidate is an insertion that passed the screen.
type candidate struct {
	insertion
	cost float64
	// ready is when the unloading ends, and leaveBy when the vehicle must be gone.
	ready, leaveBy float64
}

// scanner holds the leg that is being inserted.
type scanner struct {
	prices Prices
	// load is not used for a leg that is already aboard.
	load, unload instance.Stop
	aboard       bool
	// metric says that the triangle inequality holds.
	metric bool
	demand *instance.Demand
	// flags are the rules that bear on the demand.
	flags flags
	// travel is that of the vehicle being scanned, and gives direct and the rows below.
	travel *instance.Travel
	direct instance.Arc
	// timePrice is the demand's, and rideFrom the time up to which earlier legs have paid for its ride.
	timePrice *instance.TimePrice
	rideFrom  float64
	// inserted is a buffer for postponedTimeCost.
	inserted []Node
	// arriveBy is when the giver leaves a hub that cannot store the load.
	arriveBy float64
	// The arcs into and out of the leg's two stops, indexed by the place at the other end.
	// They are rows of the travel matrix or, without one, of buffers.
	intoLoad, outOfLoad, intoUnload, outOfUnload []instance.Arc
	buffers                                      [4][]instance.Arc
	freeCapacity                                 []float64
	// detours[j] is the least that unloading after node j or a later one can add.
	detours []float64

	// bound is the cost that a candidate must beat. minCost is the lowest cost of any in this
	// route, taken or not.
	bound, minCost float64
	best           candidate
	// collectAll keeps every candidate in candidates, and leaves the bound as it is.
	collectAll bool
	candidates []candidate
	rejected   []insertion

	// classSeen[class] is pass once an idle vehicle of the class has been scanned.
	classSeen []uint64
	pass      uint64
}

// setLeg sets the leg to scan for. from is nil if it is aboard.
func (e *Editor) setLeg(from, to *instance.Stop) {
	s := &e.scanner
	s.unload, s.aboard, s.demand, s.arriveBy = *to, from == nil, &e.in.Demands[to.Demand], instance.Unbounded
	s.load, s.flags = *to, e.demandFlags[to.Demand]
	if from != nil {
		s.load = *from
	}
	s.timePrice = &e.in.TimePrices[to.Demand]
	s.rideFrom = s.timePrice.RideFrom
	s.pass++
	s.travel = nil
}

// useTravel readies the leg's arcs for the vehicles of one profile.
func (s *scanner) useTravel(travel *instance.Travel) {
	s.travel, s.direct = travel, travel.Arc(s.load.Loc, s.unload.Loc)
	if travel.HasMatrix() {
		s.intoLoad, s.outOfLoad = travel.Rows(s.load.Loc)
		s.intoUnload, s.outOfUnload = travel.Rows(s.unload.Loc)
		return
	}
	for i := 0; i < len(s.buffers) && s.buffers[i] == nil; i++ {
		s.buffers[i] = make([]instance.Arc, travel.Places())
	}
	s.intoLoad, s.outOfLoad, s.intoUnload, s.outOfUnload = s.buffers[0], s.buffers[1], s.buffers[2], s.buffers[3]
	if travel.Geometric() {
		s.outOfLoad, s.outOfUnload = s.intoLoad, s.intoUnload
	}
}

// fillRows computes the arcs into and out of a stop, for those of some nodes that could be
// next to it.
func (e *Editor) fillRows(nodes []Node, stop *instance.Stop, to, outOf []instance.Arc) {
	travel := e.scanner.travel
	for i := range nodes {
		loc := nodes[i].Loc
		to[loc] = travel.Arc(loc, stop.Loc)
		if !e.scanner.metric {
			outOf[loc] = travel.Arc(stop.Loc, loc)
		}
		if nodes[i].Start > stop.Latest {
			return
		}
	}
}

// delayCost prices starting a stop at t.
func (s *scanner) delayCost(stop *instance.Stop, t float64) float64 {
	demand, site := stop.Delays(t)
	return demand*s.prices.Demand + site*s.prices.Site
}
