package rebalance

import (
	"cmp"
	"math"
	"slices"
)

// Demand is a forecast, by zone.
type Demand struct {
	// Expected is the number of bookings within the horizon.
	Expected []float64
	// Distance is in any unit, and may be +Inf.
	Distance func(a, b int) float64
}

// Total returns the bookings that all zones expect.
func (d Demand) Total() (total float64) {
	for _, bookings := range d.Expected {
		total += bookings
	}
	return total
}

// Slots returns n zones that stand for the demand. It cuts the zones into compact groups of
// equal weight, and takes the medoid of each. A busy zone may be returned several times.
// A zone's weight is its bookings to the power of concentration.
func (d Demand) Slots(n int, concentration float64) []int {
	parts := make([]part, len(d.Expected))
	for zone, bookings := range d.Expected {
		parts[zone] = part{zone: zone, weight: math.Pow(bookings, concentration)}
	}
	s := slotter{distance: func(a, b int) float64 { return min(d.Distance(a, b), math.MaxFloat32) }}
	s.split(parts, n)
	return s.slots
}

// part is some or all of a zone's expected bookings.
type part struct {
	zone   int
	weight float64
	// along is its position on the axis of the current cut.
	along float64
}

type slotter struct {
	distance func(a, b int) float64
	slots    []int
}

// split gives some parts a number of slots by recursive bisection. The axis of a cut runs
// between two parts that are far apart, which needs no coordinates.
func (s *slotter) split(parts []part, slots int) {
	if slots == 0 || len(parts) == 0 {
		return
	}
	if slots == 1 {
		s.slots = append(s.slots, s.medoid(parts))
		return
	}
	a := s.farthest(parts, slices.MaxFunc(parts, byWeight).zone)
	b := s.farthest(parts, a)
	total := 0.0
	for i := range parts {
		p := &parts[i]
		toA, toB := s.distance(p.zone, a), s.distance(p.zone, b)
		p.along, total = toA*toA-toB*toB, total+p.weight
	}
	slices.SortStableFunc(parts, func(x, y part) int { return cmp.Compare(x.along, y.along) })
	at, missing := 0, total*float64(slots/2)/float64(slots)
	for ; at < len(parts)-1 && missing > parts[at].weight; at++ {
		missing -= parts[at].weight
	}
	near := slices.Clone(parts[:at+1])
	near[at].weight, parts[at].weight = missing, max(0, parts[at].weight-missing)
	s.split(near, slots/2)
	s.split(parts[at:], slots-slots/2)
}

func byWeight(a, b part) int { return cmp.Compare(a.weight, b.weight) }

// farthest weighs distances by bookings, so that a stray zone does not set the axis.
func (s *slotter) farthest(parts []part, from int) int {
	best, most := from, 0.0
	for _, p := range parts {
		if far := p.weight * s.distance(from, p.zone) * s.distance(from, p.zone); far > most {
			best, most = p.zone, far
		}
	}
	return best
}

// medoid returns the zone, of the busiest few, from which the bookings are nearest on average.
func (s *slotter) medoid(parts []part) int {
	const candidates = 32
	slices.SortStableFunc(parts, func(a, b part) int { return byWeight(b, a) })
	best, least := parts[0].zone, math.Inf(1)
	for _, candidate := range parts[:min(len(parts), candidates)] {
		sum := 0.0
		for _, p := range parts {
			sum += p.weight * s.distance(candidate.zone, p.zone)
		}
		if sum < least {
			best, least = candidate.zone, sum
		}
	}
	return best
}
