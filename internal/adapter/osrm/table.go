package osrm

import (
	"math"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Table is the roads between one problem's places. It implements [model.Roads]. Its answers never
// change, so a fetch returns a new table.
type Table struct {
	layout
	cache    *Cache
	revision uint32
	rate     rate
	// plain is the rate while the cache knows few legs.
	plain rate

	urgency Urgency
	made    time.Time
	// frozen says that the cache is the table's alone and complete, and so needs no lock. partial
	// says that some of such a table could not be fetched.
	frozen, partial bool
}

// source says where a leg's figures come from. A later one is less sure.
type source int

const (
	fromServer source = iota
	// noRoad is an estimate for a drive that must be made, and that the server cannot give.
	noRoad
	// provisional is an estimate for a leg that has not been fetched.
	provisional
)

// Table returns what the cache knows of a valid problem's legs. It asks the server nothing.
func (c *Cache) Table(p *model.Problem, urgency Urgency) *Table {
	t := &Table{layout: layoutOf(p), cache: c, plain: plainRate(&p.Travel), urgency: urgency, made: time.Now()}
	c.mu.Lock()
	c.tables++
	for i, at := range t.positions {
		c.attach(&t.places[i], at)
	}
	c.mu.Unlock()
	return t.latest()
}

// latest returns the table with all that the cache knows now.
func (t *Table) latest() *Table {
	t.cache.mu.RLock()
	defer t.cache.mu.RUnlock()
	next := *t
	next.revision, next.rate = t.cache.revision, t.cache.sample.rate(t.plain)
	return &next
}

// Cache returns the cache that the table reads.
func (t *Table) Cache() *Cache { return t.cache }

// Index returns a place's index for Leg, or -1.
func (t *Table) Index(lat, lon float64) int {
	if i, ok := t.index[positionAt(lat, lon)]; ok {
		return i
	}
	return -1
}

// Leg returns the distance and time between two places. Both are +Inf if there is no route.
func (t *Table) Leg(from, to int) (metres, seconds float64) {
	metres, seconds, _ = t.leg(from, to)
	return metres, seconds
}

func (t *Table) leg(from, to int) (metres, seconds float64, _ source) {
	if from < 0 || to < 0 {
		return math.Inf(1), math.Inf(1), fromServer
	}
	if from == to {
		return 0, 0, fromServer
	}
	if !t.frozen {
		t.cache.mu.RLock()
		defer t.cache.mu.RUnlock()
	}
	a, b := &t.places[from], &t.places[to]
	switch {
	case t.offRoad(a.point) && !a.mandatory, t.offRoad(b.point) && !b.mandatory:
		return math.Inf(1), math.Inf(1), fromServer
	case t.offRoad(a.point), t.offRoad(b.point), t.cache.client.server == nil:
		return t.estimate(a, b, noRoad)
	}
	if leg := a.legTo(b.point); t.sees(leg.revision) {
		return t.read(a, b, leg)
	}
	return t.estimateFromEarlier(a, b)
}

// read returns a fetched leg. A vehicle cannot be let off its own work for want of a route.
func (t *Table) read(a, b *place, leg cell) (metres, seconds float64, _ source) {
	switch {
	case leg.decimetres != noRoute:
		return float64(leg.decimetres) / 10, float64(leg.deciseconds) / 10, fromServer
	case mustDrive(a, b):
		return t.estimate(a, b, noRoad)
	default:
		return math.Inf(1), math.Inf(1), fromServer
	}
}

func (t *Table) sees(revision uint32) bool { return revision != 0 && revision <= t.revision }
func (t *Table) offRoad(p *point) bool     { return t.sees(p.offRoadAt) }

// leastSure returns the least sure source among some legs.
func (t *Table) leastSure(legs []pair) (worst source) {
	for _, l := range legs {
		_, _, s := t.leg(l.from, l.to)
		worst = max(worst, s)
	}
	return worst
}

// Provisional lists the vehicles whose routes rest on legs that have not been fetched.
func (t *Table) Provisional(plan *model.Plan) (vehicles []string) {
	for i := range plan.Routes {
		if route := &plan.Routes[i]; t.leastSure(t.neededBy(route)) == provisional {
			vehicles = append(vehicles, route.Vehicle)
		}
	}
	return vehicles
}

// Estimated reports whether a plan uses an estimated leg, or was made from a partial table.
func (t *Table) Estimated(p *model.Problem, plan *model.Plan) bool {
	return t.partial || t.leastSure(t.drivenBy(p, plan)) != fromServer
}

// MarkEstimated sets Estimated on each plan of a result.
func (t *Table) MarkEstimated(p *model.Problem, r *model.Result) {
	for i := range r.Front {
		r.Front[i].Estimated = t.Estimated(p, &r.Front[i])
	}
}
