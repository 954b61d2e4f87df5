package public

import (
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// Options say what to run on each instance.
type Options struct {
	// Solver holds Baton's options, except the time. VROOM gets the same number of threads.
	Solver solver.Options
	// Times are Baton's budgets, each a run of its own.
	Times []time.Duration
	// VROOM is the path of its binary. It runs once for each of Levels.
	VROOM  string
	Levels []int
	// Share, if not 0, replaces Times: Baton runs once for each level, for this fraction of
	// the time that VROOM took on the same instance.
	Share float64
}

// The names of the solvers.
const (
	baton = "Baton"
	vroom = "VROOM"
)

// Trial is one solver with one setting, on all instances.
type Trial struct {
	solver, setting string
	scores          []score
}

// score is the outcome on one instance.
type score struct {
	unassigned int
	metres     float64
	// gap is the percentage by which metres exceeds the best known, or NaN.
	gap  float64
	took time.Duration
}

// Run solves each instance in turn, verifies every plan, and writes a line for each.
func Run(ctx context.Context, instances []Instance, o Options, progress io.Writer) ([]Trial, error) {
	var trials []Trial
	for _, instance := range instances {
		next := 0
		err := o.solve(ctx, instance.Problem, func(solverName, setting string, plan *model.Plan, took time.Duration) error {
			actual, err := verify.Plan(instance.Problem, plan)
			if err != nil {
				return fmt.Errorf("%s's plan does not verify: %w", solverName, err)
			}
			s := score{unassigned: len(plan.Unassigned), metres: actual.DistanceM, gap: math.NaN(), took: took}
			if instance.BestM > 0 {
				s.gap = 100 * (s.metres/instance.BestM - 1)
			}
			if next == len(trials) {
				trials = append(trials, Trial{solver: solverName, setting: setting})
			}
			trials[next].scores = append(trials[next].scores, s)
			fmt.Fprintf(progress, "%-24s %-26s left %2d  distance %9.2f  gap %7s  %6.2f s\n",
				instance.Name, trials[next].name(), s.unassigned, s.metres/unitM, percent(s.gap), took.Seconds())
			next++
			return nil
		})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", instance.Name, err)
		}
	}
	return trials, nil
}

// solve makes every run on one problem, always in the same order.
func (o *Options) solve(ctx context.Context, p *model.Problem, report func(solverName, setting string, plan *model.Plan, took time.Duration) error) error {
	runBaton := func(setting string, budget time.Duration) error {
		options := o.Solver
		options.Time = max(budget, time.Millisecond)
		began := time.Now()
		result, err := solver.Solve(ctx, p, options)
		if err != nil {
			return err
		}
		if ctx.Err() != nil {
			return ctx.Err() // The search was cut short, so its result measures nothing.
		}
		return report(baton, setting, &result.Front[result.Chosen], time.Since(began))
	}
	for _, level := range o.Levels {
		if o.VROOM == "" {
			break
		}
		plan, took, err := runVROOM(ctx, o.VROOM, p, level, max(1, o.Solver.Threads))
		if err != nil {
			return fmt.Errorf("running VROOM: %w", err)
		}
		setting := fmt.Sprintf("level %d", level)
		if err = report(vroom, setting, plan, took); err == nil && o.Share > 0 {
			err = runBaton(fmt.Sprintf("%g of %s", o.Share, setting), time.Duration(float64(took)*o.Share))
		}
		if err != nil {
			return err
		}
	}
	if o.Share > 0 {
		return nil
	}
	for _, budget := range o.Times {
		if err := runBaton(budget.String(), budget); err != nil {
			return err
		}
	}
	return nil
}
