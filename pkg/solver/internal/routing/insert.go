package routing

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// Query says where to try inserting a demand.
type Query struct {
	// Vehicles may take the demand. The likeliest should come first.
	Vehicles []int32
	// Bound is the cost that an insertion must beat.
	Bound float64
	// MaxAttempts is how many insertions may fail propagation before the search ends.
	MaxAttempts int
	// Hubs may be used for up to MaxTransfers transfers.
	Hubs         []int32
	MaxTransfers int
	// Givers and Receivers, unless nil, replace Vehicles on the first and the last leg of a
	// journey with transfers.
	Givers, Receivers []int32
	// ForceTransfer takes a journey with a transfer even where a direct one is cheaper.
	ForceTransfer bool
	// TransferMargin is what a journey with transfers must save to be preferred.
	TransferMargin float64
}

// SetPrices sets what delay and time count for in later insertions.
func (e *Editor) SetPrices(prices Prices) {
	e.scanner.prices = prices
	e.bounds.salt = mix(mix(math.Float64bits(prices.Demand), math.Float64bits(prices.Site)), math.Float64bits(prices.Time))
}

// Insert puts a demand where it costs least, and reports whether it could.
func (e *Editor) Insert(demand int32, q *Query) bool {
	s := &e.scanner
	s.rejected = s.rejected[:0]
	start := e.firstLabel(demand)
	direct := e.cheapest(&start, q)
	if len(q.Hubs) > 0 && e.insertWithTransfers(&start, q, direct.cost-q.TransferMargin) {
		return true
	}
	for direct.vehicle != none {
		if e.apply(&start, direct.insertion) {
			return true
		}
		s.rejected = append(s.rejected, direct.insertion)
		if len(s.rejected) == q.MaxAttempts {
			break
		}
		direct = e.cheapest(&start, q)
	}
	// The bound that transfers had to beat came from an insertion that failed.
	return len(s.rejected) > 0 && len(q.Hubs) > 0 && e.insertWithTransfers(&start, q, q.Bound)
}

// cheapest returns the best insertion that takes a demand to its delivery on one vehicle. Its
// vehicle is none if nothing beats the bound.
func (e *Editor) cheapest(start *label, q *Query) candidate {
	s := &e.scanner
	e.setNextLeg(start, none)
	s.best, s.bound, s.collectAll = candidate{insertion: insertion{vehicle: none}, cost: q.Bound}, q.Bound, false
	if start.aboard != none || start.hub != none || e.bounds.rows == nil {
		e.scanNextLeg(start, q.Vehicles, 0)
		return s.best
	}
	row := e.bounds.row(start.demand)
	for _, vehicle := range q.Vehicles {
		known, hash := &row[int(vehicle)&(len(row)-1)], uint32((e.Hashes[vehicle]^e.bounds.salt)>>32)
		if known.hash == hash && float64(known.cost) >= s.bound || !e.available(vehicle) {
			continue
		}
		s.minCost = s.bound
		e.scan(vehicle, e.Routes[vehicle].Locked, 0)
		if e.journal.savedIn[vehicle] != e.journal.epoch {
			known.hash, known.cost = hash, float32(s.minCost)
		}
	}
	return s.best
}

// available reports whether a vehicle may carry the scanner's leg. Only one idle vehicle of
// each class is.
func (e *Editor) available(vehicle int32) bool {
	s := &e.scanner
	if e.Routes[vehicle].Idle() {
		seen := &s.classSeen[e.in.Vehicles[vehicle].Class]
		if *seen == s.pass {
			return false
		}
		*seen = s.pass
	}
	return s.demand.Allows(vehicle)
}

// apply makes an insertion of the scanner's leg, unless that proves infeasible.
func (e *Editor) apply(start *label, at insertion) bool {
	from, to := e.legStops(start, none)
	if route := &e.Routes[at.vehicle]; route.flags|e.scanner.flags == 0 && !route.Idle() && start.aboard == none && start.hub == none {
		e.insertPair(at, from, &to)
		return true
	}
	savepoint := e.savepoint()
	e.spliceLeg(at, from, &to)
	return e.updateOrRollback(savepoint)
}

func (e *Editor) spliceLeg(at insertion, from, to *instance.Stop) {
	e.splice(at.vehicle, int(at.unloadAfter), to)
	if from != nil {
		e.splice(at.vehicle, int(at.loadAfter), from)
	}
}

func (e *Editor) updateOrRollback(savepoint Savepoint) bool {
	if e.update() {
		return true
	}
	e.Rollback(savepoint)
	return false
}
