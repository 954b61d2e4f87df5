package eventlog

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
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
	// position is the sequence of the last entry applied. endAtOpen is the log's last
	// sequence when the consumer was opened.
	position, endAtOpen uint64
	backlog             uint64
	// checkpointed is the position of the last checkpoint. The log is known to be trimmed
	// up to trimmed.
	checkpointed, trimmed uint64
	sinceCheckpoint       int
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
	if f.State == nil {
		if err := f.restore(ctx); err != nil {
			return err
		}
	}
	end, err := stream.LastMessage(ctx, f.store.bus.Log, logFilter(f.name))
	if err != nil {
		return err
	}
	f.endAtOpen = end.Sequence
	if f.endAtOpen < f.position {
		if err := f.checkLogNotTruncated(ctx); err != nil {
			return err
		}
	}
	deliveries, stop, err := f.store.tail(ctx, f.name, f.position+1)
	if err != nil {
		return err
	}
	f.deliveries, f.stop, f.openedAt = deliveries, stop, time.Now()
	// If the log was trimmed past the position, there may be no delivery to reveal it.
	return f.checkNotTrimmed(ctx)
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

// Close stops reading, and waits for a checkpoint in progress.
func (f *Follower) Close() {
	f.stop()
	if err := f.awaitCheckpoint(); err != nil {
		f.store.bus.Telemetry.Log.Warn("a checkpoint could not be written", "fleet", f.name, "error", err)
	}
}

// Next returns the channel of deliveries to pass to [Follower.Apply].
func (f *Follower) Next() <-chan Delivery { return f.deliveries }

// Position returns the sequence of the last entry applied.
func (f *Follower) Position() uint64 { return f.position }

// CaughtUp reports whether the follower has applied every entry that the log held when
// it was opened.
func (f *Follower) CaughtUp() bool { return f.position >= f.endAtOpen }

// Backlog counts the entries known to be waiting.
func (f *Follower) Backlog() int { return int(f.backlog) }

// Apply applies a delivery, and any queued behind it, to the state. It calls handle
// after each entry.
func (f *Follower) Apply(ctx context.Context, first Delivery, handle func(*Entry) error) error {
	batch := append(make([]Delivery, 0, 1+len(f.deliveries)), first)
	for range len(f.deliveries) {
		batch = append(batch, <-f.deliveries)
	}
	batch = slices.DeleteFunc(batch, func(d Delivery) bool { return d.Idle() })
	// Fleets share the stream, so gaps in the sequence and idle periods are normal. But
	// either can also hide a trim, so both are checked, unless other fleets' entries are
	// known to fill the gaps.
	if len(batch) == 0 {
		f.backlog = 0
		return f.checkNotTrimmed(ctx)
	} else if end := batch[len(batch)-1]; end.err != nil {
		return f.reopen(ctx, end.err)
	} else if !f.store.recent.explainsGaps(f.name, f.position, end.entry.Sequence, len(batch)) {
		if err := f.checkNotTrimmed(ctx); err != nil {
			return err
		}
	}
	for i := range batch {
		entry := &batch[i].entry
		if entry.Sequence <= f.position {
			return fmt.Errorf("the log has gone back to sequence %d from %d: %w", entry.Sequence, f.position, ErrStaleState)
		}
		complete, err := f.applyEntry(entry)
		if err != nil {
			return fmt.Errorf("entry %d of the log: %w", entry.Sequence, err)
		}
		f.position, f.backlog = entry.Sequence, batch[i].backlog
		f.sinceCheckpoint++
		if complete {
			if err := handle(entry); err != nil {
				return err
			}
		}
	}
	return nil
}

// applyEntry applies an entry and fills in its kind and effect. It reports false for a
// part of an upload other than the last.
func (f *Follower) applyEntry(e *Entry) (complete bool, err error) {
	if e.IsInput() {
		name, err := subject.Parse(e.Subject)
		if err != nil {
			return e.markUnreadable(err)
		}
		e.Kind = fleet.Kind(name.Kind)
	} else {
		written := stream.HeaderUint(e.Header, stream.FormatHeader)
		if written == 0 || !strings.HasPrefix(e.Subject, internalPrefix) {
			return e.markUnreadable(errors.New("it is not an input, and Baton did not write it"))
		} else if err := stream.CheckFormat("it", written); err != nil {
			return false, err
		}
		switch e.Subject {
		case internalSubject(f.name, fleet.Plan):
			e.Kind = fleet.Plan
		case internalSubject(f.name, fleet.Moves):
			e.Kind = fleet.Moves
		case internalSubject(f.name, fleet.Tick):
			e.Kind = fleet.Tick
		default:
			return e.markUnreadable(errors.New("the log has no entries of this kind"))
		}
	}
	if complete, err := f.uploads.assemble(e); err != nil {
		return e.markUnreadable(err)
	} else if !complete {
		return false, nil
	}
	if _, known := f.store.poisoned.Load(e.Sequence); known {
		return e.markUnreadable(errors.New("it could not be applied, which is a fault in Baton"))
	}
	// A panic may leave the state half changed, so it is rebuilt without the entry. Every
	// replica hits the same panic and reaches the same state.
	defer func() {
		if cause := recover(); cause != nil {
			f.store.poisoned.Store(e.Sequence, true)
			f.store.bus.Telemetry.Log.Error("an entry of the log made the fleet's state panic",
				"fleet", f.name, "sequence", e.Sequence, "panic", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = ErrStaleState
		}
	}()
	e.Effect, err = f.apply(f.State, e.Event)
	return true, err
}
