// Package load measures running services from outside: how soon they answer a
// stream of demands, how good the plan is meanwhile, and what that costs them.
package load

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/sim/stats"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Workload is what each fleet is given, in a city of its own.
type Workload struct {
	Fleets, Vehicles int
	// Open demands are booked over the coming hour before the measurement begins.
	Open int
	// Rate is the number of new demands per second, for immediate pickup. They arrive for
	// Time.
	Rate float64
	Time time.Duration
	Hubs bool
	// Quotes makes each new demand ask for a quote first.
	Quotes bool
	// Preset is distance if it is empty, so that a plan is as good as it is short.
	Preset model.Preset
	Seed   uint64
	// Streets, if given, hold the city's places. The servers' flags decide whether it drives on them.
	Streets *roads.Network
	// Idle is how long CPU is measured once the plans have settled, if at all.
	Idle time.Duration
}

// Outcome sums over the fleets.
type Outcome struct {
	// Booking is the time until every open demand had a status.
	Booking time.Duration
	// LatencyMS runs from a demand's publish to its first status.
	LatencyMS stats.Summary
	// QuoteMS is the latency of the first fleet's quotes.
	QuoteMS stats.Summary

	// Demands to DelayS describe the plans as the last demand was answered.
	Demands, Planned, Transfers int
	DistanceM, DelayS           float64
	// Snapshot is the first fleet at that moment.
	Snapshot *model.Problem

	// Usage is in the order of [Servers.Measured].
	Usage []Usage
}

// setupConcurrency is how many fleets are set up at a time. The benchmark measures running
// fleets, and real fleets are not all created at once.
const setupConcurrency = 4

// Run applies a workload to freshly started servers.
func Run(ctx context.Context, servers *Servers, work Workload) (*Outcome, error) {
	nc, err := nats.Connect(servers.natsURL)
	if err != nil {
		return nil, err
	}
	defer nc.Close()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	apps := make([]*app, work.Fleets)
	for i := range apps {
		apps[i] = newApp(nc, &work, i)
		if err := apps[i].follow(ctx); err != nil {
			return nil, err
		}
	}

	m, o := newMeter(servers.Measured), &Outcome{}
	began := time.Now()
	if _, err := m.measure(ctx, func() error { return forEachApp(ctx, apps, setupConcurrency, (*app).prepare) }); err != nil {
		return nil, fmt.Errorf("booking the open demands: %w", err)
	}
	o.Booking = time.Since(began)
	busy, err := m.measure(ctx, func() error { return forEachApp(ctx, apps, len(apps), (*app).generateLoad) })
	if err != nil {
		return nil, err
	}
	var latenciesMS []float64
	for _, a := range apps {
		more, err := a.addTo(ctx, o)
		if err != nil {
			return nil, err
		}
		latenciesMS = append(latenciesMS, more...)
	}
	if len(latenciesMS) == 0 {
		return nil, errors.New("no demand fell due; raise the rate or the time")
	}
	if o.Snapshot, err = snapshotOf(ctx, nc, apps[0].name); err != nil {
		return nil, err
	}
	o.LatencyMS, o.QuoteMS = stats.Of(latenciesMS), stats.Of(apps[0].quotesMS)
	idle, err := m.idle(ctx, work.Idle)
	o.Usage = m.usage
	for i := range o.Usage {
		o.Usage[i].BusyCores, o.Usage[i].IdleCores = busy[i], idle[i]
	}
	return o, err
}

// forEachApp runs a stage for all fleets, with limited concurrency.
func forEachApp(ctx context.Context, apps []*app, concurrency int, stage func(*app, context.Context) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(concurrency)
	for _, a := range apps {
		group.Go(func() error { return stage(a, ctx) })
	}
	return group.Wait()
}
