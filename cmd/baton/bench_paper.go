package main

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/bench/table4"
)

type benchPaperCommand struct {
	Sizes []string `default:"2x3,2x4,2x6,3x4,4x8" enum:"2x3,2x4,2x6,3x4,4x8" help:"Instance sizes, as vehicles x demands."`
	Seed  uint64   `help:"Seed of the instances." placeholder:"N"`
	Runs  int      `help:"Runs of each method except exact (as in the paper: 10 on the first two sizes, then 5)." placeholder:"N"`

	HybridTime  time.Duration `default:"100ms" help:"Time for a run of hybrid."`
	ExactTime   time.Duration `default:"1m" help:"Time limit for exact."`
	RoutingTime time.Duration `default:"1s" help:"Time limit for one MILP of the paper's method. The paper allows a minute."`
}

// Validate is called by kong, which reports its error as bad usage.
func (c *benchPaperCommand) Validate() error {
	switch {
	case len(c.Sizes) == 0:
		return errors.New("--sizes must name a size")
	case c.Runs < 0:
		return errors.New("--runs must not be negative")
	case min(c.HybridTime, c.ExactTime, c.RoutingTime) <= 0:
		return errors.New("--hybrid-time, --exact-time and --routing-time must be more than 0")
	}
	return nil
}

// Run prints the table, and its progress on standard error. An interrupt still
// prints the sizes that are finished.
func (c *benchPaperCommand) Run(ctx context.Context, term *terminal) error {
	sizes := slices.DeleteFunc(slices.Clone(table4.Sizes), func(s table4.Size) bool { return !slices.Contains(c.Sizes, s.String()) })
	instances, err := table4.Run(ctx, table4.Options{
		Sizes: sizes, Seed: c.Seed, Runs: c.Runs,
		HybridTime: c.HybridTime, ExactTime: c.ExactTime, RoutingTime: c.RoutingTime,
	}, term.err)
	if len(instances) == 0 {
		return err
	}
	return errors.Join(err, table4.Print(term.out, instances))
}
