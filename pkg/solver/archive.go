package solver

import (
	"cmp"
	"slices"
	"sync"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/nsga"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
	"github.com/baton-dispatch/baton/pkg/solver/internal/search"
)

// archive holds the best front seen. The population alone would lose plans to crowding, and
// would miss candidates that are optimal under no weights.
type archive struct {
	in   *instance.Instance
	size int

	mutex sync.Mutex
	front []nsga.Member[*routing.Solution]
}

// newArchive gives a small problem a wide front. In a large one, each plan is costly to write,
// to cache and to warm-start from.
func newArchive(in *instance.Instance) *archive {
	return &archive{in: in, size: min(32, max(6, 4000/max(1, len(in.Demands))))}
}

// tolerance is a difference in metres or seconds that counts as none.
const tolerance = 1e-3

// objectives are the axes of the front. Cost includes the price of reassignments.
func objectives(s *routing.Solution) [5]float64 {
	demand, site := s.MaxDelays()
	return [5]float64{s.Cost + s.Penalty, demand, site, s.Delay, s.TimeCost}
}

func fitness(in *instance.Instance, s *routing.Solution) nsga.Fitness {
	measured := objectives(s)
	return nsga.Fitness{Unassigned: search.UnassignedRanks(nil, in, s.Unassigned), Objectives: measured[:]}
}

// add keeps a plan that will not change, unless one that is kept is as good in every way.
func (a *archive) add(s *routing.Solution) {
	a.consider(s, func(s *routing.Solution) *routing.Solution { return s })
}

// addCopy is add for a plan that a worker is about to change.
func (a *archive) addCopy(s *routing.Solution) { a.consider(s, (*routing.Solution).Clone) }

func (a *archive) consider(s *routing.Solution, hold func(*routing.Solution) *routing.Solution) {
	var buffer [16]int32
	measured := objectives(s)
	probe := nsga.Fitness{Unassigned: search.UnassignedRanks(buffer[:0], a.in, s.Unassigned), Objectives: measured[:]}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for i := range a.front {
		if weaklyDominates(&a.front[i].Fitness, &probe) {
			return
		}
	}
	fit := fitness(a.in, s)
	a.front = slices.DeleteFunc(a.front, func(kept nsga.Member[*routing.Solution]) bool { return weaklyDominates(&fit, &kept.Fitness) })
	a.front = append(a.front, nsga.Member[*routing.Solution]{Individual: hold(s), Fitness: fit})
	if len(a.front) > a.size {
		a.dropMostCrowded()
	}
}

// dropMostCrowded drops the most crowded plan that no policy would choose.
func (a *archive) dropMostCrowded() {
	choices := []*routing.Solution{a.best(search.Punctual), a.best(search.Cheapest), a.best(search.Weighted), a.best(a.balancedWeights())}
	nsga.Survive(a.front, a.size)
	i := len(a.front) - 1
	for slices.Contains(choices, a.front[i].Individual) {
		i--
	}
	a.front = slices.Delete(a.front, i, i+1)
}

// weaklyDominates reports whether one plan serves more than another, or as much and is no worse.
func weaklyDominates(f, g *nsga.Fitness) bool {
	if order := slices.Compare(f.Unassigned, g.Unassigned); order != 0 {
		return order < 0
	}
	for k, x := range f.Objectives {
		if x > g.Objectives[k]+tolerance {
			return false
		}
	}
	return true
}

// best returns the plan with the lowest score.
func (a *archive) best(weights search.Weights) *routing.Solution {
	return slices.MinFunc(a.front, func(x, y nsga.Member[*routing.Solution]) int {
		return cmp.Compare(weights.Score(x.Individual), weights.Score(y.Individual))
	}).Individual
}

// balancedWeights returns the weights under which the front's ranges of cost and of
// delay count the same.
func (a *archive) balancedWeights() search.Weights {
	punctual, cheapest := a.best(search.Punctual), a.best(search.Cheapest)
	if punctual == cheapest || cheapest.Delay <= punctual.Delay {
		return search.Punctual
	}
	cost := search.Weights{Time: 1}
	return search.Weights{Time: 1, Delay: (cost.Score(punctual) - cost.Score(cheapest)) / (cheapest.Delay - punctual.Delay)}
}

// plans writes out the front.
func (a *archive) plans(s *session) []model.Plan {
	plans := make([]model.Plan, len(a.front))
	for i := range a.front {
		plans[i] = s.plan(a.front[i].Individual.Schedule())
	}
	return plans
}
