package eventlog

import (
	"context"
	"slices"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
)

// SinceCheckpoint counts the entries applied since the last checkpoint that was
// completed.
func (f *Follower) SinceCheckpoint() int {
	f.pollCheckpoint()
	return f.sinceCheckpoint
}

// Trimmed reports whether every applied entry has been removed from the log.
func (f *Follower) Trimmed() bool {
	f.pollCheckpoint()
	return f.trimmed == f.mark.Sequence
}

// Checkpoint stores the state. It trims the log only up to the previous checkpoint, which
// stays usable, and so followers that lag a little need not restart.
//
// The caller must first send the outputs
// of all applied entries: they cannot be recomputed after a trim.
func (f *Follower) Checkpoint(ctx context.Context) error { return f.checkpointAndWait(ctx, false) }

// Compact is like [Follower.Checkpoint] but trims all that has been applied.
func (f *Follower) Compact(ctx context.Context) error { return f.checkpointAndWait(ctx, true) }

// CheckpointInBackground is like [Follower.Checkpoint], or [Follower.Compact] if compact
// is set, but returns once it has copied the state. It does nothing while an earlier
// checkpoint is in progress. If that one failed, it returns the error and starts none.
func (f *Follower) CheckpointInBackground(ctx context.Context, compact bool) error {
	f.pollCheckpoint()
	if f.writing != nil {
		return nil
	}
	if err := f.awaitCheckpoint(); err != nil {
		return err
	}
	w := &checkpointWrite{
		store: f.store, name: f.name, state: f.State.Freeze(), uploads: f.uploads.clone(),
		mark: f.mark, cursor: f.cursor, damaged: f.damaged, compact: compact,
		entries: f.sinceCheckpoint, trimmed: f.trimmed, done: make(chan struct{}),
	}
	f.writing = w
	go func() {
		defer close(w.done)
		w.err = stream.Guard(ctx, w.store.bus.Telemetry.Log, w.name, func() error { return w.run(ctx) })
	}()
	return nil
}

func (f *Follower) checkpointAndWait(ctx context.Context, compact bool) error {
	if err := f.awaitCheckpoint(); err != nil {
		return err
	}
	if err := f.CheckpointInBackground(ctx, compact); err != nil {
		return err
	}
	return f.awaitCheckpoint()
}

// awaitCheckpoint waits for the checkpoint in progress, if any, and returns the error
// that no caller has yet been given.
func (f *Follower) awaitCheckpoint() error {
	if f.writing != nil {
		<-f.writing.done
		f.pollCheckpoint()
	}
	err := f.writeErr
	f.writeErr = nil
	return err
}

// pollCheckpoint takes the outcome of the checkpoint in progress, if it has ended.
func (f *Follower) pollCheckpoint() {
	w := f.writing
	if w == nil {
		return
	}
	select {
	case <-w.done:
		f.writing, f.writeErr = nil, w.err
		if w.err == nil {
			f.trimmed = w.trimmed
			f.sinceCheckpoint -= w.entries
		}
	default:
	}
}

// checkpointWrite is one checkpoint on its way to the server. It shares nothing with
// its follower, which reads the outcome only after done is closed.
type checkpointWrite struct {
	store   *Store
	name    string
	state   *fleet.Frozen
	uploads uploads
	mark    Mark
	// cursor bounds the trim. Beyond it, a log that has lost its tail has new entries.
	cursor  uint64
	damaged []manifestID
	// compact writes both slots, so that all of the log can be trimmed.
	compact bool
	// entries counts those included since the checkpoint before.
	entries int

	done    chan struct{}
	trimmed uint64
	err     error
}

// run stores the checkpoint and trims the log. If another owner is further ahead or
// writes first, its checkpoint is used instead.
func (w *checkpointWrite) run(ctx context.Context) error {
	both, err := w.store.readSlots(ctx, w.name)
	if err != nil {
		return err
	}
	sound := w.withoutDamaged(both)
	if sound[0].mark.Sequence > w.mark.Sequence {
		return nil
	}
	if err := w.store.checkStored(ctx, w.name, &both, w.mark); err != nil {
		return err
	}
	data, err := encodeCheckpoint(w.state, w.uploads)
	if err != nil {
		return err
	}
	trim := max(sound[0].mark.Sequence, both.trim())
	err = sound[1].write(ctx, w.store.bus, w.mark, trim, data)
	if err == nil && w.compact {
		trim = w.mark.Sequence
		err = sound[0].write(ctx, w.store.bus, w.mark, trim, data)
	}
	if stream.IsSequenceConflict(err) {
		return nil
	} else if err != nil {
		return err
	}
	through := min(trim-min(trim, w.mark.offset()), w.cursor)
	if err := stream.Purge(ctx, w.store.bus.Log, logFilter(w.name), through+1); err != nil {
		return err
	}
	w.trimmed = trim
	return nil
}

// withoutDamaged returns the slots as if damaged checkpoints held nothing, so that they are
// replaced first and the log is not trimmed on their account.
func (w *checkpointWrite) withoutDamaged(both slots) slots {
	for i := range both {
		if slices.Contains(w.damaged, both[i].id()) {
			both[i].mark = Mark{}
		}
	}
	both.sort()
	return both
}
