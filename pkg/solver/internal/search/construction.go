package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// SequentialInsertion inserts the demands that the plan leaves out, one by one and each where
// it costs least: those that must be served first, then by rank and by time.
func (w *LNS) SequentialInsertion() {
	slices.SortStableFunc(w.Unassigned, func(a, b int32) int {
		return cmp.Or(w.precedence(a, b), cmp.Compare(w.neighbours.tasks[2*a].from, w.neighbours.tasks[2*b].from))
	})
	w.Unassigned = slices.DeleteFunc(w.Unassigned, w.InsertAnywhere)
}

// InsertAnywhere inserts one demand anywhere in the fleet, and leaves Left as it is.
func (w *LNS) InsertAnywhere(demand int32) bool {
	w.Begin()
	w.BlinkRate = 0
	return w.insert(demand)
}

func (w *LNS) insert(demand int32) bool {
	return w.NearbyOnly && len(w.Routes) > hugeFleet && w.insertNearby(demand) || w.neighbours.insertWithTransfersIfNeeded(w.Editor, demand, w.neighbours.vehicles)
}

// insertNearby looks only at the vehicles around a demand's two ends, and takes
// no place that makes anybody late.
func (w *LNS) insertNearby(demand int32) bool {
	w.removal.step++
	w.removal.vehicles = w.removal.vehicles[:0]
	for _, e := range [...]task{task(2 * demand), task(2*demand + 1)} {
		near := w.neighbours.of(e)
		for _, other := range near.tasks {
			w.addCandidate(w.carrierOf(other))
		}
		for _, vehicle := range near.vehicles {
			w.addCandidate(vehicle)
		}
	}
	savepoint, delay := w.Begin(), w.Delay
	if w.Insert(demand, &routing.Query{Vehicles: w.removal.vehicles, Bound: math.Inf(1), MaxAttempts: stepAttempts}) && w.Delay <= delay+minGain {
		return true
	}
	w.Rollback(savepoint)
	return false
}

func (w *LNS) precedence(a, b int32) int {
	standing := func(d *instance.Demand) int32 {
		if d.Required {
			return math.MaxInt32
		}
		return d.Rank
	}
	return cmp.Compare(standing(&w.in.Demands[b]), standing(&w.in.Demands[a]))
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

// cheapestInsertion is the state of Auction.
type cheapestInsertion struct {
	*LNS
	// estimates are lowest first.
	estimates []estimate
	// changed lists the routes that have taken a demand, in order.
	changed []int32
}

// CheapestInsertion is Fill in another order: within a rank, the demand that costs least
// goes in first. Where there is not room for all, it serves more than first come
// first served does. Prices mostly rise as the plan fills, so only the lowest is
// checked again.
func (w *LNS) CheapestInsertion() {
	a, waiting := cheapestInsertion{LNS: w}, w.Unassigned
	w.Unassigned, w.BlinkRate = nil, 0
	for i, demand := range waiting {
		a.try(estimate{demand: demand, vehicle: none}, i == len(waiting)-1)
	}
	for len(a.estimates) > 0 {
		lowest := a.estimates[0]
		a.estimates = a.estimates[1:]
		a.try(lowest, true)
	}
}

func (a *cheapestInsertion) compare(x, y estimate) int {
	return cmp.Or(a.precedence(x.demand, y.demand), cmp.Compare(x.cost, y.cost))
}

// try inserts a demand, and takes it out again for a new bid unless all others
// have bid and none is lower.
func (a *cheapestInsertion) try(b estimate, allHaveBid bool) {
	savepoint, before := a.Begin(), a.weights.Score(&a.Solution)
	// While its own route is as it was, only a changed one can have become better.
	since := a.changed[b.round:]
	still := b.vehicle != none && !slices.Contains(since, b.vehicle) &&
		a.Insert(b.demand, &routing.Query{Vehicles: append([]int32{b.vehicle}, since...), Bound: math.Inf(1), MaxAttempts: thoroughAttempts})
	if !still && !a.insert(b.demand) {
		a.Unassigned = append(a.Unassigned, b.demand)
		return
	}
	b.cost, b.vehicle, b.round = a.weights.Score(&a.Solution)-before, a.Carrier(b.demand, 0), len(a.changed)
	if allHaveBid && (len(a.estimates) == 0 || a.compare(estimate{demand: b.demand, cost: b.cost - minGain}, a.estimates[0]) <= 0) {
		a.changed = append(a.changed, a.Changed(nil)...)
		return
	}
	if a.Carrier(b.demand, 1) != none {
		b.vehicle = none
	}
	a.Rollback(savepoint)
	at, _ := slices.BinarySearchFunc(a.estimates, b, a.compare)
	a.estimates = slices.Insert(a.estimates, at, b)
}
