package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/replay"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

type replayCommand struct {
	replayFiles `embed:"" group:"Files"`

	MaxWait   time.Duration `default:"10m" group:"Promises" help:"Longest wait from a request to its pickup."`
	MaxDetour time.Duration `default:"10m" group:"Promises" help:"How much longer than the direct drive a ride may take."`
	Service   time.Duration `default:"30s" group:"Promises" help:"Time that a pickup or a delivery takes."`

	DryRun bool    `help:"Play nothing, and print what was read as a problem for baton solve."`
	Speed  float64 `help:"Simulated seconds to a real one: 1 is real time, and 0 as fast as the service answers." placeholder:"0"`

	playFlags `embed:""`

	NATS  stream.ConnectOptions `embed:"" group:"A running service in place of the built-in one"`
	Fleet string                `group:"A running service in place of the built-in one" help:"A fleet name that is not in use (replay- and six random letters)." placeholder:"NAME"`
}

// Validate is called by kong, which reports its error as bad usage.
func (c *replayCommand) Validate() error {
	const maxDuration = 24 * time.Hour
	switch {
	case min(c.MaxWait, c.MaxDetour, c.Service) < 0 || max(c.MaxWait, c.MaxDetour, c.Service) > maxDuration:
		return errors.New("--max-wait, --max-detour and --service must be between 0 and 24h")
	case c.FleetSize < 0 || c.FleetSize > model.MaxVehicles:
		return fmt.Errorf("--fleet-size must be between 1 and %d", model.MaxVehicles)
	case len(c.Fleet) > model.MaxIDBytes:
		return fmt.Errorf("--fleet must have at most %d bytes", model.MaxIDBytes)
	case c.NATS.URL != "" && (c.Method != solver.Hybrid || c.HTTP != ""):
		return errors.New("--method and --http are for the built-in service; with --nats or BATON_NATS, give them to baton serve")
	}
	return c.check(c.Speed)
}

// Run fails if a plan does not verify, or if the trips were not played to the end.
func (c *replayCommand) Run(ctx context.Context, term *terminal) error {
	s, zone, err := c.read(term)
	if err != nil {
		return usageError{err}
	}
	s.Fleet = cmp.Or(c.Fleet, "replay-"+strings.ToLower(rand.Text()[:6]))
	s.ApplyServiceLevels(replay.ServiceLevels{MaxWait: c.MaxWait, MaxDetour: c.MaxDetour, Service: c.Service})
	if c.DryRun {
		return printJSON(term, s.Problem())
	}
	requested := func(i int) string { return s.Demands[i].Pickup.Window.From.In(zone).Format(time.DateTime) }
	fmt.Fprintf(term.err, "Playing %d trips from %s to %s (%s) with %d vehicles, as fleet %s.\n",
		len(s.Demands), requested(0), requested(len(s.Demands)-1), zone, len(s.Setup.Vehicles), printable(s.Fleet))
	err = c.play(ctx, term, c.NATS, *s, replay.Options{Speed: c.Speed}, zone)
	if errors.Is(err, context.Canceled) {
		return errors.New("interrupted")
	}
	return err
}
