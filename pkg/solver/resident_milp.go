package solver

import (
	"context"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/solver/internal/milp"
)

const (
	// HiGHS is granted a share of each solve between these two. A call takes more than that of
	// a short solve, so it waits until minMILPTime has added up.
	minHiGHSShare, maxHiGHSShare = 0.02, 0.1
	// minPartitionBudget is the least budget that has room for a call.
	minPartitionBudget = 3 * minMILPTime
	// A call chooses the routes of up to partitionVehicles near partitionSeeds demands.
	partitionVehicles, partitionSeeds = 20, 2
	// Its pool is filled by a run of poolShare of the budget at poolTemperature.
	poolShare, poolTemperature = 0.15, 1
)

// partitionNewest lets HiGHS choose among pooled routes for the vehicles around the newest
// demands, if it is ready and has the time. A search that is bounded by steps does without, as
// it must repeat exactly.
func (e *evolution) partitionNewest(ctx context.Context) {
	if !e.uses(PartHiGHS) || e.options.Iterations > 0 || !highs.Ready() {
		return
	}
	m := e.options.Memory
	granted := e.budget.duration(m.highsYield.between(minHiGHSShare, maxHiGHSShare))
	m.highsCredit = min(m.highsCredit+granted.Seconds(), 2*minMILPTime.Seconds())
	if m.highsCredit < minMILPTime.Seconds() || e.options.Time < minPartitionBudget || e.budget.duration(1-e.budget.progress()) < 2*minMILPTime {
		return
	}
	began := time.Now()
	pool := e.fillPool(e.poolSeeds())
	e.partition(ctx, pool, max(minMILPTime, e.budget.duration(partitionShare)))
	spent := time.Since(began)
	m.highsCredit -= spent.Seconds()
	e.highsShare = spent.Seconds() / e.budget.duration(1).Seconds()
}

// poolSeeds draws a few of the newest demands or, if there are none, one of any.
func (e *evolution) poolSeeds() []int32 {
	if len(e.newDemands) == 0 {
		return []int32{int32(e.random.IntN(len(e.in.Demands)))}
	}
	seeds := slices.Clone(e.newDemands)
	e.random.Shuffle(len(seeds), func(i, j int) { seeds[i], seeds[j] = seeds[j], seeds[i] })
	return seeds[:min(len(seeds), partitionSeeds)]
}

// fillPool pools the routes that a hot run around some demands gives to the vehicles near them,
// and those that the memory has for these vehicles.
func (e *evolution) fillPool(seeds []int32) *localPool {
	from := e.incumbent()
	pool := newLocalPool(e.session, from.weights, e.neighbours.DirectCarriers(from.plan, seeds, partitionVehicles))
	pool.record(from.plan, pool.vehicles)
	pool.load(e.options.Memory)
	from.focus = seeds
	e.parallel.OnAccept = pool.record
	e.credit(partLNS, e.anneal(from, poolShare, poolTemperature))
	e.parallel.OnAccept = nil
	pool.store(e.options.Memory)
	return pool
}

// partition gives the incumbent the best cover from a pool. An error in HiGHS counts as finding
// nothing.
func (e *evolution) partition(ctx context.Context, pool *localPool, limit time.Duration) {
	incumbent := e.incumbent()
	problem, routes := pool.problem(incumbent.plan)
	if len(problem.Start) == 0 || len(routes) == len(problem.Start) {
		return
	}
	defer e.phase(PhaseHiGHS)()
	chosen, err := milp.Partition(ctx, problem, limit)
	if err != nil || chosen == nil {
		return
	}
	work := incumbent.plan.Stops()
	for _, i := range problem.Start {
		work[routes[i].vehicle] = nil
	}
	for _, i := range chosen {
		work[routes[i].vehicle] = routes[i].stops
	}
	e.lns.SetWeights(incumbent.weights)
	if e.lns.LoadRepaired(work) {
		e.credit(PartHiGHS, individual{plan: e.lns.Clone(), weights: incumbent.weights})
	}
}
