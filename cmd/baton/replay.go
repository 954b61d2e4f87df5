package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/compare"
	"github.com/baton-dispatch/baton/internal/sim/replay"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/solver"
)

type replayCommand struct {
	scenarioFiles `embed:"" group:"Files"`
	runFlags      `embed:"" group:"Runs"`
	Outputs       replayOutputs `embed:"" group:"Outputs"`

	MaxWait   time.Duration `default:"10m" group:"Promises" help:"Longest wait from a request to its pickup."`
	MaxDetour time.Duration `default:"10m" group:"Promises" help:"How much longer than the direct drive a ride may take."`
	Service   time.Duration `default:"30s" group:"Promises" help:"Time that a pickup or a delivery takes."`

	DryRun bool    `help:"Play nothing, and print what was read as a problem for baton solve."`
	Speed  float64 `help:"Simulated seconds to a real one: 1 is real time, and 0 as fast as the service answers." placeholder:"0"`

	playFlags `embed:""`

	NATS  stream.ConnectOptions `embed:"" group:"A running service in place of the built-in one"`
	Fleet string                `group:"A running service in place of the built-in one" help:"A fleet name that is not in use (replay- and six random letters). Each run of a list adds its preset and size." placeholder:"NAME"`
}

// Validate is called by kong, which reports its error as bad usage.
func (c *replayCommand) Validate() error {
	const maxDuration = 24 * time.Hour
	switch {
	case min(c.MaxWait, c.MaxDetour, c.Service) < 0 || max(c.MaxWait, c.MaxDetour, c.Service) > maxDuration:
		return errors.New("--max-wait, --max-detour and --service must be between 0 and 24h")
	case c.DryRun && (c.compares() || c.Outputs != replayOutputs{}):
		return errors.New("--dry-run prints one problem, so it takes no list of sizes or presets, and no --html, --trips-out or --vehicles-out")
	case c.NATS.URL != "" && (c.Method != solver.Hybrid || c.HTTP != ""):
		return errors.New("--method and --http are for the built-in service; with --nats or BATON_NATS, give them to baton serve")
	}
	return errors.Join(c.checkLists(), c.check(c.Speed))
}

// Run fails if a plan does not verify, or if the trips were not played to the end.
func (c *replayCommand) Run(ctx context.Context, term *terminal) error {
	given, zone, err := c.readScenario(term)
	if err != nil {
		return usageError{err}
	}
	if err := c.loadRoads(ctx, term); err != nil {
		return err
	}
	if err := given.UseRoads(c.network); err != nil {
		return usageError{err}
	}
	scenarios, err := c.scenarios(given)
	if err = errors.Join(err, c.Outputs.checkPaths(&c.scenarioFiles)); err != nil {
		return usageError{err}
	}
	if c.DryRun {
		return printJSON(term, scenarios[0].Problem())
	}
	requested := func(i int) string { return given.Demands[i].Pickup.Window.From.In(zone).Format(time.DateTime) }
	fmt.Fprintf(term.err, "Playing %d trips from %s to %s (%s).\n", len(given.Demands), requested(0), requested(len(given.Demands)-1), zone)
	runs, err := c.playAll(ctx, term, scenarios, zone)
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	if err != nil && c.compares() {
		err = fmt.Errorf("%d of %d runs finished: %w", len(runs), len(scenarios), err)
	}
	if len(runs) == 0 {
		return err
	}
	return errors.Join(c.report(term, runs, zone), err)
}

// playAll plays the scenarios in turn until one fails. A run that was cut short is returned only
// if it is the only one, as its figures cannot be compared with those of whole runs.
func (c *replayCommand) playAll(ctx context.Context, term *terminal, scenarios []replay.Scenario, zone *time.Location) (runs []*replay.Report, err error) {
	p, err := c.newPlayer(ctx, term, c.NATS, c.Speed, zone)
	if err != nil {
		return nil, err
	}
	defer p.close()
	// Each run checks its own fleet, but for the later ones that could be hours from now.
	for _, s := range scenarios[1:] {
		if err := replay.CheckUnused(ctx, p.nc, s.Fleet); err != nil {
			return nil, err
		}
	}
	for i, s := range scenarios {
		fmt.Fprintf(term.err, "Run %d of %d: %s with %d vehicles, as fleet %s.\n", i+1, len(scenarios), s.Setup.Settings.Preset, len(s.Setup.Vehicles), printable(s.Fleet))
		report, err := p.play(ctx, s)
		if err == nil || !c.compares() && report.Sent > 0 {
			runs = append(runs, report)
		}
		if c.compares() { // The table has no room for them.
			for _, fault := range report.Faults {
				fmt.Fprintln(term.err, "Fault:", fault)
			}
		}
		if err != nil {
			return runs, err
		}
	}
	return runs, nil
}

// report prints the runs and writes the files. It fails if a run has faults.
func (c *replayCommand) report(term *terminal, runs []*replay.Report, zone *time.Location) error {
	comparison := &compare.Comparison{Title: filepath.Base(c.Trips), Zone: zone, Runs: runs}
	if c.Trips == stdinPath {
		comparison.Title = "standard input"
	}
	// The files come first, since a closed standard output ends the process.
	errs := []error{c.Outputs.write(comparison)}
	switch {
	case !c.compares():
		errs = append(errs, c.print(term, runs[0]))
	case c.JSON:
		errs = append(errs, printJSON(term, comparison))
	default:
		errs = append(errs, comparison.WriteTable(term.out))
	}
	if slices.ContainsFunc(runs, func(r *replay.Report) bool { return len(r.Faults) > 0 }) {
		errs = append(errs, errFaults)
	}
	return errors.Join(errs...)
}
