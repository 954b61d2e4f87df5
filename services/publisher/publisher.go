// Package publisher turns the optimizer's proposals into routes and statuses.
//
// It verifies a proposal's routes, and appends to the fleet's log those that are consistent
// with the events since they were planned. Outputs are derived from log entries, never
// directly from a proposal, so a replay after a crash gives the same outputs.
package publisher

import (
	"context"
	"sync"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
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
	// drainTimeout bounds how long a stopping worker waits to publish a plan that it has
	// already appended.
	drainTimeout = 2 * time.Second
)

// Service holds what all fleets of one process share.
type Service struct {
	Bus       *stream.Bus
	Telemetry *telemetry.Telemetry
	// Logs is the store of the fleets' logs on Bus.
	Logs *eventlog.Store
	// CheckpointEvery is the most entries of a log between two checkpoints.
	CheckpointEvery int
	// Network is the extract on which plans of the roads model are verified, or nil.
	Network *roads.Network

	// caughtUp holds the fleets whose worker has sent all that their logs held at its start.
	caughtUp sync.Map
}

// CaughtUp reports whether a fleet's stored outputs have been brought up to date with its log.
func (s *Service) CaughtUp(name string) bool {
	_, ok := s.caughtUp.Load(name)
	return ok
}

type worker struct {
	*Service
	name     string
	follower *eventlog.Follower
	outbox   *outbox.Outbox
	// repair is nil while the stored outputs agree with the log. checkedAt is the opening of the
	// follower for which that was last checked.
	repair    *repair
	checkedAt time.Time
	// pending is a proposal that is waiting for the follower to catch up.
	pending *proposal
	// appended is the sequence of this worker's last plan.
	appended uint64
	// bookedAt holds the booking time of each demand that has had no status yet.
	bookedAt       map[string]time.Time
	lastCheckpoint time.Time
}

// Serve works for one fleet until ctx ends or NATS fails.
func (s *Service) Serve(ctx context.Context, name string) (err error) {
	w := &worker{Service: s, name: name, bookedAt: map[string]time.Time{}, lastCheckpoint: time.Now()}
	inbox, err := wire.Open(s.Bus, name, wire.Proposals)
	if err != nil {
		return err
	}
	defer inbox.Close()
	w.follower, err = s.Logs.Follow(ctx, name)
	if err != nil {
		return err
	}
	defer w.follower.Close()
	if err := w.openOutbox(ctx); err != nil {
		return err
	}
	defer s.caughtUp.Delete(name)
	for err = w.advance(ctx); err == nil && ctx.Err() == nil; {
		select {
		case delivery := <-w.follower.Next():
			err = w.applyDelivery(ctx, delivery)
		case msg := <-inbox.C:
			w.takeProposal(ctx, msg)
		case <-ctx.Done():
		}
		if err == nil {
			err = w.advance(ctx)
		}
	}
	if err != nil {
		return err
	}
	return w.drain(ctx)
}

// advance does what had to wait for the follower to catch up.
func (w *worker) advance(ctx context.Context) error {
	if err := w.checkOutputs(ctx); err != nil || w.repair != nil || !w.follower.CaughtUp() {
		return err
	}
	w.caughtUp.LoadOrStore(w.name, true)
	// A proposal is reviewed only once the state includes its snapshot's entries and this
	// worker's previous plan.
	p := w.pending
	if p == nil || w.follower.Sequence() < max(p.Basis, w.appended) {
		return nil
	}
	w.pending = nil
	return w.decide(ctx, p)
}

// takeProposal replaces any pending proposal, which the optimizer has given up on.
func (w *worker) takeProposal(ctx context.Context, msg wire.Message) {
	if p, err := wire.Decode[wire.Proposal](msg); err == nil {
		w.pending = &proposal{p, msg.Header}
	} else {
		w.Telemetry.Log.WarnContext(ctx, "a proposal could not be read", "fleet", w.name, "error", err)
	}
}

// applyDelivery applies new entries and sends their outputs. Only then may it
// checkpoint, since that trims the entries.
func (w *worker) applyDelivery(ctx context.Context, delivery eventlog.Delivery) error {
	if err := w.follower.Apply(ctx, delivery, func(e *eventlog.Entry) error { return w.send(ctx, e) }); err != nil {
		return err
	}
	w.updateGauges()
	switch entries := w.follower.SinceCheckpoint(); {
	case w.repair != nil:
	case delivery.Idle() && !w.follower.Trimmed():
		return w.follower.CheckpointInBackground(ctx, true)
	case entries >= w.CheckpointEvery, entries > 0 && time.Since(w.lastCheckpoint) > maxCheckpointAge:
		w.lastCheckpoint = time.Now()
		return w.follower.CheckpointInBackground(ctx, false)
	}
	return nil
}

// drain sends the outputs of the last plan, and leaves the next owner a checkpoint.
func (w *worker) drain(ctx context.Context) error {
	for timeout := time.After(drainTimeout); w.follower.Sequence() < w.appended; {
		select {
		case delivery := <-w.follower.Next():
			if err := w.applyDelivery(ctx, delivery); err != nil {
				return err
			}
		case <-timeout:
			return nil
		}
	}
	if w.follower.SinceCheckpoint() == 0 || w.repair != nil {
		return nil
	}
	return w.follower.Checkpoint(ctx)
}
