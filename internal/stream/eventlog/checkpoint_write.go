package eventlog

import (
	"context"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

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
	return f.trimmed == f.position
}

// Checkpoint stores the state. It trims the log only up to the previous checkpoint, so
// followers that lag a little need not restart. The caller must first send the outputs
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
		position: f.position, entries: f.sinceCheckpoint, trim: f.checkpointed, trimmed: f.trimmed, done: make(chan struct{}),
	}
	if compact {
		w.trim = f.position
	}
	f.writing = w
	go func() {
		defer close(w.done)
		w.err = w.run(ctx)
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
			f.checkpointed, f.trimmed = w.position, w.trimmed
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
	// position is the last entry included, and trim the last to remove from the log.
	position, trim uint64
	// entries counts those included since the checkpoint before.
	entries int

	done    chan struct{}
	trimmed uint64
	err     error
}

// run stores the checkpoint and trims the log. If another owner is further ahead or
// writes first, its checkpoint is used instead.
func (w *checkpointWrite) run(ctx context.Context) error {
	manifest, err := w.store.readManifest(ctx, w.name)
	if err != nil || stream.HeaderUint(manifest.Header, positionHeader) > w.position {
		return err
	}
	w.trim = max(w.trim, stream.HeaderUint(manifest.Header, trimHeader))
	if err := w.publish(ctx, manifest.Sequence); stream.IsSequenceConflict(err) {
		return nil
	} else if err != nil {
		return err
	}
	if err := stream.Purge(ctx, w.store.bus.Log, logFilter(w.name), w.trim+1); err != nil {
		return err
	}
	w.trimmed = w.trim
	return nil
}

// publish stores the checkpoint, provided that the current manifest has the sequence
// given by replaces.
func (w *checkpointWrite) publish(ctx context.Context, replaces uint64) error {
	state, err := w.state.Checkpoint()
	if err != nil {
		return fmt.Errorf("encode a checkpoint: %w", err)
	}
	data, err := checkpointEncoding.Marshal(checkpoint{state, w.uploads})
	if err != nil {
		return fmt.Errorf("encode a checkpoint: %w", err)
	}
	bus, header := w.store.bus, nats.Header{}
	stream.SetHeaderUint(header, positionHeader, w.position)
	stream.SetHeaderUint(header, trimHeader, w.trim)
	first, err := bus.PublishChunks(ctx, header, stream.Compress(data), func(int) string { return stateSubject(w.name, "piece") })
	if err != nil {
		return err
	}
	if _, err := bus.Publish(ctx, stateSubject(w.name, "head"), header, nil, jetstream.WithExpectLastSequencePerSubject(replaces)); err != nil {
		return err
	}
	// Older chunks belong to manifests that have been replaced, or whose writes will fail
	// the sequence check.
	return stream.Purge(ctx, bus.State, stateSubject(w.name, ">"), first)
}
