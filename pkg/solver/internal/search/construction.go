package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// SequentialInsertion inserts the unassigned demands one by one, each where it costs least:
// required ones first, then by rank and by time.
func (s *LNS) SequentialInsertion() {
	slices.SortStableFunc(s.Unassigned, func(a, b int32) int {
		return cmp.Or(s.precedence(a, b), cmp.Compare(s.neighbours.tasks[2*a].from, s.neighbours.tasks[2*b].from))
	})
	left := len(s.Unassigned)
	s.Unassigned = slices.DeleteFunc(s.Unassigned, func(demand int32) bool {
		left--
		if s.outOfTimeFor(demand, left) {
			return false
		}
		placed := s.InsertAnywhere(demand)
		if !placed {
			s.explainInTime(demand)
		}
		return placed
	})
}

func (s *LNS) expired(left int) bool { return s.Expired != nil && s.Expired(left) }

// outOfTimeFor reports whether a demand must be left untried, and notes that as its reason.
func (s *LNS) outOfTimeFor(demand int32, left int) bool {
	if s.in.Demands[demand].Required || !s.expired(left) {
		return false
	}
	s.neighbours.markUntried(demand)
	return true
}

// explainInTime finds the reason for a demand that did not fit while a limit can still count
// the time that this takes.
func (s *LNS) explainInTime(demand int32) {
	if s.Expired != nil {
		s.neighbours.explain(demand)
	}
}

// InsertAnywhere inserts one demand into any vehicle, and leaves Unassigned as it is.
func (s *LNS) InsertAnywhere(demand int32) bool {
	s.Begin()
	s.BlinkRate = 0
	return s.insert(demand)
}

func (s *LNS) insert(demand int32) bool {
	return s.NearbyOnly && len(s.Routes) > hugeFleet && s.insertNearby(demand) || s.neighbours.insertWithTransfersIfNeeded(s.Editor, demand, s.neighbours.vehicles)
}

// insertNearby looks only at the vehicles near a demand's two tasks, and refuses an insertion
// that adds delay.
func (s *LNS) insertNearby(demand int32) bool {
	s.removal.step++
	s.removal.vehicles = s.removal.vehicles[:0]
	for _, e := range [...]task{task(2 * demand), task(2*demand + 1)} {
		near := s.neighbours.of(e)
		for _, other := range near.tasks {
			s.addCandidate(s.carrierOf(other))
		}
		for _, vehicle := range near.vehicles {
			s.addCandidate(vehicle)
		}
	}
	savepoint, delay := s.Begin(), s.Delay
	if s.Insert(demand, &routing.Query{Vehicles: s.removal.vehicles, Bound: math.Inf(1), MaxAttempts: stepAttempts}) && s.Delay <= delay+minGain {
		return true
	}
	s.Rollback(savepoint)
	return false
}

func (s *LNS) precedence(a, b int32) int {
	standing := func(d *instance.Demand) int32 {
		if d.Required {
			return math.MaxInt32
		}
		return d.Rank
	}
	return cmp.Compare(standing(&s.in.Demands[b]), standing(&s.in.Demands[a]))
}

// estimate is what a demand added to the score when it was last tried.
type estimate struct {
	demand int32
	cost   float64
	// vehicle would have carried it all the way, or is none.
	vehicle int32
	// round counts the routes that had been changed by then.
	round int
}

// cheapestInsertion is the state of CheapestInsertion.
type cheapestInsertion struct {
	*LNS
	// estimates are lowest first.
	estimates []estimate
	// changed lists the routes that have taken a demand, in order.
	changed []int32
}

// CheapestInsertion inserts the unassigned demands so that, within a rank, the one that costs
// least goes first. When not all fit, it serves more than SequentialInsertion. Costs mostly
// rise as the plan fills, so only the lowest estimate is evaluated again.
func (s *LNS) CheapestInsertion() {
	c, waiting := cheapestInsertion{LNS: s}, s.Unassigned
	s.Unassigned, s.BlinkRate = nil, 0
	for i, demand := range waiting {
		c.try(estimate{demand: demand, vehicle: none}, i == len(waiting)-1)
	}
	for len(c.estimates) > 0 {
		lowest := c.estimates[0]
		c.estimates = c.estimates[1:]
		c.try(lowest, true)
	}
}

func (c *cheapestInsertion) compare(x, y estimate) int {
	return cmp.Or(c.precedence(x.demand, y.demand), cmp.Compare(x.cost, y.cost))
}

// try inserts a demand. It keeps the insertion if all other demands have an estimate and none
// is lower. Otherwise it rolls back and files a new estimate.
func (c *cheapestInsertion) try(own estimate, allEstimated bool) {
	if c.outOfTimeFor(own.demand, len(c.estimates)) {
		c.Unassigned = append(c.Unassigned, own.demand)
		return
	}
	savepoint, before := c.Begin(), c.weights.Score(&c.Solution)
	// If the route of its last estimate is unchanged, only a changed route can have become
	// better.
	since := c.changed[own.round:]
	still := own.vehicle != none && !slices.Contains(since, own.vehicle) &&
		c.Insert(own.demand, &routing.Query{Vehicles: append([]int32{own.vehicle}, since...), Bound: math.Inf(1), MaxAttempts: thoroughAttempts})
	if !still && !c.insert(own.demand) {
		c.explainInTime(own.demand)
		c.Unassigned = append(c.Unassigned, own.demand)
		return
	}
	own.cost, own.vehicle, own.round = c.weights.Score(&c.Solution)-before, c.Carrier(own.demand, 0), len(c.changed)
	if allEstimated && (len(c.estimates) == 0 || c.compare(estimate{demand: own.demand, cost: own.cost - minGain}, c.estimates[0]) <= 0) {
		c.changed = append(c.changed, c.Changed(nil)...)
		return
	}
	if c.Carrier(own.demand, 1) != none {
		own.vehicle = none
	}
	c.Rollback(savepoint)
	at, _ := slices.BinarySearchFunc(c.estimates, own, c.compare)
	c.estimates = slices.Insert(c.estimates, at, own)
}
