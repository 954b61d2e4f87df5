package load

import (
	"context"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// snapshotOf returns a live fleet as a problem.
func snapshotOf(ctx context.Context, nc *nats.Conn, name string) (*model.Problem, error) {
	js, err := jetstream.New(nc)
	if err != nil {
		return nil, err
	}
	bus, err := stream.Open(ctx, js, telemetry.Discard())
	if err != nil {
		return nil, err
	}
	return eventlog.NewStore(bus).Problem(ctx, name)
}

// Gap returns the share by which the distance of a snapshot's routes exceeds that of an
// offline solve which starts from them.
func Gap(ctx context.Context, snapshot *model.Problem, budget time.Duration) (float64, error) {
	var liveM float64
	result, err := solver.Solve(ctx, snapshot, solver.Options{Time: budget, OnFirst: func(first *model.Result) {
		liveM = first.Front[first.Chosen].Objectives.DistanceM
	}})
	if err != nil {
		return 0, err
	}
	return liveM/max(1, result.Front[result.Chosen].Objectives.DistanceM) - 1, nil
}
