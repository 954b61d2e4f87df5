package httpapi

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// maxSolveDemands keeps a solve's memory from endangering the fleets of its process.
const maxSolveDemands = 10_000

func (a *api) solve(r *request) error {
	options, err := r.solveOptions()
	if err != nil {
		return err
	}
	if err := a.solves.take(r); err != nil {
		return err
	}
	defer a.solves.release(r)
	body, err := r.readBody(maxLargeBodyBytes)
	if err != nil {
		return err
	}
	problem, err := model.DecodeProblem(body)
	if err != nil {
		return err
	}
	if len(problem.Demands) > maxSolveDemands {
		return model.Errors{stream.OverLimit("the demands of a solve over HTTP", maxSolveDemands)}.Under("demands")
	}
	ctx, cancel := context.WithTimeout(r.Context(), options.Time+ioTimeout)
	defer cancel()
	result, err := a.Solve(ctx, problem, options)
	switch {
	case err == nil:
		r.reply(http.StatusOK, result)
		return nil
	case errors.Is(err, solver.ErrTooLarge):
		return invalid("method", "%v", err)
	case errors.As(err, new(model.Errors)):
		return err
	default:
		a.Bus.Telemetry.Log.ErrorContext(ctx, "a solve over HTTP failed", "error", err)
		return refusal(http.StatusInternalServerError, "%v", err)
	}
}

// solveOptions gives a solve one thread, so that the fleets keep the others.
func (r *request) solveOptions() (options solver.Options, err error) {
	query := r.URL.Query()
	options = solver.Options{Method: cmp.Or(solver.Method(query.Get("method")), solver.Hybrid), Threads: 1}
	if !slices.Contains([]solver.Method{solver.Hybrid, solver.Paper, solver.Exact, solver.Insertion}, options.Method) {
		return options, invalid("method", "must be hybrid, paper, exact or insertion")
	}
	if options.Seed, err = strconv.ParseUint(cmp.Or(query.Get("seed"), "0"), 10, 64); err != nil {
		return options, invalid("seed", "must be a whole number, 0 or more")
	}
	options.Time, err = r.duration("time")
	options.Time = cmp.Or(options.Time, time.Second)
	return options, err
}
