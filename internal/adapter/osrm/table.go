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
	// partial says that the server was not heard on every place.
	partial bool

	// serials counts the points ever fetched for this table and those before it.
	serials uint64
	// cells measures the table's memory.
	cells int
}

// place is a position with what the problem needs of it.
type place struct {
	position
	// visited is false where vehicles only start, so that no leg leads there.
	visited bool
	// firm says that a vehicle is there or must go there. Such a place cannot be
	// left out of a plan, so where roads fail it, estimates take over.
	firm bool
	// point is nil until the server has answered.
	*point
}

// point is what the server said of a position. It never changes, so one fleet's
// tables share it and a round copies no legs: the leg between two points is held
// by the one that was fetched later, at the slot of the other. A slot passes to a
// new point once its own has left the problem.
type point struct {
	serial uint64
	slot   int
	// offRoad says that the nearest road is too far off to stand for the position.
	offRoad bool
	// out holds the legs to earlier points, and in those from them. There is no
	// in for a point that was fetched when nothing visited it.
	out, in []cell
}

// cell is a leg in tenths of a metre and of a second, which is how OSRM rounds.
type cell struct{ decimetres, deciseconds uint32 }

var noWay = cell{math.MaxUint32, math.MaxUint32}

// newTable lays out a problem's places with the points that an earlier table has
// for them, and lists the places that have none.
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

// Index returns the number by which Leg knows a place of the problem, or -1.
func (t *Table) Index(lat, lon float64) int {
	if i, ok := t.index[positionAt(lat, lon)]; ok {
		return i
	}
	return -1
}

// Leg returns the way between two places, or +Inf twice where there is none.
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
	if a.lost() || b.lost() {
		return math.Inf(1), math.Inf(1), false
	}
	if a.onRoad() && b.onRoad() && b.visited {
		if c := between(a.point, b.point); *c != noWay {
			return float64(c.decimetres) / 10, float64(c.deciseconds) / 10, false
		} else if !a.firm || !b.firm {
			return math.Inf(1), math.Inf(1), false
		}
	}
	metres = a.metresTo(b.position) * t.detour
	return metres, metres * 3.6 / estimateKmh, true
}

func (p *place) onRoad() bool { return p.point != nil && !p.offRoad }
func (p *place) lost() bool   { return p.point != nil && p.offRoad && !p.firm }

// between finds the leg from one point on the road to another.
func between(from, to *point) *cell {
	if from.serial >= to.serial {
		return &from.out[to.slot]
	}
	return &to.in[from.slot]
}

// Mark sets Estimated on the plans that rest on estimates.
func (t *Table) Mark(p *model.Problem, r *model.Result) {
	for i := range r.Front {
		plan := &r.Front[i]
		plan.Estimated = t.partial
		for from, to := range drives(p, plan) {
			if _, _, estimated := t.leg(t.index[from], t.index[to]); estimated {
				plan.Estimated = true
				break
			}
		}
	}
}
