package main

import (
	"context"
	"time"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
)

// snapshotTimeout is far more than the largest fleet's checkpoint takes to read.
const snapshotTimeout = time.Minute

type snapshotCommand struct {
	Fleet string `arg:"" help:"The fleet."`

	storeFlags `embed:""`
}

// Run prints a fleet's present problem, which `baton solve` reads. It needs NATS
// and no running service.
func (c *snapshotCommand) Run(ctx context.Context, term *terminal) error {
	ctx, cancel := context.WithTimeout(ctx, snapshotTimeout)
	defer cancel()
	return c.withStore(ctx, func(b *stream.Bus) error {
		problem, err := eventlog.NewStore(b).Problem(ctx, c.Fleet)
		if err != nil {
			return err
		}
		return printJSON(term, problem)
	})
}
