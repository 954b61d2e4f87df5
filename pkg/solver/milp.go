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
	// HiGHS seldom beats the search, so its shares of the budget are small. It starts when
	// milpShare is left.
	partitionShare, rerouteShare, milpShare = 0.04, 0.01, 0.07
	// columnsPerSecond sizes a partitioning problem to its time.
	columnsPerSecond = 10000
	// minTimeToCompile is the budget from which a search starts HiGHS's compilation.
	// It never waits for it.
	minTimeToCompile = 2 * time.Second
	// minMILPTime is the least time in which HiGHS finds anything.
	minMILPTime = 20 * time.Millisecond
	// maxRerouteStops is the size of a group that HiGHS can solve in a few times that.
	maxRerouteStops = 12
)

// enableRoutePool starts to pool routes, if HiGHS will have time to use them. A search
// that is bounded by steps does without, as it must repeat exactly.
func (e *evolution) enableRoutePool() {
	if !e.uses(PartHiGHS) || e.options.Iterations > 0 || !highs.Embedded() || e.stepsPerDemand(1) < initStepsPerDemand || e.budget.duration(partitionShare) < minMILPTime {
		return
	}
	if e.options.Time >= minTimeToCompile {
		highs.Precompile()
	} else if !highs.Ready() {
		return
	}
	e.pool = newRoutePool(e.in, e.weights)
	e.parallel.OnAccept = e.pool.record
}

// runMILP lets HiGHS improve the incumbent, by set partitioning and, if the MILP has rows for
// the problem's rules, by rerouting.
func (e *evolution) runMILP(ctx context.Context) {
	if e.pool == nil || !highs.Ready() {
		return
	}
	e.improveWithMILP(ctx, partitionShare, e.setPartitioning)
	if milp.CheckSupported(e.in) == nil {
		e.improveWithMILP(ctx, rerouteShare, e.reroute)
	}
}

// improveWithMILP gives a share of the budget to one way of improving the incumbent, and adds
// its result to the population.
func (e *evolution) improveWithMILP(ctx context.Context, share float64, improve func(context.Context, *routing.Solution, time.Duration) [][]instance.Stop) {
	limit := e.budget.duration(min(share, 1-e.budget.progress()))
	if limit < minMILPTime {
		return
	}
	defer e.phase(PhaseHiGHS)()
	incumbent := e.incumbent()
	work := improve(ctx, incumbent.plan, limit)
	if work == nil || !e.lns.LoadRepaired(work) {
		return
	}
	// Only a plan that verifies is added.
	if milp.Verify(e.in, e.lns.Schedule()) == nil {
		e.credit(PartHiGHS, individual{plan: e.lns.Clone(), weights: incumbent.weights})
	}
}

// setPartitioning chooses pooled routes that serve each demand once. An error in HiGHS counts
// as finding nothing.
func (e *evolution) setPartitioning(ctx context.Context, plan *routing.Solution, limit time.Duration) [][]instance.Stop {
	problem, columns := e.pool.problem(plan, int(columnsPerSecond*limit.Seconds()))
	chosen, err := milp.Partition(ctx, problem, limit)
	if err != nil || chosen == nil {
		// The pool may still know a better order for one of the plan's own routes.
		chosen = problem.Start
	}
	return e.pool.assignColumns(columns, chosen)
}

// reroute solves the work of a few neighbouring vehicles exactly.
func (e *evolution) reroute(ctx context.Context, plan *routing.Solution, limit time.Duration) [][]instance.Stop {
	group := e.neighbours.NearbyVehicles(plan, int32(e.random.IntN(len(e.in.Demands))), maxRerouteStops)
	if len(group) == 0 {
		return nil
	}
	routes, err := milp.Reroute(ctx, e.in, plan.Schedule(), group, limit)
	if err != nil || routes == nil {
		return nil
	}
	work := make([][]instance.Stop, len(routes))
	for v, route := range routes {
		for _, stop := range slices.DeleteFunc(route, func(s instance.ScheduledStop) bool { return s.Kind == instance.Start || s.Kind == instance.End }) {
			work[v] = append(work[v], stop.Stop)
		}
	}
	return work
}
