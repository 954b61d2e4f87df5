// Package solver plans a fleet.
//
// [Solve] first makes one plan: it takes the work that vehicles already have, or
// an earlier front if that is better, and inserts what is new. That is the whole
// of [Insertion]. [Hybrid] goes on to evolve a population from it; hybrid.go has
// the method on one page, and resident.go has its form for the repeated short solves
// of a live fleet, which share a [Memory].
package solver

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/milp"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
	"github.com/baton-dispatch/baton/pkg/solver/internal/schedule"
	"github.com/baton-dispatch/baton/pkg/solver/internal/search"
)

// ErrTooLarge is wrapped by the error of a method that cannot take on a problem of its size.
var ErrTooLarge = errors.New("problem too large")

// session is one solve.
type session struct {
	in      *instance.Instance
	options Options
	stats   model.Stats
	// deadline is zero when only iterations bound the solve.
	deadline time.Time

	neighbours *search.Neighbours
	lns        *search.LNS
	// weights stand for the problem's policy.
	weights search.Weights
	// committed is the plan of the demands that cannot be left out.
	committed *routing.Solution
	// newDemands are the demands that the first plan added to an earlier one.
	newDemands []int32
}

// Solve plans a valid problem, which it does not change. When ctx ends it
// returns the best front found so far, and no error; [Options.Time] says what becomes of a
// first plan that is not finished by then. Work that can be neither
// done nor refused is reported as [model.Errors].
func Solve(ctx context.Context, problem *model.Problem, options Options) (*model.Result, error) {
	if err := checkSize(problem, options.Method); err != nil {
		return nil, err
	}
	s, err := newSession(ctx, problem, options)
	if err != nil {
		return nil, err
	}
	if method := s.options.Method; method == Paper || method == Exact {
		if err := milp.CheckSupported(s.in); err != nil {
			return nil, fmt.Errorf("method %s: %w; use method %s", method, err, Hybrid)
		}
	}
	var plans []model.Plan
	switch s.options.Method {
	case Insertion:
		plans = []model.Plan{s.plan(s.firstPlan(nil).Schedule())}
	case Hybrid:
		if options.FirstOnly {
			return s.firstOnly(), nil
		}
		plans = s.hybrid(ctx)
	case Paper:
		plans, err = s.paper(ctx)
	case Exact:
		plans, err = s.exact(ctx)
	default:
		err = fmt.Errorf("there is no method %q", s.options.Method)
	}
	if err != nil {
		return nil, err
	}
	return s.result(plans), nil
}

func newSession(ctx context.Context, problem *model.Problem, options Options) (*session, error) {
	if options.Method == "" {
		options.Method = Hybrid
	}
	searches := options.Method != Insertion && (options.Method != Hybrid || !options.FirstOnly)
	if searches && options.Time <= 0 && options.Iterations <= 0 {
		options.Time = time.Second
	}
	if options.Threads <= 0 {
		options.Threads = runtime.GOMAXPROCS(0)
	}
	s := &session{options: options, stats: model.Stats{Method: string(options.Method)}}
	if options.Time > 0 {
		s.deadline = time.Now().Add(options.Time)
	}
	limit := newFirstLimit(ctx, options.Time)

	end := s.phase(PhaseTravel)
	in, err := instance.Compile(problem)
	end()
	if err != nil {
		return nil, err
	}
	defer s.phase(PhaseRepair)()
	s.in, s.neighbours, s.weights = in, search.NewNeighbours(in), search.WeightsOf(in.Policy)
	s.lns = search.NewLNS(s.neighbours, s.random(0))
	if len(in.Demands) > maxUnboundedDemands {
		s.lns.Expired = limit.expired
	}
	if err := s.lns.LoadCommitted(); err != nil {
		return nil, err
	}
	s.committed = s.lns.Clone()
	return s, nil
}

func (s *session) random(stream int) *rand.Rand {
	return rand.New(rand.NewPCG(s.options.Seed, uint64(stream)))
}

// phase reports that a phase begins, and returns the function that ends it.
func (s *session) phase(phase Phase) (end func()) {
	if s.options.OnPhase == nil {
		return func() {}
	}
	return s.options.OnPhase(phase)
}

// maxCheapestInsertion bounds the new demands for which the first plan uses cheapest
// insertion, which takes a few times as long as sequential insertion.
const maxCheapestInsertion = 500

// firstPlan inserts what is missing into the committed plan, or into the warm
// one if that is better, and reports the outcome to OnFirst.
func (s *session) firstPlan(warm []model.Outline) *routing.Solution {
	end := s.phase(PhaseRepair)
	lns := s.lns
	lns.SetWeights(s.weights)
	lns.NearbyOnly = s.options.Method == Hybrid
	switch {
	case len(warm) == 0 || !s.loadOutline(warm[0]):
		lns.CopyFrom(s.committed)
		s.insertMissing()
	case s.options.FirstOnly:
		// No search follows to take up the warm plan, so it is judged with the demands that it lacks.
		s.insertMissing()
		completed := lns.Clone()
		lns.CopyFrom(s.committed)
		s.insertMissing()
		s.takeBetterRoutes(completed)
	case s.weights.Better(s.in, s.committed, &lns.Solution):
		lns.CopyFrom(s.committed)
		s.insertMissing()
	default:
		s.insertMissing()
	}
	lns.Expired = nil
	first := lns.Clone()
	end()
	if s.options.OnFirst != nil {
		s.options.OnFirst(s.result([]model.Plan{s.plan(first.Schedule())}))
	}
	return first
}

// takeBetterRoutes gives the current plan each group of another's routes that is better, so
// that one group that has gone out of date does not cost the rest.
func (s *session) takeBetterRoutes(other *routing.Solution) {
	lns := s.lns
	own := lns.Clone()
	best := own
	if s.weights.Better(s.in, other, own) {
		best = other
	}
	if !lns.PartitionCrossover(own, other) || !s.weights.Better(s.in, &lns.Solution, best) {
		lns.CopyFrom(best)
	}
}

func (s *session) insertMissing() {
	lns := s.lns
	if len(lns.Unassigned) < len(s.in.Demands) {
		s.newDemands = slices.Clone(lns.Unassigned)
	}
	if s.options.Method == Hybrid && s.newDemands != nil && len(s.newDemands) <= maxCheapestInsertion {
		lns.CheapestInsertion()
	} else {
		lns.SequentialInsertion()
	}
	lns.RecomputeTotals()
}

// firstOnly returns the first plan, which it writes out once for OnFirst and the caller.
func (s *session) firstOnly() *model.Result {
	onFirst := s.options.OnFirst
	s.options.OnFirst = nil
	result := s.result([]model.Plan{s.plan(s.firstPlan(s.options.Warm).Schedule())})
	if onFirst != nil {
		onFirst(result)
	}
	return result
}

// loadOutline makes the current plan what is still feasible of an earlier one.
func (s *session) loadOutline(outline model.Outline) bool {
	if !s.lns.LoadRepaired(s.in.Resolve(outline)) {
		return false
	}
	s.stats.WarmStarts++
	return true
}

// plan gives routes their final times, and writes them out.
func (s *session) plan(routes [][]instance.ScheduledStop) model.Plan {
	schedule.Optimise(s.in, routes)
	return s.in.Plan(routes, s.neighbours.Explain)
}

// result keeps the non-dominated plans and chooses among them. It compares them as they are
// written, to the millimetre and the millisecond.
func (s *session) result(plans []model.Plan) *model.Result {
	covers := func(a, b *model.Objectives) bool {
		return a.Cost <= b.Cost && a.TimeCost <= b.TimeCost &&
			a.MaxDemandDelayS <= b.MaxDemandDelayS && a.MaxSiteDelayS <= b.MaxSiteDelayS && a.TotalDelayS <= b.TotalDelayS
	}
	var front []model.Plan
	for _, plan := range plans {
		if !slices.ContainsFunc(front, func(kept model.Plan) bool { return covers(&kept.Objectives, &plan.Objectives) }) {
			front = slices.DeleteFunc(front, func(kept model.Plan) bool { return covers(&plan.Objectives, &kept.Objectives) })
			front = append(front, plan)
		}
	}
	result := &model.Result{Chosen: s.in.Policy.Choose(front), Front: front, Stats: s.stats}
	for _, left := range front[result.Chosen].Unassigned {
		if left.Untried {
			result.Stats.Untried++
		}
	}
	return result
}
