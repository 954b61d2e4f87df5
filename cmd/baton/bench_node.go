package main

import (
	"context"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

// benchNodeCommand is how benchmarks and tests get a NATS server that they can
// kill. It is hidden, and no part of the product's interface.
type benchNodeCommand struct {
	Args []string `arg:"" help:"After --, the arguments of nats-server."`
}

func (c *benchNodeCommand) Run(ctx context.Context) error { return chaos.RunNode(ctx, c.Args) }
