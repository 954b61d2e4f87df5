package solver

import (
	"cmp"
	"maps"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/search"
)

const (
	// maxMembers bounds the plans that a memory holds beside the incumbent.
	maxMembers = 5
	// A vehicle that has been in none of the last forgetAfter solves is forgotten. That is
	// looked at once in forgetEvery solves.
	forgetAfter, forgetEvery = 1024, 64
)

// Memory is what [Hybrid] keeps between the solves of one fleet: a small population, a pool of
// routes, and what each part of the method has lately gained. A solve may hold any subset of the
// fleet's vehicles, and changes only what is remembered of those. Nothing in a memory is
// trusted: what no longer fits a problem is left out or repaired.
//
// One solve at a time may use a memory, and its methods must be called between solves.
type Memory struct {
	solves int
	// incumbent has a route, perhaps empty, for every known vehicle.
	incumbent routeSet
	members   []*member
	// pool has other routes that each vehicle has had, for set partitioning.
	pool map[string][][]model.Step
	// populationYield and highsYield set those parts' shares of a solve.
	populationYield, highsYield yield
	settling                    settling
	// highsCredit is the search time that HiGHS has been granted and has not used, in seconds.
	highsCredit float64
}

// member is a remembered plan. It holds only the routes in which it differs from the incumbent,
// so elsewhere it follows that plan's improvements.
type member struct {
	// weights are zero for an outline that no solve has yet given any.
	weights search.Weights
	routes  routeSet
}

// routeSet holds routes by vehicle id.
type routeSet map[string]storedRoute

type storedRoute struct {
	steps []model.Step
	// solve numbers the solve that stored it.
	solve int
}

// NewMemory returns a memory whose population starts from an earlier front, its chosen plan
// first. The front is nil for a cold start. It is copied.
func NewMemory(front []model.Outline) *Memory {
	m := &Memory{incumbent: routeSet{}}
	for i, outline := range front[:min(len(front), 1+maxMembers)] {
		routes := routeSet{}
		for vehicle, steps := range outline {
			steps = slices.Clone(steps)
			for k := range steps {
				steps[k].Locked = false
			}
			routes[vehicle] = storedRoute{steps: steps}
		}
		if i == 0 {
			m.incumbent = routes
			continue
		}
		maps.DeleteFunc(routes, func(vehicle string, route storedRoute) bool {
			return slices.Equal(route.steps, m.incumbent[vehicle].steps)
		})
		m.members = append(m.members, &member{routes: routes})
	}
	return m
}

// Outlines returns a copy of the population, best first, for a later [NewMemory]. Each outline
// covers all vehicles that the memory knows, as they were when each was last searched. It is
// nil if the memory knows none.
func (m *Memory) Outlines() []model.Outline {
	if len(m.incumbent) == 0 {
		return nil
	}
	outlines := []model.Outline{m.incumbent.over(nil)}
	for _, member := range m.members {
		outlines = append(outlines, member.routes.over(outlines[0]))
	}
	return outlines
}

// over returns a copy of the routes, with those of a base for the other vehicles. A step that
// is on several routes stays on the one that was stored last.
func (routes routeSet) over(base model.Outline) model.Outline {
	latest := map[model.Step]int{}
	for _, route := range routes {
		for _, step := range route.steps {
			latest[step] = max(latest[step], route.solve+1)
		}
	}
	outline := make(model.Outline, max(len(routes), len(base)))
	put := func(vehicle string, steps []model.Step, stamp int) {
		outline[vehicle] = slices.DeleteFunc(append([]model.Step{}, steps...), func(s model.Step) bool { return latest[s] > stamp })
	}
	for vehicle, steps := range base {
		put(vehicle, steps, 0)
	}
	for vehicle, route := range routes {
		put(vehicle, route.steps, route.solve+1)
	}
	return outline
}

// begin counts a solve, and now and then forgets the vehicles that are long gone.
func (m *Memory) begin() {
	if m.incumbent == nil {
		m.incumbent = routeSet{}
	}
	if m.pool == nil {
		m.pool = map[string][][]model.Step{}
	}
	m.solves++
	if m.solves%forgetEvery != 0 {
		return
	}
	old := func(_ string, route storedRoute) bool { return m.solves-route.solve > forgetAfter }
	maps.DeleteFunc(m.incumbent, old)
	for _, member := range m.members {
		maps.DeleteFunc(member.routes, old)
	}
	maps.DeleteFunc(m.pool, func(vehicle string, _ [][]model.Step) bool {
		_, known := m.incumbent[vehicle]
		return !known
	})
}

// keepMembers makes sure of a member for each of some weights. One that is missing takes the
// routes of a member that has no weights yet or, if there is no room, replaces the first that
// is not wanted. The wanted members then come first, in that order.
func (m *Memory) keepMembers(wanted []search.Weights) {
	unwanted := func(member *member) bool { return !slices.Contains(wanted, member.weights) }
	m.members = slices.DeleteFunc(m.members, func(member *member) bool { return unwanted(member) && len(member.routes) == 0 })
	for _, weights := range wanted {
		if m.indexOf(weights) >= 0 {
			continue
		}
		i := m.indexOf(search.Weights{})
		if i < 0 && len(m.members) == maxMembers {
			i = slices.IndexFunc(m.members, unwanted)
		}
		if i < 0 {
			i, m.members = len(m.members), append(m.members, &member{routes: routeSet{}})
		}
		m.members[i].weights = weights
	}
	slices.SortStableFunc(m.members, func(a, b *member) int {
		return cmp.Compare(uint(slices.Index(wanted, a.weights)), uint(slices.Index(wanted, b.weights)))
	})
}

func (m *Memory) indexOf(weights search.Weights) int {
	return slices.IndexFunc(m.members, func(member *member) bool { return member.weights == weights })
}
