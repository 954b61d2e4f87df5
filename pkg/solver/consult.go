package solver

import (
	"context"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/milp"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

const (
	// HiGHS seldom beats the search, so its shares of the budget are small. It is
	// asked when consultShare is left.
	recombineShare, rerouteShare, consultShare = 0.04, 0.01, 0.07
	// columnsPerSecond sizes a partitioning problem to its time.
	columnsPerSecond = 10000
	// worthCompiling is the budget from which a search starts HiGHS's compilation.
	// It never waits for it.
	worthCompiling = 2 * time.Second
	// shortestCall is the least time in which HiGHS gets anywhere.
	shortestCall = 20 * time.Millisecond
	// mostRerouted is the size, in stops, of a group that HiGHS can close in that time or a few times more.
	mostRerouted = 12
)

// engage starts to pool routes, if HiGHS will have time to use them. A search
// that is bounded by steps does without, as it must repeat exactly.
func (e *evolution) engage() {
	if e.options.Iterations > 0 || !highs.Embedded() || e.effort(1) < founderEffort || e.clock.span(recombineShare) < shortestCall {
		return
	}
	if e.options.Time >= worthCompiling {
		highs.Warm()
	} else if !highs.Ready() {
		return
	}
	e.pool = newPool(e.in, e.weights)
	e.crew.Record = e.pool.record
}

// consult lets HiGHS improve on the champion, in both of its ways.
func (e *evolution) consult(ctx context.Context) {
	if e.pool == nil || !highs.Ready() {
		return
	}
	e.call(ctx, recombineShare, e.recombine)
	e.call(ctx, rerouteShare, e.reroute)
}

// call gives a share of the budget to one way of improving a plan, and admits its answer.
func (e *evolution) call(ctx context.Context, share float64, improve func(context.Context, *routing.Solution, time.Duration) [][]instance.Stop) {
	limit := e.clock.span(min(share, 1-e.clock.progress()))
	if limit < shortestCall {
		return
	}
	defer e.phase(PhaseHiGHS)()
	champion := e.champion()
	work := improve(ctx, champion.plan, limit)
	if work == nil || !e.walker.Adopt(work) {
		return
	}
	// The front chooses by its own rules, but only among plans that verify.
	if milp.Verify(e.in, e.walker.Timed()) == nil {
		e.admit(individual{plan: e.walker.Clone(), weights: champion.weights})
	}
}

// recombine partitions the demands among pooled routes. A fault in HiGHS is no
// worse than finding nothing.
func (e *evolution) recombine(ctx context.Context, plan *routing.Solution, limit time.Duration) [][]instance.Stop {
	problem, columns := e.pool.problem(plan, int(columnsPerSecond*limit.Seconds()))
	chosen, err := milp.Partition(ctx, problem, limit)
	if err != nil || chosen == nil {
		// The pool may still know a better order for one of the plan's own routes.
		chosen = problem.Start
	}
	return e.pool.work(columns, chosen)
}

// reroute solves the work of a few neighbouring vehicles exactly.
func (e *evolution) reroute(ctx context.Context, plan *routing.Solution, limit time.Duration) [][]instance.Stop {
	group := e.atlas.Neighbours(plan, int32(e.random.IntN(len(e.in.Demands))), mostRerouted)
	if len(group) == 0 {
		return nil
	}
	routes, err := milp.Reroute(ctx, e.in, plan.Timed(), group, limit)
	if err != nil || routes == nil {
		return nil
	}
	work := make([][]instance.Stop, len(routes))
	for v, route := range routes {
		for _, stop := range slices.DeleteFunc(route, func(s instance.Timed) bool { return s.Demand == instance.None }) {
			work[v] = append(work[v], stop.Stop)
		}
	}
	return work
}
