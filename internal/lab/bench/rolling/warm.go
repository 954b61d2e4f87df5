package rolling

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// StartResult summarises the solves of all snapshots with one kind of start and one budget.
type StartResult struct {
	Warm   bool
	Budget time.Duration
	// Took, Unassigned and Cost are means. Cost includes the cost of riders' time.
	Took             time.Duration
	Unassigned, Cost float64
	// Matched counts the snapshots where the plan is no worse than that of the first StartResult.
	Matched int
}

// CompareStarts solves each snapshot from cold in the whole budget, and then from
// cold and from warm in fractions of it. The warm start is the front that a cold
// solve of the round before found in the whole budget.
func CompareStarts(ctx context.Context, snapshots []Snapshot, budget time.Duration) ([]StartResult, error) {
	starts := []StartResult{
		{Budget: budget}, {Budget: budget / 10},
		{Warm: true, Budget: budget / 100}, {Warm: true, Budget: budget / 20}, {Warm: true, Budget: budget / 10},
	}
	n := float64(len(snapshots))
	for _, snapshot := range snapshots {
		warm, err := solveFront(ctx, withoutUnlockedSteps(snapshot.Before), budget)
		if err != nil {
			return nil, err
		}
		problem := withoutUnlockedSteps(snapshot.Problem)
		var cold *model.Plan
		for i := range starts {
			start, options := &starts[i], solver.Options{Time: starts[i].Budget, Threads: 1}
			if start.Warm {
				options.Warm = warm
			}
			began := time.Now()
			result, err := solver.Solve(ctx, problem, options)
			start.Took += time.Since(began) / time.Duration(len(snapshots))
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			plan := &result.Front[result.Chosen]
			if _, err := verify.Plan(problem, plan); err != nil {
				return nil, err
			}
			start.Unassigned += float64(len(plan.Unassigned)) / n
			start.Cost += totalCost(plan) / n
			cold = cmp.Or(cold, plan)
			if cmp.Or(len(plan.Unassigned)-len(cold.Unassigned), cmp.Compare(totalCost(plan), totalCost(cold))) <= 0 {
				start.Matched++
			}
		}
	}
	return starts, nil
}

func totalCost(plan *model.Plan) float64 { return plan.Objectives.Cost + plan.Objectives.TimeCost }

// solveFront returns the outlines of a cold solve's plans, the chosen one first.
func solveFront(ctx context.Context, problem *model.Problem, budget time.Duration) ([]model.Outline, error) {
	result, err := solver.Solve(ctx, problem, solver.Options{Time: budget, Threads: 1})
	if err != nil {
		return nil, err
	}
	front := make([]model.Outline, len(result.Front))
	for i := range front {
		front[i] = result.Front[i].Outline()
	}
	front[0], front[result.Chosen] = front[result.Chosen], front[0]
	return front, nil
}

// withoutUnlockedSteps keeps in the vehicles' plans only the demands that are aboard or have a
// locked step, since the other steps would act as a warm start.
func withoutUnlockedSteps(given *model.Problem) *model.Problem {
	locked := map[string]bool{}
	for i := range given.Vehicles {
		for _, demand := range given.Vehicles[i].Onboard {
			locked[demand] = true
		}
		for _, step := range given.Vehicles[i].Plan {
			locked[step.Demand] = locked[step.Demand] || step.Locked
		}
	}
	p := *given
	p.Vehicles = slices.Clone(p.Vehicles)
	for i := range p.Vehicles {
		v := &p.Vehicles[i]
		v.Plan = slices.DeleteFunc(slices.Clone(v.Plan), func(step model.Step) bool { return !locked[step.Demand] })
	}
	return &p
}
