package eventlog

import (
	"context"
	"errors"
	"fmt"

	"github.com/fxamacker/cbor/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// A checkpoint is stored as chunks, followed by a small manifest that lists them.
// Writing the manifest commits the checkpoint atomically.
const (
	// positionHeader gives the sequence of the last entry that a checkpoint includes.
	positionHeader = "Baton-Position"
	// trimHeader gives the sequence up to which the log may have been trimmed. It is
	// written before the trim, so a follower can detect that it missed entries.
	trimHeader = "Baton-Trim"
)

type checkpoint struct {
	State   []byte  `cbor:"state"`
	Uploads uploads `cbor:"uploads"`
}

// checkpointEncoding keeps nanoseconds. CBOR's default keeps only seconds.
var checkpointEncoding, _ = cbor.EncOptions{Time: cbor.TimeRFC3339Nano}.EncMode()

func stateSubject(name, rest string) string {
	return "baton.state.fleet." + subject.Escape(name) + "." + rest
}

func (f *Follower) readManifest(ctx context.Context) (*jetstream.RawStreamMsg, error) {
	manifest, err := stream.LastMessage(ctx, f.store.bus.State, stateSubject(f.name, "head"))
	if err != nil {
		return nil, err
	}
	return manifest, stream.CheckFormat("the checkpoint", stream.HeaderUint(manifest.Header, stream.FormatHeader))
}

func (f *Follower) restore(ctx context.Context) error {
	manifest, err := f.readManifest(ctx)
	if err != nil || manifest.Sequence == 0 {
		f.State = fleet.New(f.name)
		return err
	}
	data, err := stream.ReadChunks(ctx, f.store.bus.State, manifest.Header, manifest.Data)
	if errors.Is(err, stream.ErrGone) {
		if now, _ := f.readManifest(ctx); now != nil && now.Sequence != manifest.Sequence {
			return ErrStaleState
		}
	}
	var saved checkpoint
	if err == nil {
		err = cbor.Unmarshal(data, &saved)
	}
	if err == nil {
		f.State, err = fleet.Restore(saved.State)
	}
	if err != nil {
		return fmt.Errorf("read the checkpoint: %w", err)
	}
	f.uploads, f.position = saved.Uploads, stream.HeaderUint(manifest.Header, positionHeader)
	f.checkpointed = f.position
	return nil
}

// checkNotTrimmed fails if the log was trimmed past the follower's position. If it
// succeeds, no entry is missing from the deliveries received before the call.
func (f *Follower) checkNotTrimmed(ctx context.Context) error {
	manifest, err := f.readManifest(ctx)
	if err == nil && stream.HeaderUint(manifest.Header, trimHeader) > f.position {
		return fmt.Errorf("the log was trimmed past this follower: %w", ErrStaleState)
	}
	return err
}

// checkLogNotTruncated refuses a log that was deleted or restored from an older
// backup. Its new entries would reuse sequences that were already applied.
func (f *Follower) checkLogNotTruncated(ctx context.Context) error {
	ctx, cancel := stream.RequestContext(ctx)
	defer cancel()
	handle, err := f.store.bus.JetStream.Stream(ctx, stream.LogStream)
	if err != nil {
		return fmt.Errorf("open stream %s: %w", stream.LogStream, err)
	}
	if end := handle.CachedInfo().State.LastSeq; end < f.position {
		return fmt.Errorf("%s ends at sequence %d, before the checkpoint at %d: the streams must be restored or deleted together", stream.LogStream, end, f.position)
	}
	return nil
}

// SinceCheckpoint counts the entries applied since the last checkpoint.
func (f *Follower) SinceCheckpoint() int { return f.sinceCheckpoint }

// Trimmed reports whether every applied entry has been removed from the log.
func (f *Follower) Trimmed() bool { return f.trimmed == f.position }

// Checkpoint stores the state. It trims the log only up to the previous checkpoint, so
// followers that lag a little need not restart. The caller must first send the outputs
// of all applied entries: they cannot be recomputed after a trim.
func (f *Follower) Checkpoint(ctx context.Context) error { return f.checkpoint(ctx, f.checkpointed) }

// Compact is like [Follower.Checkpoint] but trims all that has been applied.
func (f *Follower) Compact(ctx context.Context) error { return f.checkpoint(ctx, f.position) }

func (f *Follower) checkpoint(ctx context.Context, trim uint64) error {
	manifest, err := f.readManifest(ctx)
	if err != nil {
		return err
	}
	if stream.HeaderUint(manifest.Header, positionHeader) <= f.position {
		trim = max(trim, stream.HeaderUint(manifest.Header, trimHeader))
		if err := f.writeCheckpoint(ctx, manifest.Sequence, trim); err == nil {
			if err := stream.Purge(ctx, f.store.bus.Log, logFilter(f.name), trim+1); err != nil {
				return err
			}
			f.trimmed = trim
		} else if !stream.IsSequenceConflict(err) {
			return err
		}
	}
	// If another owner was further ahead or wrote first, its checkpoint is used instead.
	f.checkpointed, f.sinceCheckpoint = f.position, 0
	return nil
}

// writeCheckpoint stores a checkpoint, provided that the current manifest has the
// sequence given by replaces.
func (f *Follower) writeCheckpoint(ctx context.Context, replaces, trim uint64) error {
	state, err := f.State.Checkpoint()
	if err != nil {
		return fmt.Errorf("encode a checkpoint: %w", err)
	}
	data, err := checkpointEncoding.Marshal(checkpoint{state, f.uploads})
	if err != nil {
		return fmt.Errorf("encode a checkpoint: %w", err)
	}
	header := nats.Header{}
	stream.SetHeaderUint(header, positionHeader, f.position)
	stream.SetHeaderUint(header, trimHeader, trim)
	first, err := f.store.bus.PublishChunks(ctx, header, stream.Compress(data), func(int) string { return stateSubject(f.name, "piece") })
	if err != nil {
		return err
	}
	if _, err := f.store.bus.Publish(ctx, stateSubject(f.name, "head"), header, nil, jetstream.WithExpectLastSequencePerSubject(replaces)); err != nil {
		return err
	}
	// Older chunks belong to manifests that have been replaced, or whose writes will fail
	// the sequence check.
	return stream.Purge(ctx, f.store.bus.State, stateSubject(f.name, ">"), first)
}
