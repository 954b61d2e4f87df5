package search

import (
	"cmp"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// spatialIndex sorts items from west to east on a projection that never overstates a distance.
// A nearest-neighbour search can then stop early on both sides.
type spatialIndex[T ~int32] []indexEntry[T]

type indexEntry[T ~int32] struct {
	instance.Projection
	// from and to are the item's time window in metres, if it has one.
	from, to float64
	item     T
}

// newSpatialIndex indexes the numbers below n.
func newSpatialIndex[T ~int32](n int, at func(T) instance.Projection) spatialIndex[T] {
	index := make(spatialIndex[T], n)
	for item := range T(n) {
		index[item] = indexEntry[T]{Projection: at(item), item: item}
	}
	slices.SortFunc(index, func(a, b indexEntry[T]) int { return cmp.Compare(a.East, b.East) })
	return index
}

// nearest returns up to k items by rising distance from a point. It skips those at an infinite
// distance.
func (index spatialIndex[T]) nearest(k int, at instance.Projection, distance func(T) float64) []T {
	return index.nearestInTime(k, at, 0, 0, distance)
}

// nearestInTime is nearest for a distance that includes the gap between a window and the item's.
// The gap rules out most items before their distance is asked for.
func (index spatialIndex[T]) nearestInTime(k int, at instance.Projection, from, to float64, distance func(T) float64) []T {
	found := nearestK[T]{make([]T, 0, k), make([]float64, 0, k), math.Inf(1)}
	east, _ := slices.BinarySearchFunc(index, at.East, func(m indexEntry[T], east float64) int { return cmp.Compare(m.East, east) })
	for west, more := east-1, true; more; west, east = west-1, east+1 {
		more = false
		for _, i := range [...]int{west, east} {
			if i < 0 || i >= len(index) || math.Abs(index[i].East-at.East) > found.worst {
				continue
			}
			more = true
			entry := &index[i]
			x, y, reach := entry.East-at.East, entry.North-at.North, found.worst-windowGap(from, to, entry.from, entry.to)
			if x*x+y*y <= reach*math.Abs(reach) {
				found.offer(entry.item, distance(entry.item))
			}
		}
	}
	return found.items
}

// windowGap returns how far apart two finite windows lie. x+|x| is twice x or zero, with no
// branch to mispredict.
func windowGap(from, to, otherFrom, otherTo float64) float64 {
	after, before := otherFrom-to, from-otherTo
	return ((after + math.Abs(after)) + (before + math.Abs(before))) / 2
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
