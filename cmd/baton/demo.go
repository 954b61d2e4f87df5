package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/city"
	"github.com/baton-dispatch/baton/internal/sim/replay"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/model"
)

// demoWindDown is how long shifts last after the last booking: time for its journey and the drive home.
const demoWindDown = 2 * time.Hour

type demoCommand struct {
	Vehicles int           `default:"20" help:"Size of the fleet. Demands grow with it."`
	Time     time.Duration `default:"30m" help:"Simulated time for which demands keep coming."`
	Speed    float64       `default:"45" help:"Simulated seconds to a real one, or 0 for as fast as the service answers."`
	Preset   model.Preset  `default:"pooling" enum:"pooling,courier,paratransit,distance" help:"Defaults for the fleet's settings: one of ${enum}."`
	Stay     *bool         `negatable:"" help:"Keep the console up when the day ends, until Ctrl-C (on, except with --json or --speed 0)."`

	playFlags `embed:""`
}

// Validate is called by kong, which reports its error as bad usage.
func (c *demoCommand) Validate() error {
	const maxVehicles, maxTime = 2000, 24 * time.Hour
	switch {
	case c.Vehicles < 1 || c.Vehicles > maxVehicles:
		return fmt.Errorf("--vehicles must be between 1 and %d", maxVehicles)
	case c.Time <= 0 || c.Time > maxTime:
		return errors.New("--time must be more than 0 and at most 24h")
	}
	return c.check(c.Speed)
}

// Run plays until the last demand is done, and may then keep the console up. An interrupt is not an error.
func (c *demoCommand) Run(ctx context.Context, term *terminal) error {
	if err := c.loadRoads(ctx, term); err != nil {
		return err
	}
	town := city.New(city.Options{Seed: c.Seed, Vehicles: c.Vehicles, Streets: c.network})
	opens := time.Now().Truncate(time.Minute)
	s := replay.Scenario{Fleet: "demo", Setup: town.Setup(), Demands: town.Demands(opens, c.Time)}
	// A vehicle with an end is repositioned only if its shift says when it is due back there.
	for i := range s.Setup.Vehicles {
		s.Setup.Vehicles[i].Shift.To = opens.Add(c.Time + demoWindDown).UTC()
	}
	if err := s.UseRoads(c.network); err != nil {
		return err
	}
	s.UsePreset(c.Preset, c.Rebalance)
	if c.Preset == model.Pooling || c.Preset == model.Paratransit {
		city.PriceParcels(s.Demands)
	}
	fmt.Fprintf(term.err, "A made-up city with %d vehicles, %d hubs, and %d riders and parcels to come. Ctrl-C ends it early.\n",
		len(s.Setup.Vehicles), len(s.Setup.Sites), len(s.Demands))
	err := c.play(ctx, term, s)
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

// play prints the report even if the run was cut short.
func (c *demoCommand) play(ctx context.Context, term *terminal, s replay.Scenario) error {
	p, err := c.newPlayer(ctx, term, stream.ConnectOptions{}, c.Speed, time.Local)
	if err != nil {
		return err
	}
	defer p.close()
	report, err := p.play(ctx, s)
	if report.Sent > 0 {
		err = errors.Join(err, c.print(term, report))
	}
	if len(report.Faults) > 0 {
		return errFaults
	}
	if err == nil && c.stays() {
		fmt.Fprintf(term.err, "\nThe day is over and its clock has stopped. The console stays at %s until Ctrl-C.\n", p.builtIn.HTTPURL())
		<-ctx.Done()
	}
	return err
}

// stays is false by default for the runs that scripts make, which wait for the exit.
func (c *demoCommand) stays() bool {
	if c.Stay != nil {
		return *c.Stay
	}
	return !c.JSON && c.Speed != 0
}
