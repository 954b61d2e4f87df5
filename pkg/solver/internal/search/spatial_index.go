package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// spatialIndex holds items from west to east on a map on which none are further apart than
// they really are. A search for the nearest can then stop early on both sides.
type spatialIndex[T ~int32] []indexEntry[T]

type indexEntry[T ~int32] struct {
	instance.Projection
	item T
}

// newSpatialIndex returns the line of the numbers below n.
func newSpatialIndex[T ~int32](n int, at func(T) instance.Projection) spatialIndex[T] {
	l := make(spatialIndex[T], n)
	for item := range T(n) {
		l[item] = indexEntry[T]{at(item), item}
	}
	slices.SortFunc(l, func(a, b indexEntry[T]) int { return cmp.Compare(a.East, b.East) })
	return l
}

// nearest returns up to k items, by rising distance from something on the map.
// It passes over those at an infinite one.
func (l spatialIndex[T]) nearest(k int, at instance.Projection, distance func(T) float64) []T {
	found := nearestK[T]{make([]T, 0, k), make([]float64, 0, k), math.Inf(1)}
	east, _ := slices.BinarySearchFunc(l, at.East, func(m indexEntry[T], east float64) int { return cmp.Compare(m.East, east) })
	for west, more := east-1, true; more; west, east = west-1, east+1 {
		more = false
		for _, i := range [...]int{west, east} {
			if i < 0 || i >= len(l) || math.Abs(l[i].East-at.East) > found.worst {
				continue
			}
			more = true
			if x, y := l[i].East-at.East, l[i].North-at.North; x*x+y*y <= found.worst*found.worst {
				found.offer(l[i].item, distance(l[i].item))
			}
		}
	}
	return found.items
}

// nearestK keeps the nearest items that it is offered, as many as it has capacity for.
type nearestK[T any] struct {
	items     []T
	distances []float64
	// worst is the distance that an item must beat.
	worst float64
}

func (s *nearestK[T]) offer(item T, distance float64) {
	if distance >= s.worst {
		return
	}
	n := min(len(s.items)+1, cap(s.items))
	items, distances, i := s.items[:n], s.distances[:n], n-1
	for ; i > 0 && distances[i-1] >= distance; i-- {
		items[i], distances[i] = items[i-1], distances[i-1]
	}
	items[i], distances[i] = item, distance
	s.items, s.distances = items, distances
	if n == cap(items) {
		s.worst = distances[n-1]
	}
}
