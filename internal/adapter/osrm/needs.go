package osrm

// This file chooses the legs that each kind of work fetches. Each function returns a table that can
// be used, and an error that says why it still lacks some of them.

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// pairsPerRequest trades requests against waste. OSRM gives only whole tables, so single legs
	// come as the diagonal of one.
	pairsPerRequest = 10
	// minStartLegs is how many legs from vehicles' positions a search may fetch, however few its places.
	minStartLegs = 1000
)

// block is the legs from each of some places to each of some others.
type block struct{ from, to []int }

// FetchForInsertion fetches the legs of the plans in force, and those to and from the demands that
// are on no route. For one booking these are a few for each place.
func (t *Table) FetchForInsertion(ctx context.Context) (*Table, error) {
	unplanned := t.placesWhere(func(p *place) bool { return p.unplanned })
	singles := slices.Concat(t.inForce, slices.Collect(maps.Values(t.direct)))
	singles = slices.DeleteFunc(singles, func(l pair) bool { return t.places[l.from].unplanned || t.places[l.to].unplanned })
	return t.fetch(ctx, slices.Concat(
		t.lackingIn(block{t.placesWhere(func(p *place) bool { return !p.unplanned && (p.visited || p.starters != nil) }), unplanned}),
		t.lackingIn(block{unplanned, t.placesWhere(func(p *place) bool { return p.visited })}),
		t.lackingAmong(singles)))
}

// FetchForSearch fetches the legs between all stops, which stay good. Those from the vehicles'
// positions soon go out of date, so it fetches only some.
func (t *Table) FetchForSearch(ctx context.Context) (*Table, error) {
	stops := t.placesWhere(func(p *place) bool { return p.visited })
	return t.fetch(ctx, slices.Concat(t.lackingIn(block{stops, stops}), t.lackingIn(block{t.startsWorthFetching(stops), stops})))
}

// FetchRoutes fetches what some routes of the table's problem need.
func (t *Table) FetchRoutes(ctx context.Context, routes []model.Route) (*Table, error) {
	var legs []pair
	for i := range routes {
		legs = append(legs, t.neededBy(&routes[i])...)
	}
	return t.fetch(ctx, t.lackingAmong(legs))
}

// startsWorthFetching returns all the vehicles' positions if they lack few legs. Otherwise it returns
// some idle vehicles', which will stay where they are.
func (t *Table) startsWorthFetching(stops []int) []int {
	starts := t.placesWhere(func(p *place) bool { return !p.visited && len(p.starters) > 0 })
	budget, total, lacking := max(minStartLegs, 2*len(t.places)), 0, map[int]int{}
	for _, i := range starts {
		lacking[i] = len(t.lackingFrom(i, stops))
		total += lacking[i]
	}
	if total <= budget {
		return starts
	}
	starts = slices.DeleteFunc(starts, func(i int) bool { return t.places[i].uses[0].role != idleStart })
	slices.SortStableFunc(starts, func(a, b int) int { return cmp.Compare(lacking[a], lacking[b]) })
	for n, i := range starts {
		if budget -= lacking[i]; budget < 0 {
			return starts[:n]
		}
	}
	return starts
}

// lackingFrom returns the destinations whose legs from a place the server has yet to give.
func (t *Table) lackingFrom(from int, destinations []int) (lacking []int) {
	t.cache.mu.RLock()
	defer t.cache.mu.RUnlock()
	a := t.places[from].point
	for _, to := range destinations {
		if b := t.places[to].point; to != from && a.offRoadAt == 0 && b.offRoadAt == 0 && a.legTo(b).revision == 0 {
			lacking = append(lacking, to)
		}
	}
	return lacking
}

// lackingIn covers what a block lacks with two smaller ones. A new place lacks most of its legs,
// and an old one lacks only those to the new places.
func (t *Table) lackingIn(wanted block) []block {
	blocks, included := make([]block, 2), [2][]bool{make([]bool, len(t.places)), make([]bool, len(t.places))}
	for _, from := range wanted.from {
		lacking := t.lackingFrom(from, wanted.to)
		if len(lacking) == 0 {
			continue
		}
		k := 2 * len(lacking) / (len(wanted.to) + 1)
		blocks[k].from = append(blocks[k].from, from)
		for _, to := range lacking {
			if !included[k][to] {
				included[k][to], blocks[k].to = true, append(blocks[k].to, to)
			}
		}
	}
	return blocks
}

// lackingAmong covers the single legs that are lacking.
func (t *Table) lackingAmong(legs []pair) (blocks []block) {
	seen := map[pair]bool{}
	legs = slices.DeleteFunc(legs, func(l pair) bool {
		repeated := seen[l]
		seen[l] = true
		return repeated || t.lackingFrom(l.from, []int{l.to}) == nil
	})
	for some := range slices.Chunk(legs, pairsPerRequest) {
		var b block
		for _, l := range some {
			b.from, b.to = append(b.from, l.from), append(b.to, l.to)
		}
		blocks = append(blocks, b)
	}
	return blocks
}
