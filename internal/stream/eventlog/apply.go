package eventlog

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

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
	} else if !f.store.recent.explainsGaps(f.name, f.cursor, end.position, len(batch)) {
		if err := f.checkNotTrimmed(ctx); err != nil {
			return err
		}
	}
	for i := range batch {
		if err := f.take(&batch[i], handle); err != nil {
			return err
		}
	}
	return nil
}

// take applies one delivery, unless the state already includes it.
func (f *Follower) take(d *Delivery, handle func(*Entry) error) error {
	e := &d.entry
	if d.position <= f.cursor {
		return fmt.Errorf("the log has gone back to position %d from %d: %w", d.position, f.cursor, ErrStaleState)
	}
	f.cursor, f.backlog = d.position, d.backlog
	if f.mark.includes(d.position, e.Time) {
		return nil
	}
	e.Mark = f.mark.next(d.position, e.Time, e.floor(f.name))
	e.Sequence = e.Mark.Sequence
	e.readTrace(f.name)
	complete, err := f.applyEntry(e)
	if err != nil {
		return fmt.Errorf("entry %d of the log: %w", d.position, err)
	}
	f.mark = e.Mark
	f.sinceCheckpoint++
	if !complete {
		return nil
	}
	return handle(e)
}

// applyEntry applies an entry and fills in its kind and effect. It reports false for a
// part of an upload other than the last.
func (f *Follower) applyEntry(e *Entry) (complete bool, err error) {
	if e.IsInput() {
		name, err := subject.Parse(e.Subject)
		if err != nil {
			return e.markUnreadable(err)
		}
		e.Kind, e.Position = fleet.Kind(name.Kind), e.Mark.Position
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
		case internalSubject(f.name, fleet.Resync):
			e.Kind = fleet.Resync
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
	if _, known := f.store.poisoned.Load(e.Mark); known {
		return e.markUnreadable(errors.New("it could not be applied, which is a fault in Baton"))
	}
	// A panic may leave the state half changed, so it is rebuilt without the entry. Every
	// replica hits the same panic and reaches the same state.
	defer func() {
		if cause := recover(); cause != nil {
			f.store.poisoned.Store(e.Mark, true)
			f.store.bus.Telemetry.Log.Error("an entry of the log made the fleet's state panic",
				"fleet", f.name, "sequence", e.Mark.Position, "panic", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = ErrStaleState
		}
	}()
	e.Effect, err = f.apply(f.State, e.Event)
	return true, err
}
