package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/internal/oneshot"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

type solveCommand struct {
	File string `arg:"" help:"The problem, or - for standard input."`

	Format     string         `default:"baton" enum:"baton,vroom" help:"Format of the problem and the result: baton or vroom."`
	Method     solver.Method  `default:"hybrid" enum:"hybrid,paper,exact,insertion" help:"One of ${enum}."`
	Time       *time.Duration `help:"Time to search (1s, or no limit with --iterations)." placeholder:"1s"`
	Iterations *int           `help:"Search iterations. With one thread and no --time, the same seed gives the same result." placeholder:"N"`
	Seed       uint64         `help:"Seed of the search." placeholder:"N"`
	Threads    int            `help:"Worker threads (one for each core)." placeholder:"N"`

	Input       inputFlags `embed:""`
	reportFlags `embed:""`
}

// maxThreads keeps a mistyped --threads from exhausting memory.
const maxThreads = 1024

// Validate is called by kong, which reports its error as bad usage.
func (c *solveCommand) Validate() error {
	switch {
	case c.Time != nil && *c.Time <= 0:
		return errors.New("--time must be more than 0")
	case c.Iterations != nil && *c.Iterations <= 0:
		return errors.New("--iterations must be more than 0")
	case c.Threads < 0 || c.Threads > maxThreads:
		return fmt.Errorf("--threads must be between 0 and %d", maxThreads)
	case c.Format == vroomFormat && c.HTML+c.GeoJSON != "":
		return errors.New("--html and --geojson do not apply to --format vroom")
	}
	return nil
}

// Run prints the result. An interrupt ends the first plan or the search, and prints the best so far.
func (c *solveCommand) Run(ctx context.Context, term *terminal) error {
	if c.Format == vroomFormat {
		return c.runVROOM(ctx, term)
	}
	problem, err := readFile(term, c.File, c.Input.Encoding, decodeOrHint)
	if err != nil {
		return err
	}
	if err := c.checkReports(c.File, problem); err != nil {
		return err
	}
	if err := c.Input.attachRoads(ctx, term, problem, false); err != nil {
		return err
	}
	result, err := c.solve(ctx, term, problem)
	if err != nil {
		return err
	}
	return errors.Join(printJSON(term, result), c.writeReports(c.File, problem, result))
}

// solve returns a verified result.
func (c *solveCommand) solve(ctx context.Context, term *terminal, problem *model.Problem) (*model.Result, error) {
	if c.Method == solver.Hybrid && !highs.Embedded() {
		fmt.Fprintln(term.err, "baton: this build has no HiGHS, so exact polishing is off; `make build` includes it")
	}
	result, err := oneshot.Solve(ctx, problem, c.options())
	if errors.Is(err, solver.ErrTooLarge) {
		return nil, usageError{err}
	} else if err != nil {
		return nil, err
	}
	if untried := result.Stats.Untried; untried > 0 {
		fmt.Fprintf(term.err, "baton: the solve ended before it could try %d of the demands; let it run, with a longer --time\n", untried)
	}
	return result, nil
}

func (c *solveCommand) options() solver.Options {
	options := solver.Options{Method: c.Method, Seed: c.Seed, Threads: c.Threads}
	if c.HTML != "" {
		options.OnPhase = c.phases.begin
	}
	if c.Time != nil {
		options.Time = *c.Time
	}
	if c.Iterations != nil {
		options.Iterations = *c.Iterations
	}
	return options
}

func printJSON(term *terminal, value any) error {
	encoder := json.NewEncoder(term.out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
