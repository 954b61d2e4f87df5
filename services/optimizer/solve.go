package optimizer

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// solve turns a panic of the solver into an error for this solve only. Both lanes call it.
func (w *worker) solve(ctx context.Context, problem *model.Problem, options solver.Options) (_ *model.Result, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the solver panicked: %v", cause)
			w.Telemetry.Metrics.SolverPanic(w.name)
			w.Telemetry.Log.ErrorContext(ctx, "the solver panicked", "fleet", w.name, "seed", options.Seed, "stack", string(debug.Stack()))
		}
	}()
	return w.Solve(ctx, problem, options)
}

func (c *Config) usesHiGHS() bool {
	return c.Method == solver.Hybrid && !slices.Contains(c.Without, solver.PartHiGHS)
}
