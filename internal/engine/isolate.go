package engine

// One group of routes that cannot be repaired fails the solve of a whole part. This file finds
// such groups, and plans the rest without them.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// ErrBreaksRule marks a plan that the engine has verified itself, and found faulty.
var ErrBreaksRule = errors.New("a plan failed verification")

type solveFunc = func(context.Context, *model.Problem, solver.Options) (*model.Result, error)

// solution is a result for a snapshot, which lacks the groups that could not be planned.
type solution struct {
	snapshot *fleet.Snapshot
	result   *model.Result
	// obstacles are in the way of some of those groups. The fleet can set them aside.
	obstacles []fleet.Obstacle
	// skipped holds the errors of the other groups, whose routes stay as they are.
	skipped error
}

// solveIsolating solves a snapshot or, if that fails, all of it that can be solved.
func solveIsolating(ctx context.Context, solve solveFunc, snapshot *fleet.Snapshot, options solver.Options) (s solution, err error) {
	s.snapshot = snapshot
	s.result, err = solve(ctx, snapshot.Problem, options)
	if err == nil || errors.Is(err, solver.ErrTooLarge) {
		return s, err
	}
	repair := func(p *model.Problem) error {
		_, err := solve(ctx, p, firstOnly(solver.Options{Seed: options.Seed, Time: options.Time}))
		return err
	}
	var failed []*model.Problem
	for _, group := range snapshot.Split() {
		cause := repair(group)
		if cause == nil {
			continue
		}
		failed = append(failed, group)
		if obstacle, found := obstacleOf(group, cause, repair); found {
			s.obstacles = append(s.obstacles, obstacle)
		} else if s.skipped == nil {
			s.skipped = fmt.Errorf("the route of vehicle %q: %w", group.Vehicles[0].ID, cause)
		}
	}
	if len(failed) == 0 {
		return s, err
	}
	s.snapshot = snapshot.Without(failed)
	s.result, err = solve(ctx, s.snapshot.Problem, options)
	return s, err
}

// obstacleOf finds what is in a group's way, if the solver has refused it as input. The loads
// matter more than a vehicle's end, so they are blamed only if giving up an end does not help.
func obstacleOf(group *model.Problem, cause error, repair func(*model.Problem) error) (fleet.Obstacle, bool) {
	errs, refused := errors.AsType[model.Errors](cause)
	for i := range group.Vehicles {
		if !refused || group.Vehicles[i].End == nil {
			continue
		}
		open := *group
		open.Vehicles = slices.Clone(group.Vehicles)
		open.Vehicles[i].End = nil
		if repair(&open) == nil {
			return fleet.Obstacle{EndOf: group.Vehicles[i].ID}, true
		}
	}
	for _, e := range errs {
		var i int
		if _, err := fmt.Sscanf(e.Path, "demands[%d]", &i); err == nil {
			return fleet.Obstacle{Demand: group.Demands[i].ID}, true
		}
	}
	return fleet.Obstacle{}, false
}

// verifying makes a plan that breaks a rule fail its solve, so that its cause is isolated too.
func verifying(solve solveFunc) solveFunc {
	return func(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
		result, err := solve(ctx, p, options)
		if err == nil {
			if _, err = verify.Plan(p, &result.Front[result.Chosen]); err != nil {
				err = fmt.Errorf("%w: %w", ErrBreaksRule, err)
			}
		}
		return result, err
	}
}
