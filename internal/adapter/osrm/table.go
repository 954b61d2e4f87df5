package osrm

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// estimateKmh is the speed of an estimated leg, before a vehicle's speed_factor.
const estimateKmh = 30

// Table is the roads between one problem's places. It implements [model.Roads].
type Table struct {
	places []place
	index  map[position]int
	detour float64
	// partial is true if some places could not be fetched.
	partial bool

	// serials counts the points fetched for this table and its predecessors.
	serials uint64
	// cells measures the table's memory.
	cells int
}

// place is a position and its role in the problem.
type place struct {
	position position
	// visited is false where vehicles only start, so that no leg leads there.
	visited bool
	// mandatory is true if a vehicle is at the place or must go there. A plan cannot avoid it,
	// so its legs are estimated when OSRM has no route.
	mandatory bool
	// point is nil until the server has answered.
	*point
}

// point holds the fetched legs of a position. It is immutable, so a fleet's successive tables
// share it and a round copies no legs. The leg between two points is stored in the one fetched
// later, indexed by the other's slot. A slot is reused once its point has left the problem.
type point struct {
	serial uint64
	slot   int
	// offRoad is true if the nearest road is beyond the snap distance.
	offRoad bool
	// out holds the legs to earlier points, and in the legs from them. in is nil for a point
	// that was fetched while nothing visited it.
	out, in []cell
}

// cell is a leg in tenths of a metre and of a second, which is how OSRM rounds.
type cell struct{ decimetres, deciseconds uint32 }

var noRoute = cell{math.MaxUint32, math.MaxUint32}

// newTable creates a table for a problem's places, reusing the points of an earlier table. It
// also returns the places that still have to be fetched.
func newTable(p *model.Problem, earlier *Table) (t *Table, missing []int) {
	t = &Table{detour: p.Travel.DetourFactor(), serials: earlier.serials}
	t.places, t.index = placesOf(p)
	for i := range t.places {
		at := &t.places[i]
		if j, ok := earlier.index[at.position]; ok {
			if known := earlier.places[j].point; known != nil && (known.offRoad || known.in != nil || !at.visited) {
				t.set(i, known)
				continue
			}
		}
		missing = append(missing, i)
	}
	return t, missing
}

func (t *Table) set(place int, p *point) {
	t.places[place].point = p
	t.cells += len(p.out) + len(p.in)
}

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

func (t *Table) leg(from, to int) (metres, seconds float64, estimated bool) {
	if from < 0 || to < 0 {
		return math.Inf(1), math.Inf(1), false
	}
	if from == to {
		return 0, 0, false
	}
	a, b := &t.places[from], &t.places[to]
	if a.unreachable() || b.unreachable() {
		return math.Inf(1), math.Inf(1), false
	}
	if a.onRoad() && b.onRoad() && b.visited {
		if c := cellBetween(a.point, b.point); *c != noRoute {
			return float64(c.decimetres) / 10, float64(c.deciseconds) / 10, false
		} else if !a.mandatory || !b.mandatory {
			return math.Inf(1), math.Inf(1), false
		}
	}
	metres = a.position.metresTo(b.position) * t.detour
	return metres, metres * 3.6 / estimateKmh, true
}

func (p *place) onRoad() bool      { return p.point != nil && !p.offRoad }
func (p *place) unreachable() bool { return p.point != nil && p.offRoad && !p.mandatory }

// cellBetween finds the leg from one point on the road to another.
func cellBetween(from, to *point) *cell {
	if from.serial >= to.serial {
		return &from.out[to.slot]
	}
	return &to.in[from.slot]
}

// MarkEstimated sets Estimated on each plan that uses an estimated leg, and on all plans if the table
// is partial.
func (t *Table) MarkEstimated(p *model.Problem, r *model.Result) {
	for i := range r.Front {
		plan := &r.Front[i]
		plan.Estimated = t.partial
		for from, to := range planLegs(p, plan) {
			if _, _, estimated := t.leg(t.index[from], t.index[to]); estimated {
				plan.Estimated = true
				break
			}
		}
	}
}
