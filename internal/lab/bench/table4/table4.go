// Package table4 repeats the experiment of Godart, Manier, Bloch and Manier
// (2019) and sets Baton's methods beside theirs. The paper's own instances are
// not public, so it draws instances of the same sizes.
package table4

import (
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// Size is a column of the paper's Tables 2 and 3: an instance, and how the paper's method is run on it.
type Size struct {
	Vehicles, Demands            int
	Runs, Population, Iterations int
}

// Sizes are those of the paper's instances F00 to F04.
var Sizes = []Size{
	{Vehicles: 2, Demands: 3, Runs: 10, Population: 10, Iterations: 50},
	{Vehicles: 2, Demands: 4, Runs: 10, Population: 10, Iterations: 50},
	{Vehicles: 2, Demands: 6, Runs: 5, Population: 10, Iterations: 50},
	{Vehicles: 3, Demands: 4, Runs: 5, Population: 10, Iterations: 50},
	{Vehicles: 4, Demands: 8, Runs: 5, Population: 20, Iterations: 300},
}

func (s Size) String() string { return fmt.Sprintf("%dx%d", s.Vehicles, s.Demands) }

// Options say what to run.
type Options struct {
	Sizes []Size
	// Seed draws the instances. The runs on each have the seeds 0, 1 and so on.
	Seed uint64
	// Runs, if not zero, overrides each size's number of runs.
	Runs int
	// HybridTime and ExactTime limit a run of those methods, and RoutingTime one MILP of the paper's.
	HybridTime, ExactTime, RoutingTime time.Duration
}

// Instance holds the runs on one instance.
type Instance struct {
	size    Size
	methods []methodResult
}

// methodResult is the runs of one method.
type methodResult struct {
	name string
	// metres has an entry for each run that found a plan with no delay, and seconds for every run.
	metres, seconds []float64
	// stats are those of the last run.
	stats model.Stats
}

// Run solves each instance with each method on one thread, and verifies every result.
// With an error it returns the sizes that it had finished.
func Run(ctx context.Context, o Options, progress io.Writer) ([]Instance, error) {
	if err := highs.Wait(ctx); err != nil { // Keep the compile time out of the measurements.
		return nil, err
	}
	var instances []Instance
	for _, size := range o.Sizes {
		problem, instance := generate(size, o.Seed), Instance{size: size}
		for _, m := range o.methods(size) {
			fmt.Fprintf(progress, "%s: %s\n", size, m.name)
			t, err := m.run(ctx, problem)
			if err != nil {
				return instances, fmt.Errorf("%s on %s: %w", m.name, size, err)
			}
			instance.methods = append(instance.methods, t)
		}
		instances = append(instances, instance)
	}
	return instances, nil
}

type method struct {
	name    string
	runs    int
	options solver.Options
}

func (o *Options) methods(size Size) []method {
	runs := size.Runs
	if o.Runs > 0 {
		runs = o.Runs
	}
	paper := func(randomOnly bool) solver.Options {
		return solver.Options{Method: solver.Paper, Iterations: size.Iterations, Paper: solver.PaperOptions{
			Population: size.Population, RandomOnly: randomOnly, RoutingTime: o.RoutingTime,
		}}
	}
	return []method{
		{"n", runs, paper(true)},
		{"n+g", runs, paper(false)},
		{"hybrid", runs, solver.Options{Method: solver.Hybrid, Time: o.HybridTime}},
		{"exact", 1, solver.Options{Method: solver.Exact, Time: o.ExactTime}},
	}
}

func (m method) run(ctx context.Context, problem *model.Problem) (methodResult, error) {
	t := methodResult{name: m.name}
	for seed := range uint64(m.runs) {
		m.options.Seed, m.options.Threads = seed, 1
		began := time.Now()
		result, err := solver.Solve(ctx, problem, m.options)
		t.seconds = append(t.seconds, time.Since(began).Seconds())
		if err == nil {
			err = ctx.Err() // A run that was cut short measures nothing.
		}
		if err == nil {
			err = verify.Result(problem, result)
		}
		if err != nil {
			return t, err
		}
		t.stats = result.Stats
		// A method that finds no plan falls back to another method, whose result must not be
		// credited to it.
		if metres := onTimeDistance(result); !math.IsInf(metres, 1) && result.Stats.Method == string(m.options.Method) {
			t.metres = append(t.metres, metres)
		}
	}
	return t, nil
}

// onTimeDistance returns the least distance in which a result serves everything with no delay, or +Inf.
func onTimeDistance(result *model.Result) float64 {
	metres := math.Inf(1)
	for _, plan := range result.Front {
		if len(plan.Unassigned) == 0 && plan.Objectives.TotalDelayS == 0 {
			metres = min(metres, plan.Objectives.DistanceM)
		}
	}
	return metres
}
