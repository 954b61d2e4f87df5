package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/chaos/trial"
)

type benchChaosCommand struct {
	Faults  int      `default:"100" help:"Minimum number of faults."`
	Demands int      `default:"10000" help:"Minimum number of demands."`
	Fleets  int      `default:"2" help:"Fleets that book 15 demands a second each."`
	Seed    uint64   `help:"Seed of the demands and of the order of faults." placeholder:"N"`
	Only    []string `help:"Inject only the faults whose names contain one of these texts." placeholder:"TEXT"`
}

// Validate is called by kong, which reports its error as bad usage.
func (c *benchChaosCommand) Validate() error {
	if c.Faults < 1 || c.Demands < 0 || c.Fleets < 1 || c.Fleets > 100 {
		return errors.New("--faults must be at least 1, --demands at least 0, and --fleets between 1 and 100")
	}
	if len(c.faults()) == 0 {
		return errors.New("--only matches no fault")
	}
	return nil
}

func (c *benchChaosCommand) faults() []trial.Fault {
	return slices.DeleteFunc(trial.Faults(), func(fault trial.Fault) bool {
		return len(c.Only) > 0 && !slices.ContainsFunc(c.Only, func(text string) bool { return strings.Contains(fault.Name, text) })
	})
}

// Run keeps the servers' logs and stores if anything went wrong.
func (c *benchChaosCommand) Run(ctx context.Context, term *terminal) error {
	binary, err := os.Executable()
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "baton-chaos-")
	if err != nil {
		return err
	}
	if err = c.runTrial(ctx, term, trial.Options{Binary: binary, Dir: dir, Fleets: c.Fleets, Seed: c.Seed}); err != nil && ctx.Err() == nil {
		return fmt.Errorf("%w\nthe logs are in %s", err, dir)
	}
	return errors.Join(ctx.Err(), os.RemoveAll(dir))
}

func (c *benchChaosCommand) runTrial(ctx context.Context, term *terminal, options trial.Options) error {
	t, err := trial.Start(ctx, options)
	if err != nil {
		return err
	}
	defer t.Close()
	faults, random := c.faults(), rand.New(rand.NewPCG(c.Seed, 1))
	for n := 0; n < c.Faults || t.Demands() < c.Demands; n++ {
		if n%len(faults) == 0 {
			random.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
		}
		fault := faults[n%len(faults)]
		recovery, err := t.Inject(fault)
		if err != nil {
			return err
		}
		fmt.Fprintf(term.err, "%s %3d  %-32s %4.1f s  %d demands\n", time.Now().Format(time.TimeOnly), n+1, fault.Name, recovery.Seconds(), t.Demands())
	}
	report, err := t.Finish()
	if err != nil {
		return err
	}
	return errors.Join(report.Write(term.out), report.Err())
}
