package solver

import (
	"context"
	"math"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/milp"
)

// initialSearchSteps is the length of the search that gives the exact method a plan to beat.
const initialSearchSteps = 2000

// exact solves the whole problem as one MILP. It begins from a short search, so
// it has a plan whenever it is stopped and HiGHS has a bound to prune with.
func (s *session) exact(ctx context.Context) ([]model.Plan, error) {
	s.firstPlan(s.options.Warm)
	highs.Precompile()
	task := milp.Whole(s.in)
	task.Nodes = s.options.Iterations
	end := s.phase(PhaseSearch)
	task.Start = s.shortSearch(ctx, initialSearchSteps)
	end()

	defer s.phase(PhaseHiGHS)()
	ctx, cancel, err := s.awaitHiGHS(ctx)
	if err != nil {
		return nil, err
	}
	defer cancel()
	answer, err := milp.Solve(ctx, s.in, task)
	if err != nil {
		return nil, err
	}
	plan := s.plan(answer.Routes)
	o := &plan.Objectives
	bound := min(math.Floor(max(0, answer.Bound)*1000)/1000, o.Cost+o.TimeCost+milp.DelayPrice(s.in)*o.TotalDelayS)
	s.stats.Proven, s.stats.Bound = &answer.Proven, &bound
	return []model.Plan{plan}, nil
}

// awaitHiGHS waits for HiGHS to be compiled, and returns a context that ends with
// the budget. The wait is not charged to the budget: on a machine's first run it
// takes seconds, and a solve that gave up would never fill the cache.
func (s *session) awaitHiGHS(ctx context.Context) (context.Context, context.CancelFunc, error) {
	began := time.Now()
	if err := highs.Wait(ctx); err != nil && ctx.Err() == nil {
		return nil, nil, err
	}
	if s.deadline.IsZero() {
		return ctx, func() {}, nil
	}
	ctx, cancel := context.WithDeadline(ctx, s.deadline.Add(time.Since(began)))
	return ctx, cancel, nil
}
