package main

import (
	"cmp"
	"context"
	"log/slog"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
)

// snapshotTimeout is far more than the largest fleet's checkpoint takes to read.
const snapshotTimeout = time.Minute

type snapshotCommand struct {
	Fleet string `arg:"" help:"The fleet."`

	NATS stream.ConnectOptions `embed:""`
}

// Run prints a fleet's present problem, which `baton solve` reads. It needs NATS
// and no running service.
func (c *snapshotCommand) Run(ctx context.Context, term *terminal) error {
	ctx, cancel := context.WithTimeout(ctx, snapshotTimeout)
	defer cancel()
	c.NATS.URL = cmp.Or(c.NATS.URL, nats.DefaultURL)
	js, err := c.NATS.Connect(slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	defer js.Conn().Close()
	b, err := stream.Open(ctx, js, telemetry.Discard())
	if err != nil {
		return err
	}
	problem, err := eventlog.NewStore(b).Problem(ctx, c.Fleet)
	if err != nil {
		return err
	}
	return printJSON(term, problem)
}
