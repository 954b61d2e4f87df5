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
	"github.com/baton-dispatch/baton/internal/stream/bus"
	"github.com/baton-dispatch/baton/internal/stream/round"
)

// Name is the service's name in flags, logs and metrics.
const Name = "publisher"

const (
	// checkpointAge bounds how long a busy fleet goes without a checkpoint.
	checkpointAge = 30 * time.Second
	// drainLimit bounds the wait, when told to stop, for a plan already appended.
	drainLimit = 2 * time.Second
)

// Service is what the fleets of one process share.
type Service struct {
	Bus       *bus.Bus
	Telemetry *telemetry.Telemetry
	// CheckpointEvery is the most entries of a log between two checkpoints.
	CheckpointEvery int
}

type worker struct {
	*Service
	name   string
	log    *bus.Follower
	outbox *bus.Outbox
	inbox  *round.Proposals
	// held is a proposal that waits for the log to be read far enough.
	held *round.Proposal
	// appended is the sequence of this worker's last plan.
	appended uint64
	// booked gives when each demand that awaits its first status was stored.
	booked map[string]time.Time
	saved  time.Time
}

// Serve works for one fleet until ctx ends or NATS fails.
func (s *Service) Serve(ctx context.Context, name string) (err error) {
	w := &worker{Service: s, name: name, booked: map[string]time.Time{}, saved: time.Now()}
	if w.inbox, err = round.ReceiveProposals(ctx, s.Bus, name); err != nil {
		return err
	}
	defer w.inbox.Close()
	if w.log, err = s.Bus.Follow(ctx, name); err != nil {
		return err
	}
	defer w.log.Close()
	if w.outbox, err = s.Bus.Outbox(ctx, name); err != nil {
		return err
	}
	for err == nil && ctx.Err() == nil {
		select {
		case delivery := <-w.log.Next():
			err = w.follow(ctx, delivery)
		case <-w.inbox.Full():
			w.take(ctx)
		case <-ctx.Done():
		}
		// A review must know the snapshot's events, and the plan before it.
		if p := w.held; err == nil && p != nil && w.log.CaughtUp() && w.log.Position() >= max(p.Basis.Sequence, w.appended) {
			w.held, err = nil, w.decide(ctx, p)
		}
	}
	if err != nil {
		return err
	}
	return w.drain(ctx)
}

func (w *worker) take(ctx context.Context) {
	if proposal, err := w.inbox.Take(ctx); err == nil {
		w.held = proposal
	} else if !errors.Is(err, bus.ErrGone) {
		w.Telemetry.Log.WarnContext(ctx, "a proposal could not be read", "fleet", w.name, "error", err)
	}
}

// follow sends the outputs of the entries that have come, and only then lets a
// checkpoint replace them.
func (w *worker) follow(ctx context.Context, delivery bus.Delivery) error {
	if err := w.log.Apply(ctx, delivery, func(e *bus.Entry) error { return w.send(ctx, e) }); err != nil {
		return err
	}
	w.report()
	switch unsaved := w.log.Unsaved(); {
	case delivery.Quiet() && !w.log.Trimmed():
		return w.log.Compact(ctx)
	case unsaved >= w.CheckpointEvery, unsaved > 0 && time.Since(w.saved) > checkpointAge:
		w.saved = time.Now()
		return w.log.Checkpoint(ctx)
	}
	return nil
}

// drain sends the outputs of the last plan, and leaves the next owner a checkpoint.
func (w *worker) drain(ctx context.Context) error {
	for limit := time.After(drainLimit); w.log.Position() < w.appended; {
		select {
		case delivery := <-w.log.Next():
			if err := w.follow(ctx, delivery); err != nil {
				return err
			}
		case <-limit:
			return nil
		}
	}
	if w.log.Unsaved() == 0 {
		return nil
	}
	return w.log.Checkpoint(ctx)
}
