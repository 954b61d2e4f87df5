package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/bench/rolling"
	"github.com/baton-dispatch/baton/internal/sim/replay"
	"github.com/baton-dispatch/baton/internal/sim/virtual"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

type benchRollingCommand struct {
	replayFiles `embed:"" group:"Files"`

	MaxWait   time.Duration `default:"5m" group:"Promises" help:"Longest wait from a request to its pickup."`
	MaxDetour time.Duration `default:"10m" group:"Promises" help:"How much longer than the direct drive a ride may take."`
	Service   time.Duration `default:"30s" group:"Promises" help:"Time that a pickup or a delivery takes."`

	Preset    model.Preset `enum:",pooling,courier,paratransit,distance" default:"" help:"Defaults for the fleet's settings: pooling, courier, paratransit or distance (pooling, unless --setup names another)." placeholder:"NAME"`
	Rebalance *bool        `negatable:"" help:"Send idle vehicles toward expected demand, or not (as the preset says)."`

	Step       time.Duration `default:"10s" help:"Simulated time between two rounds."`
	Iterations int           `default:"1000" help:"Search iterations in each round, on one thread."`
	Noise      float64       `help:"Spread of travel times: at 0.2, two drives in three are within about 20% of the plan's." placeholder:"0"`
	Slower     float64       `help:"Make every drive take this many times what the travel model says." placeholder:"1"`
	Seed       uint64        `help:"Seed of the search and the noise." placeholder:"N"`

	Baseline bool          `default:"true" negatable:"" help:"Simulate the trips with insertion too, under the same prices and rebalancing."`
	Starts   int           `help:"Compare warm and cold starts on this many of the rounds." placeholder:"N"`
	Cold     time.Duration `default:"1s" help:"Budget of the cold start."`
	Memory   bool          `help:"Print the memory in use at each hour."`
}

// Validate is called by kong, which reports its error as bad usage.
func (c *benchRollingCommand) Validate() error {
	switch {
	case min(c.MaxWait, c.MaxDetour, c.Service) < 0 || max(c.MaxWait, c.MaxDetour, c.Service) > 24*time.Hour:
		return errors.New("--max-wait, --max-detour and --service must be between 0 and 24h")
	case c.Step < time.Second || c.Step > 10*time.Minute:
		return errors.New("--step must be between 1s and 10m")
	case c.Iterations < 1 || c.Cold < time.Millisecond:
		return errors.New("--iterations must be at least 1, and --cold at least 1ms")
	case !(c.Noise >= 0 && c.Noise <= 1):
		return errors.New("--noise must be between 0 and 1")
	case c.Starts < 0 || c.FleetSize < 0:
		return errors.New("--starts and --fleet-size cannot be negative")
	}
	return checkSlower(c.Slower)
}

// Run prints a row for each method, then the memory and warm-start tables for the last method,
// if requested.
func (c *benchRollingCommand) Run(ctx context.Context, term *terminal) error {
	s, zone, err := c.read(term)
	if err != nil {
		return usageError{err}
	}
	s.ApplyServiceLevels(replay.ServiceLevels{MaxWait: c.MaxWait, MaxDetour: c.MaxDetour, Service: c.Service})
	s.UsePreset(c.Preset, c.Rebalance)
	day := virtual.Day{Setup: s.Setup, Demands: s.Demands, Step: c.Step, Seed: c.Seed, Disruptions: virtual.Disruptions{Noise: c.Noise, Slower: c.Slower}}
	result, err := c.compareMethods(ctx, term, day)
	if err != nil {
		return err
	}
	if c.Memory {
		printHours(term.out, result.Hours, zone)
	}
	if len(result.Snapshots) == 0 {
		return nil
	}
	starts, err := rolling.CompareStarts(ctx, result.Snapshots, c.Cold)
	if err == nil {
		printStarts(term.out, starts, len(result.Snapshots))
	}
	return err
}

func (c *benchRollingCommand) compareMethods(ctx context.Context, term *terminal, day virtual.Day) (result *rolling.Result, err error) {
	methods := []solver.Method{solver.Insertion, solver.Hybrid}
	if !c.Baseline {
		methods = methods[1:]
	}
	table := tabwriter.NewWriter(term.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	defer table.Flush()
	fmt.Fprintln(table, "vehicles\tmethod\tserved\tlate\tkm\trepositioned km\tm each\tsaved\twait s\tride s\tdetour s\ttransfers\tmoves each\troutes\trounds\ttook s\t")
	var baselineM float64
	for _, method := range methods {
		fmt.Fprintf(term.err, "%s under %s on %d trips with %d vehicles\n", method, day.Setup.Settings.Preset, len(day.Demands), len(day.Setup.Vehicles))
		day.Solver = solver.Options{Method: method, Iterations: c.Iterations, Threads: 1}
		if result, err = rolling.Run(ctx, day, c.Starts); err != nil {
			return nil, err
		}
		served := float64(max(result.Delivered, 1))
		eachM, saved := result.DistanceM/served, ""
		if method == solver.Insertion {
			baselineM = eachM
		} else if baselineM > 0 {
			saved = fmt.Sprintf("%.1f%%", 100*(1-eachM/baselineM))
		}
		fmt.Fprintf(table, "%d\t%s\t%d/%d\t%d\t%.0f\t%.0f\t%.0f\t%s\t%.0f\t%.0f\t%.0f\t%d\t%.3f\t%d\t%d\t%.1f\t\n",
			len(day.Setup.Vehicles), method, result.Delivered, result.Booked, result.Late, result.DistanceM/1000, result.RepositionM/1000, eachM, saved,
			result.WaitS/served, result.RideS/served, result.DetourS/served, result.Transfers, float64(result.Reassignments)/float64(max(result.Assigned, 1)),
			result.Routes, result.Rounds, result.Took.Seconds())
	}
	return result, nil
}

func printHours(out io.Writer, hours []rolling.Hour, zone *time.Location) {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	defer table.Flush()
	fmt.Fprintln(table, "\ntime\topen\theap MB\t")
	for _, hour := range hours {
		fmt.Fprintf(table, "%s\t%d\t%.2f\t\n", hour.At.In(zone).Format("15:04"), hour.Open, float64(hour.HeapBytes)/1e6)
	}
}

func printStarts(out io.Writer, starts []rolling.StartResult, snapshots int) {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	defer table.Flush()
	fmt.Fprintln(table, "\nstart\tbudget\ttook ms\tunassigned\tcost km\tno worse than the first\t")
	for _, start := range starts {
		name := "cold"
		if start.Warm {
			name = "warm"
		}
		fmt.Fprintf(table, "%s\t%s\t%.0f\t%.1f\t%.1f\t%d/%d\t\n",
			name, start.Budget, start.Took.Seconds()*1000, start.Unassigned, start.Cost/1000, start.Matched, snapshots)
	}
}
