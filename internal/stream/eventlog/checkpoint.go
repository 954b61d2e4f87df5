package eventlog

import (
	"context"
	"errors"
	"fmt"

	"github.com/fxamacker/cbor/v2"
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

func (s *Store) readManifest(ctx context.Context, name string) (*jetstream.RawStreamMsg, error) {
	manifest, err := stream.LastMessage(ctx, s.bus.State, stateSubject(name, "head"))
	if err != nil {
		return nil, err
	}
	return manifest, stream.CheckFormat("the checkpoint", stream.HeaderUint(manifest.Header, stream.FormatHeader))
}

func (f *Follower) restore(ctx context.Context) error {
	manifest, err := f.store.readManifest(ctx, f.name)
	if err != nil || manifest.Sequence == 0 {
		f.State = fleet.New(f.name)
		return err
	}
	data, err := stream.ReadChunks(ctx, f.store.bus.State, manifest.Header, manifest.Data)
	if errors.Is(err, stream.ErrGone) {
		if now, _ := f.store.readManifest(ctx, f.name); now != nil && now.Sequence != manifest.Sequence {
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
	manifest, err := f.store.readManifest(ctx, f.name)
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
