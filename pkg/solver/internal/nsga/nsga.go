// Package nsga is the selection of NSGA-II (Deb, Pratap, Agarwal and Meyarivan,
// 2002): non-dominated sorting, crowding and binary tournaments.
package nsga

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// Fitness is what selection knows of an individual. Less is better throughout.
type Fitness struct {
	// Unassigned lists the ranks of the unassigned demands, highest first. It is compared
	// lexicographically, before the objectives.
	Unassigned []int32
	Objectives []float64
}

// Dominates reports whether f serves more than g, or serves as much and is
// better on one objective and worse on none.
func (f Fitness) Dominates(g Fitness) bool {
	if order := slices.Compare(f.Unassigned, g.Unassigned); order != 0 {
		return order < 0
	}
	better := false
	for k, x := range f.Objectives {
		if x > g.Objectives[k] {
			return false
		}
		better = better || x < g.Objectives[k]
	}
	return better
}

// Member is an individual with its standing in a population.
type Member[T any] struct {
	Individual T
	Fitness    Fitness
	// Rank is 0 on the first front, 1 on the front behind it, and so on.
	Rank int
	// Crowding is the crowding distance: +Inf at an extreme of the front.
	Crowding float64
}

// compare is the crowded comparison: the lower rank, then the more room.
func compare[T any](a, b Member[T]) int {
	return cmp.Or(cmp.Compare(a.Rank, b.Rank), cmp.Compare(b.Crowding, a.Crowding))
}

// Survive ranks the members in place, best first, and returns at most size of them.
func Survive[T any](members []Member[T], size int) []Member[T] {
	for rank, rest := 0, members; len(rest) > 0; rank++ {
		front := rest[:partitionNonDominated(rest)]
		for i := range front {
			front[i].Rank = rank
		}
		assignCrowding(front)
		rest = rest[len(front):]
	}
	slices.SortStableFunc(members, compare)
	return members[:min(size, len(members))]
}

// partitionNonDominated moves the members that no other dominates to the head, and counts them.
func partitionNonDominated[T any](members []Member[T]) int {
	n := 0
	for i := range members {
		if !slices.ContainsFunc(members, func(m Member[T]) bool { return m.Fitness.Dominates(members[i].Fitness) }) {
			members[n], members[i] = members[i], members[n]
			n++
		}
	}
	return n
}

// assignCrowding sums, over the objectives, the gap between each member's two neighbours
// as a share of the front's range.
func assignCrowding[T any](front []Member[T]) {
	for i := range front {
		front[i].Crowding = 0
	}
	for k := range front[0].Fitness.Objectives {
		slices.SortStableFunc(front, func(a, b Member[T]) int {
			return cmp.Compare(a.Fitness.Objectives[k], b.Fitness.Objectives[k])
		})
		at, last := func(i int) float64 { return front[i].Fitness.Objectives[k] }, len(front)-1
		if span := at(last) - at(0); span > 0 {
			front[0].Crowding, front[last].Crowding = math.Inf(1), math.Inf(1)
			for i := 1; i < last; i++ {
				front[i].Crowding += (at(i+1) - at(i-1)) / span
			}
		}
	}
}

// Tournament draws two members of a ranked population and returns the better.
func Tournament[T any](members []Member[T], random *rand.Rand) Member[T] {
	a, b := members[random.IntN(len(members))], members[random.IntN(len(members))]
	if compare(b, a) < 0 {
		return b
	}
	return a
}
