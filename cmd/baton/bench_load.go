package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/lab/bench/load"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

type benchLoadCommand struct {
	Open     int           `default:"1000" help:"Demands booked beforehand, over the coming hour."`
	Vehicles int           `default:"200" help:"Size of the fleet."`
	Rate     float64       `default:"20" help:"New demands a second."`
	Time     time.Duration `default:"15s" help:"How long new demands keep arriving."`
	Scale    []float64     `default:"1" help:"Run once at each of these multiples of the demands, vehicles and rate, as in 0.25,0.5,1."`
	Hubs     bool          `default:"true" negatable:"" help:"Give the city its three hubs."`
	Quotes   bool          `help:"Ask for a quote before each new booking, and print the quotes' latency too."`
	Preset   model.Preset  `default:"distance" enum:"pooling,courier,paratransit,distance" help:"Defaults for the fleet's settings: one of ${enum}. Only under distance is a shorter plan always a better one."`
	Baseline bool          `default:"true" negatable:"" help:"Put the same load on plain insertion too."`
	Idle     time.Duration `default:"5s" help:"How long to measure CPU after the plan has settled (0 to skip)."`
	Offline  time.Duration `default:"2s" help:"Compare the last plan with a solve of its snapshot for this long (0 to skip)."`
	Seed     uint64        `help:"Seed of the city." placeholder:"N"`

	Roads   string `placeholder:"FILE.osm.pbf" help:"Put the city on this extract's streets, and repeat each run with the roads travel model."`
	streets *roads.Network

	Serve []string `arg:"" optional:"" help:"After --, further flags for baton serve."`
}

// Validate is called by kong, which reports its error as bad usage.
func (c *benchLoadCommand) Validate() error {
	for _, scale := range c.Scale {
		if !(scale > 0) {
			return errors.New("--scale must be more than 0")
		}
		if err := checkWorkload(c.workload(scale)); err != nil {
			return err
		}
	}
	return nil
}

func checkWorkload(w load.Workload) error {
	const maxRate = 10_000
	switch {
	case w.Open < 0 || w.Open > model.MaxDemands:
		return fmt.Errorf("--open must be between 0 and %d", model.MaxDemands)
	case w.Vehicles < 1 || w.Vehicles > model.MaxVehicles:
		return fmt.Errorf("--vehicles must be between 1 and %d", model.MaxVehicles)
	case !(w.Rate > 0) || w.Rate > maxRate:
		return fmt.Errorf("--rate must be more than 0 and at most %d", maxRate)
	case w.Time <= 0 || w.Idle < 0:
		return errors.New("--time must be more than 0, and --idle at least 0")
	}
	return nil
}

func (c *benchLoadCommand) workload(scale float64) load.Workload {
	scaled := func(n int) int { return int(math.Ceil(float64(n) * scale)) }
	return load.Workload{
		Fleets: 1, Vehicles: scaled(c.Vehicles), Open: scaled(c.Open), Rate: c.Rate * scale,
		Time: c.Time, Hubs: c.Hubs, Quotes: c.Quotes, Preset: c.Preset, Seed: c.Seed, Idle: c.Idle, Streets: c.streets,
	}
}

// Run prints a row for each size and method, each from a server of its own.
func (c *benchLoadCommand) Run(ctx context.Context, term *terminal) (err error) {
	if c.streets, err = openRoads(ctx, term, roads.Options{File: c.Roads}); err != nil {
		return err
	}
	table := tabwriter.NewWriter(term.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	defer table.Flush()
	fmt.Fprintln(table, "open\tvehicles\trate\tmethod\tbooking s\tp50 ms\tp99 ms\tpeak MB\tcores\tidle cores\tplanned\tdelay s\ttransfers\tabove solve\tm each\tsaved\t")
	for _, scale := range c.Scale {
		work := c.workload(scale)
		var baselineM float64
		for _, run := range c.runs() {
			method := run.method
			fmt.Fprintf(term.err, "%s with %d open demands and %d vehicles\n", run, work.Open, work.Vehicles)
			o, err := c.measure(ctx, term, work, run)
			if err != nil {
				return err
			}
			eachM, saved := o.DistanceM/float64(max(o.Planned, 1)), ""
			if method == solver.Insertion {
				baselineM = eachM
			} else if baselineM > 0 {
				saved = fmt.Sprintf("%.1f%%", 100*(1-eachM/baselineM))
			}
			gap, err := c.gap(ctx, o, method)
			if err != nil {
				return err
			}
			usage := o.Usage[0]
			fmt.Fprintf(table, "%d\t%d\t%g\t%s\t%.1f\t%.0f\t%.0f\t%.0f\t%.2f\t%s\t%d/%d\t%.0f\t%d\t%s\t%.0f\t%s\t\n",
				work.Open, work.Vehicles, work.Rate, run, o.Booking.Seconds(), o.LatencyMS.P50, o.LatencyMS.P99,
				usage.PeakBytes/1e6, usage.BusyCores, idleCores(usage, c.Idle), o.Planned, o.Demands, o.DelayS, o.Transfers, gap, eachM, saved)
		}
	}
	return nil
}

// loadRun is one server's way of planning.
type loadRun struct {
	method solver.Method
	// extract is empty for haversine.
	extract string
}

func (r loadRun) String() string {
	if r.extract == "" {
		return string(r.method)
	}
	return string(r.method) + " on roads"
}

// runs puts each baseline before the run that is compared with it.
func (c *benchLoadCommand) runs() (runs []loadRun) {
	for _, extract := range slices.Compact([]string{"", c.Roads}) {
		if c.Baseline {
			runs = append(runs, loadRun{solver.Insertion, extract})
		}
		runs = append(runs, loadRun{solver.Hybrid, extract})
	}
	return runs
}

func (c *benchLoadCommand) measure(ctx context.Context, term *terminal, work load.Workload, run loadRun) (*load.Outcome, error) {
	binary, err := os.Executable()
	if err != nil {
		return nil, err
	}
	servers, err := load.NewServers(binary)
	if err != nil {
		return nil, err
	}
	defer servers.Close()
	if err := servers.StartAllInOne(append([]string{"--method", string(run.method), "--roads=" + run.extract}, c.Serve...)...); err != nil {
		return nil, err
	}
	o, err := load.Run(ctx, servers, work)
	fmt.Fprint(term.err, servers.Warnings())
	if err == nil && c.Quotes {
		fmt.Fprintf(term.out, "quotes under %s with %d open: p50 %.1f ms, p99 %.0f ms\n", run, work.Open, o.QuoteMS.P50, o.QuoteMS.P99)
	}
	return o, err
}

// gap formats how much longer the live plan is than an offline one.
func (c *benchLoadCommand) gap(ctx context.Context, o *load.Outcome, method solver.Method) (string, error) {
	if c.Offline <= 0 || method == solver.Insertion {
		return "", nil
	}
	if travel := &o.Snapshot.Travel; travel.Model == model.RoadsModel && c.streets != nil {
		travel.Roads = c.streets.Table(o.Snapshot)
	}
	gap, err := load.Gap(ctx, o.Snapshot, c.Offline)
	return fmt.Sprintf("%.1f%%", 100*gap), err
}

func idleCores(usage load.Usage, measuredFor time.Duration) string {
	if measuredFor == 0 {
		return ""
	}
	return fmt.Sprintf("%.3f", usage.IdleCores)
}
