package main

import (
	"cmp"
	"context"
	"log/slog"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream"
)

// storeFlags are those of the commands that work on the streams, with Baton's own account.
type storeFlags struct {
	NATS stream.ConnectOptions `embed:""`
}

// withStore calls use with the bus of a server whose streams exist.
func (f *storeFlags) withStore(ctx context.Context, use func(*stream.Bus) error) error {
	return f.open(ctx, false, use)
}

// withWritableStore is like withStore, but first creates any streams that are missing.
func (f *storeFlags) withWritableStore(ctx context.Context, use func(*stream.Bus) error) error {
	return f.open(ctx, true, use)
}

func (f *storeFlags) open(ctx context.Context, provision bool, use func(*stream.Bus) error) error {
	f.NATS.URL = cmp.Or(f.NATS.URL, nats.DefaultURL)
	js, err := f.NATS.Connect(slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	defer js.Conn().Close()
	if provision {
		if err := stream.Provision(ctx, js, stream.Storage{}); err != nil {
			return err
		}
	}
	b, err := stream.Open(ctx, js, telemetry.Discard())
	if err != nil {
		return err
	}
	return use(b)
}
