package instance

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// OpenEnd is the place where a route with no end finishes. The arc to it from any place has no
// length.
const OpenEnd = 0

// Arc is the way from one place to another. Both fields are +Inf where there is none.
// [Vehicle.Cost] and [Vehicle.Seconds] say what it means for a vehicle.
type Arc struct{ Cost, Time float64 }

// VisitCost is added to the length of every arc between two different places to give its
// cost. Of two routes of equal length, the one that visits fewer places is then cheaper.
const VisitCost = 0.005

// Travel gives the arcs between an instance's places. Until [Instance.PrecomputeMatrix] is called it
// computes each on demand, so a short solve pays only for the arcs that it uses.
type Travel struct {
	source *model.Travel
	// points are the places in the plane, or on the unit sphere. A matrix has none.
	points []point
	// rows are the places as their matrix or roads know them. The geometric models have none.
	rows []int
	// profiles are those whose roads it takes. With several, each arc has the best of all.
	profiles []model.Profile
	places   []model.Place
	// returnCosts gives, by place, the cost of the arc to OpenEnd.
	returnCosts []float64
	// scale turns half the angle between two points on the sphere into metres.
	scale float64
	// out holds the arcs from each place in turn, and in those to each.
	out, in []Arc
}

type point struct{ x, y, z float64 }

func newTravel(source *model.Travel, places int) *Travel {
	t := &Travel{source: source, places: make([]model.Place, 1, places+1), returnCosts: make([]float64, 1, places+1)}
	switch source.Model {
	case model.MatrixModel:
		t.rows = make([]int, 1, places+1)
	case model.OSRM, model.RoadsModel:
		t.rows, t.points, t.scale = make([]int, 1, places+1), make([]point, 1, places+1), 2*model.EarthRadiusM
	case model.Euclidean:
		t.points = make([]point, 1, places+1)
	default:
		t.points = make([]point, 1, places+1)
		t.scale = 2 * model.EarthRadiusM * source.DetourFactor()
	}
	return t
}

// add gives a place its index. site is its row, should travel be by matrix.
func (t *Travel) add(place model.Place, site int) int32 {
	switch t.source.Model {
	case model.MatrixModel:
		t.rows = append(t.rows, site)
	case model.Euclidean:
		t.points = append(t.points, point{x: *place.X, y: *place.Y})
	case model.OSRM, model.RoadsModel:
		t.rows = append(t.rows, t.source.Roads.Index(*place.Lat, *place.Lon))
		fallthrough
	default:
		sinLat, cosLat := math.Sincos(*place.Lat * math.Pi / 180)
		sinLon, cosLon := math.Sincos(*place.Lon * math.Pi / 180)
		t.points = append(t.points, point{cosLat * cosLon, cosLat * sinLon, sinLat})
	}
	t.places, t.returnCosts = append(t.places, place), append(t.returnCosts, 0)
	return int32(len(t.places) - 1)
}

// Places counts the places, OpenEnd included.
func (t *Travel) Places() int { return len(t.places) }

// Geometric reports whether arcs are symmetric and obey the triangle inequality.
func (t *Travel) Geometric() bool { return t.rows == nil }

// Arc returns the way between two places.
func (t *Travel) Arc(from, to int32) Arc {
	if t.out != nil {
		return t.out[int(from)*len(t.places)+int(to)]
	}
	return t.compute(from, to)
}

// Lengths gives the length of the way from one place to each of some others, closely enough to
// rank them. On the sphere it is that of the chord. None of the places may be OpenEnd.
func (t *Travel) Lengths(from int32, to []int32, lengths []float32) {
	if t.points == nil {
		for i, place := range to {
			lengths[i] = float32(min(Unbounded, t.Arc(from, place).Cost))
		}
		return
	}
	a, scale := t.points[from], float32(1)
	if t.scale > 0 {
		scale = float32(t.scale / 2)
	}
	for i, place := range to {
		b := &t.points[place]
		dx, dy, dz := a.x-b.x, a.y-b.y, a.z-b.z
		lengths[i] = scale * float32(math.Sqrt(float64(float32(dx*dx+dy*dy+dz*dz))))
	}
}

// Projection is a place on a flat map, in metres.
type Projection struct{ East, North float64 }

// Project maps a place so that no way between two places is shorter than the straight
// line between their projections, but for a road's distance from its place. Under a matrix, all
// are at the origin.
func (t *Travel) Project(place int32) Projection {
	if t.points == nil {
		return Projection{}
	}
	p := &t.points[place]
	if t.scale == 0 {
		return Projection{p.x, p.y}
	}
	// The map touches the sphere at the first place.
	touch := &t.points[1]
	sin, cos := math.Sincos(*t.places[1].Lon * math.Pi / 180)
	east, north := p.y*cos-p.x*sin, p.z*(touch.x*cos+touch.y*sin)-touch.z*(p.x*cos+p.y*sin)
	return Projection{east * t.scale / 2, north * t.scale / 2}
}

// Metres returns the length of the way between two places.
func (t *Travel) Metres(from, to int32) float64 {
	if from == OpenEnd || to == OpenEnd {
		return 0
	}
	return max(0, t.Arc(from, to).Cost-VisitCost)
}

func newArc(metres, time float64) Arc {
	if metres > 0 {
		metres += VisitCost
	}
	return Arc{metres, time}
}

func (t *Travel) compute(from, to int32) Arc {
	if from == OpenEnd || to == OpenEnd {
		return Arc{Cost: t.returnCosts[max(from, to)]}
	}
	if t.rows != nil {
		return t.lookUp(t.rows[from], t.rows[to])
	}
	a, b := &t.points[from], &t.points[to]
	dx, dy, dz := a.x-b.x, a.y-b.y, a.z-b.z
	metres := math.Sqrt(dx*dx + dy*dy + dz*dz)
	if t.scale > 0 {
		metres = t.scale * arcsine(metres/2)
	}
	return newArc(metres, metres)
}

// arcsine uses its series up to about 250 km, where that is right to 0.1 mm.
func arcsine(x float64) float64 {
	if x > 0.02 {
		return math.Asin(min(x, 1))
	}
	square := x * x
	return x * (1 + square*(1.0/6+square*(3.0/40)))
}

func (t *Travel) lookUp(from, to int) Arc {
	var metres, seconds float64
	if t.source.Model != model.MatrixModel {
		metres, seconds = t.roadLeg(from, to)
	} else {
		metres, seconds = t.source.DistancesM[from][to], t.source.DurationsS[from][to]
	}
	if math.IsInf(metres+seconds, 1) {
		return Arc{math.Inf(1), math.Inf(1)}
	}
	return newArc(metres, seconds)
}

func (t *Travel) precomputeMatrix() {
	n := len(t.places)
	out := make([]Arc, n*n)
	in := out
	if !t.Geometric() {
		in = make([]Arc, n*n)
	}
	for from := range n {
		for to := range n {
			out[from*n+to] = t.compute(int32(from), int32(to))
			if !t.Geometric() {
				in[to*n+from] = out[from*n+to]
			}
		}
	}
	t.out, t.in = out, in
}

// HasMatrix reports whether Rows may be called.
func (t *Travel) HasMatrix() bool { return t.out != nil }

// Rows returns the arcs to a place and from it, indexed by the place at the other end.
func (t *Travel) Rows(place int32) (to, from []Arc) {
	n := len(t.places)
	first := int(place) * n
	return t.in[first : first+n], t.out[first : first+n]
}
