package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/bench/public"
	"github.com/baton-dispatch/baton/internal/lab/bench/transfers"
	"github.com/baton-dispatch/baton/pkg/solver"
)

type benchTransfersCommand struct {
	Folder  string `arg:"" optional:"" help:"Folder with Lyu and Yu's instances. Without it, the problems are towns like the demo's."`
	Pattern string `arg:"" optional:"" help:"Regular expression on the instances' names."`

	Towns    int           `default:"10" help:"Number of towns to generate."`
	Vehicles int           `default:"20" help:"Vehicles in each town. A town has about three demands per vehicle."`
	Time     time.Duration `default:"1s" help:"Time for each solve."`
	Threads  int           `default:"1" help:"Worker threads."`
	Seed     uint64        `help:"Seed of the search." placeholder:"N"`
}

// Validate is called by kong, which reports its error as bad usage.
func (c *benchTransfersCommand) Validate() error {
	const maxCount = 1000
	switch {
	case c.Towns < 1 || c.Towns > maxCount || c.Vehicles < 1 || c.Vehicles > maxCount:
		return fmt.Errorf("--towns and --vehicles must be between 1 and %d", maxCount)
	case c.Time <= 0:
		return errors.New("--time must be more than 0")
	case c.Threads < 1 || c.Threads > maxThreads:
		return fmt.Errorf("--threads must be between 1 and %d", maxThreads)
	}
	return nil
}

// Run prints a line for each problem, then a summary.
func (c *benchTransfersCommand) Run(ctx context.Context, term *terminal) error {
	instances, err := c.instances()
	if err != nil {
		return usageError{err}
	}
	return transfers.Run(ctx, instances, solver.Options{Time: c.Time, Threads: c.Threads, Seed: c.Seed}, term.out)
}

func (c *benchTransfersCommand) instances() ([]public.Instance, error) {
	if c.Folder == "" {
		return transfers.Towns(c.Towns, c.Vehicles), nil
	}
	pattern, err := regexp.Compile(c.Pattern)
	if err != nil {
		return nil, err
	}
	return public.Load(public.LyuYu, c.Folder, pattern)
}
