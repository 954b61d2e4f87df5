package eventlog

import (
	"github.com/nats-io/nats.go/jetstream"

	"context"
	"errors"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
)

// ErrStaleState means that a follower's state can no longer be trusted. A new follower
// recovers by starting from the checkpoint.
var ErrStaleState = errors.New("starting again from the checkpoint")

// Follower keeps a fleet's state up to date with its log. After an error it must be
// closed. It is not safe for concurrent use.
type Follower struct {
	State *fleet.State

	store   *Store
	name    string
	apply   func(*fleet.State, fleet.Event) (fleet.Effect, error)
	uploads uploads
	// mark is the last entry applied. cursor is the last position read, which is behind the
	// mark if the log has lost entries that the checkpoint includes.
	mark   Mark
	cursor uint64
	// endAtOpen is the log's last entry when the consumer was opened.
	endAtOpen *jetstream.RawStreamMsg
	backlog   uint64
	// The log is known to be trimmed up to the sequence trimmed.
	trimmed         uint64
	sinceCheckpoint int
	// damaged lists the checkpoints that could not be read.
	damaged []manifestID
	// writing is the checkpoint in progress, or nil. writeErr is the error of the last one,
	// until a caller has been given it.
	writing  *checkpointWrite
	writeErr error

	deliveries <-chan Delivery
	stop       func()
	openedAt   time.Time
}

// Follow restores a fleet from its checkpoint and begins to read its log.
func (s *Store) Follow(ctx context.Context, name string) (*Follower, error) {
	f := &Follower{store: s, name: name, apply: (*fleet.State).Apply, stop: func() {}}
	if err := f.open(ctx); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// open starts a consumer after the follower's position. The first call restores the
// checkpoint.
func (f *Follower) open(ctx context.Context) error {
	select {
	case f.store.opening <- struct{}{}:
		defer func() { <-f.store.opening }()
	case <-ctx.Done():
		return ctx.Err()
	}
	prepare := f.checkStillCurrent
	if f.State == nil {
		prepare = f.restore
	}
	if err := prepare(ctx); err != nil {
		return err
	}
	if err := f.seek(ctx); err != nil {
		return err
	}
	deliveries, stop, err := f.store.tail(ctx, f.name, f.cursor+1)
	if err != nil {
		return err
	}
	f.deliveries, f.stop, f.openedAt = deliveries, stop, time.Now()
	// If the log was trimmed past the position, there may be no delivery to reveal it.
	return f.checkNotTrimmed(ctx)
}

// seek decides where to read from. If the last entry applied is not in the log, it was trimmed
// or lost. New entries may then have earlier positions, so all of the log is read.
func (f *Follower) seek(ctx context.Context) (err error) {
	if f.endAtOpen, err = stream.LastMessage(ctx, f.store.bus.Log, logFilter(f.name)); err != nil {
		return err
	}
	held, err := f.store.holds(ctx, f.name, f.mark)
	f.cursor = 0
	if held {
		f.cursor = f.mark.Position
	}
	return err
}

// reopen replaces a consumer that the server has lost, and keeps the state. If the
// consumer failed right after opening, it returns the error so that the worker backs
// off.
func (f *Follower) reopen(ctx context.Context, cause error) error {
	f.stop()
	if time.Since(f.openedAt) < tailHeartbeat {
		return cause
	}
	f.store.bus.Telemetry.Log.DebugContext(ctx, "reopening the log's consumer", "fleet", f.name, "cause", cause)
	return f.open(ctx)
}

// Close waits for a checkpoint in progress, and stops reading.
func (f *Follower) Close() {
	defer f.stop() // The consumer goes last, since [Store.Followed] stands for the checkpoint too.
	if err := f.awaitCheckpoint(); err != nil {
		f.store.bus.Telemetry.Log.Warn("a checkpoint could not be written", "fleet", f.name, "error", err)
	}
}

// Next returns the channel of deliveries to pass to [Follower.Apply].
func (f *Follower) Next() <-chan Delivery { return f.deliveries }

// Sequence returns the sequence of the last entry applied.
func (f *Follower) Sequence() uint64 { return f.mark.Sequence }

// LastEntryAt returns when the last entry applied was stored.
func (f *Follower) LastEntryAt() time.Time { return time.Unix(0, f.mark.Latest).UTC() }

// SequenceAt returns the least sequence that an entry just appended at a position can get.
func (f *Follower) SequenceAt(position uint64) uint64 { return f.mark.sequenceAt(position) }

// OpenedAt returns when the follower last had to open a consumer, as it does after NATS restarts.
func (f *Follower) OpenedAt() time.Time { return f.openedAt }

// CaughtUp reports whether the follower has applied every entry that the log held when
// it was opened.
func (f *Follower) CaughtUp() bool {
	return f.endAtOpen.Sequence == 0 || f.mark.includes(f.endAtOpen.Sequence, f.endAtOpen.Time)
}

// Backlog counts the entries known to be waiting.
func (f *Follower) Backlog() int { return int(f.backlog) }
