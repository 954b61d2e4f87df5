package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"text/tabwriter"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/bench/load"
)

type benchFleetsCommand struct {
	Fleets   int           `default:"100" help:"Fleets at once, each in a city of its own."`
	Replicas int           `default:"2" help:"Processes of each service."`
	Vehicles int           `default:"20" help:"Size of each fleet."`
	Open     int           `default:"50" help:"Demands booked beforehand for each fleet, over the coming hour."`
	Rate     float64       `default:"0.2" help:"New demands a second for each fleet."`
	Time     time.Duration `default:"30s" help:"How long new demands keep arriving."`
	Idle     time.Duration `default:"5s" help:"How long to measure CPU after the plans have settled (0 to skip)."`
	Seed     uint64        `help:"Seed of the first city." placeholder:"N"`

	Serve []string `arg:"" optional:"" help:"After --, further flags for baton serve."`
}

// Validate is called by kong, which reports its error as bad usage.
func (c *benchFleetsCommand) Validate() error {
	const maxFleets, maxReplicas = 10_000, 16
	switch {
	case c.Fleets < 1 || c.Fleets > maxFleets:
		return fmt.Errorf("--fleets must be between 1 and %d", maxFleets)
	case c.Replicas < 1 || c.Replicas > maxReplicas:
		return fmt.Errorf("--replicas must be between 1 and %d", maxReplicas)
	}
	return checkWorkload(c.workload())
}

func (c *benchFleetsCommand) workload() load.Workload {
	return load.Workload{
		Fleets: c.Fleets, Vehicles: c.Vehicles, Open: c.Open, Rate: c.Rate,
		Time: c.Time, Hubs: true, Seed: c.Seed, Idle: c.Idle,
	}
}

// Run prints the latency over all fleets, and a row for each process.
func (c *benchFleetsCommand) Run(ctx context.Context, term *terminal) error {
	binary, err := os.Executable()
	if err != nil {
		return err
	}
	servers, err := load.NewServers(binary)
	if err != nil {
		return err
	}
	defer servers.Close()
	redis, err := servers.StartRedis()
	switch {
	case errors.Is(err, exec.ErrNotFound):
		fmt.Fprintln(term.err, "baton: redis-server is not installed, so each optimizer keeps fronts in its memory")
	case err != nil:
		return err
	default:
		c.Serve = append([]string{"--redis", redis}, c.Serve...)
	}
	if err := servers.StartReplicas(ctx, c.Replicas, c.Serve...); err != nil {
		return err
	}
	o, err := load.Run(ctx, servers, c.workload())
	fmt.Fprint(term.err, servers.Warnings())
	if err != nil {
		return err
	}

	fmt.Fprintf(term.out, "Fleets   %d, each with %d vehicles and %d demands booked; %g more a second in all\n",
		c.Fleets, c.Vehicles, c.Open, c.Rate*float64(c.Fleets))
	fmt.Fprintf(term.out, "Booking  %.1f s until every booked demand had a status\n", o.Booking.Seconds())
	fmt.Fprintf(term.out, "Latency  p50 %.0f ms, p95 %.0f ms, p99 %.0f ms, longest %.0f ms from publish to first status\n",
		o.LatencyMS.P50, o.LatencyMS.P95, o.LatencyMS.P99, o.LatencyMS.Max)
	fmt.Fprintf(term.out, "Planned  %d of %d demands\n\n", o.Planned, o.Demands)
	table := tabwriter.NewWriter(term.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "process\tfleets\tpeak MB\tcores\tidle cores\t")
	for i, usage := range o.Usage {
		fmt.Fprintf(table, "%s\t%d\t%.0f\t%.2f\t%s\t\n", servers.Measured[i], usage.Fleets, usage.PeakBytes/1e6, usage.BusyCores, idleCores(usage, c.Idle))
	}
	return table.Flush()
}
