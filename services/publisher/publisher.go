// Package publisher turns the optimizer's fronts into routes and statuses.
//
// It chooses a plan, verifies it, and appends to the fleet's log the part that
// still agrees with what has happened. Outputs are never sent from a proposal:
// they follow from the log's entries, so after a crash they come out the same.
package publisher

import (
	"context"
	"errors"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/outbox"
	"github.com/baton-dispatch/baton/internal/stream/wire"
)

// Name is the service's name in flags, logs and metrics.
const Name = "publisher"

const (
	// maxCheckpointAge bounds how long a busy fleet goes without a checkpoint.
	maxCheckpointAge = 30 * time.Second
	// drainTimeout bounds the wait, when told to stop, for a plan already appended.
	drainTimeout = 2 * time.Second
)

// Service is what the fleets of one process share.
type Service struct {
	Bus       *stream.Bus
	Telemetry *telemetry.Telemetry
	// Logs is the store of the fleets' logs on Bus.
	Logs *eventlog.Store
	// CheckpointEvery is the most entries of a log between two checkpoints.
	CheckpointEvery int
}

type worker struct {
	*Service
	name     string
	follower *eventlog.Follower
	outbox   *outbox.Outbox
	inbox    *wire.ProposalInbox
	// pending is a proposal that waits for the log to be read far enough.
	pending *wire.Proposal
	// appended is the sequence of this worker's last plan.
	appended uint64
	// bookedAt gives when each demand that awaits its first status was stored.
	bookedAt       map[string]time.Time
	lastCheckpoint time.Time
}

// Serve works for one fleet until ctx ends or NATS fails.
func (s *Service) Serve(ctx context.Context, name string) (err error) {
	w := &worker{Service: s, name: name, bookedAt: map[string]time.Time{}, lastCheckpoint: time.Now()}
	w.inbox, err = wire.OpenProposalInbox(ctx, s.Bus, name)
	if err != nil {
		return err
	}
	defer w.inbox.Close()
	w.follower, err = s.Logs.Follow(ctx, name)
	if err != nil {
		return err
	}
	defer w.follower.Close()
	w.outbox, err = outbox.Open(ctx, s.Bus, name)
	if err != nil {
		return err
	}
	for err == nil && ctx.Err() == nil {
		select {
		case delivery := <-w.follower.Next():
			err = w.applyDelivery(ctx, delivery)
		case <-w.inbox.Ready():
			w.takeProposal(ctx)
		case <-ctx.Done():
		}
		// A review must know the snapshot's events, and the plan before it.
		if p := w.pending; err == nil && p != nil && w.follower.CaughtUp() && w.follower.Position() >= max(p.Basis.Sequence, w.appended) {
			w.pending, err = nil, w.decide(ctx, p)
		}
	}
	if err != nil {
		return err
	}
	return w.drain(ctx)
}

func (w *worker) takeProposal(ctx context.Context) {
	if proposal, err := w.inbox.Take(ctx); err == nil {
		w.pending = proposal
	} else if !errors.Is(err, stream.ErrGone) {
		w.Telemetry.Log.WarnContext(ctx, "a proposal could not be read", "fleet", w.name, "error", err)
	}
}

// applyDelivery sends the outputs of the entries that have come, and only then lets a
// checkpoint replace them.
func (w *worker) applyDelivery(ctx context.Context, delivery eventlog.Delivery) error {
	if err := w.follower.Apply(ctx, delivery, func(e *eventlog.Entry) error { return w.send(ctx, e) }); err != nil {
		return err
	}
	w.updateGauges()
	switch entries := w.follower.SinceCheckpoint(); {
	case delivery.Idle() && !w.follower.Trimmed():
		return w.follower.Compact(ctx)
	case entries >= w.CheckpointEvery, entries > 0 && time.Since(w.lastCheckpoint) > maxCheckpointAge:
		w.lastCheckpoint = time.Now()
		return w.follower.Checkpoint(ctx)
	}
	return nil
}

// drain sends the outputs of the last plan, and leaves the next owner a checkpoint.
func (w *worker) drain(ctx context.Context) error {
	for timeout := time.After(drainTimeout); w.follower.Position() < w.appended; {
		select {
		case delivery := <-w.follower.Next():
			if err := w.applyDelivery(ctx, delivery); err != nil {
				return err
			}
		case <-timeout:
			return nil
		}
	}
	if w.follower.SinceCheckpoint() == 0 {
		return nil
	}
	return w.follower.Checkpoint(ctx)
}
