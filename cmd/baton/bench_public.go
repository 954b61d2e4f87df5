package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/bench/public"
	"github.com/baton-dispatch/baton/pkg/solver"
)

type benchPublicCommand struct {
	Format  public.Format `arg:"" enum:"lilim,sartori,cordeau,lyu-yu" help:"One of ${enum}."`
	Folder  string        `arg:"" help:"Folder with the instances as .txt files, and optionally a best.csv."`
	Pattern string        `arg:"" optional:"" help:"Regular expression on the instances' names."`

	Method  solver.Method   `default:"hybrid" enum:"hybrid,paper,exact,insertion" help:"One of ${enum}."`
	Time    []time.Duration `default:"1s" help:"Baton's time for each instance. A list gives one run for each value."`
	Threads int             `default:"1" help:"Worker threads of each solver."`
	Seed    uint64          `help:"Seed of the search." placeholder:"N"`

	VROOM string  `name:"vroom" help:"VROOM's binary, to run beside Baton on lilim or sartori." placeholder:"PATH"`
	Level []int   `default:"5" help:"VROOM's exploration level, from 0 to 5. A list gives one run for each value."`
	Share float64 `help:"Give Baton this fraction of VROOM's time on each instance, in place of --time." placeholder:"0.2"`
	Plot  string  `help:"Write a plot of gap against time." placeholder:"FILE.svg"`
}

// Validate is called by kong, which reports its error as bad usage.
func (c *benchPublicCommand) Validate() error {
	switch {
	case len(c.Time) == 0 || slices.Min(c.Time) <= 0:
		return errors.New("--time must be more than 0")
	case c.Threads < 1 || c.Threads > maxThreads:
		return fmt.Errorf("--threads must be between 1 and %d", maxThreads)
	case len(c.Level) == 0 || slices.Min(c.Level) < 0 || slices.Max(c.Level) > 5:
		return errors.New("--level must be between 0 and 5")
	case c.Share != 0 && (!(c.Share > 0) || c.VROOM == ""):
		return errors.New("--share must be more than 0, and needs --vroom")
	case c.VROOM != "" && !c.Format.SuitsVROOM():
		return errors.New("--vroom takes lilim or sartori, as VROOM has neither ride limits nor transfers")
	}
	return nil
}

// Run prints a line for each instance and run, then a summary.
func (c *benchPublicCommand) Run(ctx context.Context, term *terminal) error {
	pattern, err := regexp.Compile(c.Pattern)
	if err != nil {
		return usageError{err}
	}
	if _, err := exec.LookPath(c.VROOM); c.VROOM != "" && err != nil {
		return usageError{fmt.Errorf("--vroom: %w", err)}
	}
	instances, err := public.Load(c.Format, c.Folder, pattern)
	if err != nil {
		return usageError{err}
	}
	trials, err := public.Run(ctx, instances, public.Options{
		Solver: solver.Options{Method: c.Method, Seed: c.Seed, Threads: c.Threads},
		Times:  c.Time, VROOM: c.VROOM, Levels: c.Level, Share: c.Share,
	}, term.out)
	if errors.Is(err, solver.ErrTooLarge) {
		return usageError{err}
	} else if err != nil {
		return err
	}
	if err := public.Summarize(term.out, trials); err != nil || c.Plot == "" {
		return err
	}
	svg, err := public.Plot(fmt.Sprintf("Gap to the best known on %s", c.Format), trials)
	if err != nil {
		return err
	}
	return os.WriteFile(c.Plot, svg, 0o644)
}
