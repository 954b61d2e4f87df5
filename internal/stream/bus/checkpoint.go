package bus

import (
	"context"
	"errors"
	"fmt"

	"github.com/fxamacker/cbor/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// A checkpoint is stored as pieces and then a small head that lists them, so it
// comes into force whole or not at all.
const (
	// positionHeader gives the last entry that a checkpoint has taken in.
	positionHeader = "Baton-Position"
	// trimHeader gives the entry up to which the log may be gone. It is stored
	// before the log is trimmed, which lets a reader find that it was passed.
	trimHeader = "Baton-Trim"
)

type checkpoint struct {
	State   []byte  `cbor:"state"`
	Uploads uploads `cbor:"uploads"`
}

// exactTimes encodes times to the nanosecond. The default is to the second.
var exactTimes, _ = cbor.EncOptions{Time: cbor.TimeRFC3339Nano}.EncMode()

func stateSubject(name, rest string) string {
	return "baton.state.fleet." + subject.Escape(name) + "." + rest
}

func (f *Follower) head(ctx context.Context) (*jetstream.RawStreamMsg, error) {
	head, err := last(ctx, f.bus.state, stateSubject(f.name, "head"))
	if err != nil {
		return nil, err
	}
	return head, checkFormat("the checkpoint", number(head.Header, formatHeader))
}

func (f *Follower) restore(ctx context.Context) error {
	head, err := f.head(ctx)
	if err != nil || head.Sequence == 0 {
		f.State = fleet.New(f.name)
		return err
	}
	data, err := gather(ctx, f.bus.state, head.Header, head.Data)
	if errors.Is(err, ErrGone) {
		if now, _ := f.head(ctx); now != nil && now.Sequence != head.Sequence {
			return errRewind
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
	f.uploads, f.position = saved.Uploads, number(head.Header, positionHeader)
	f.saved = f.position
	return nil
}

// checkNotTrimmed vouches for the deliveries received before it was called.
func (f *Follower) checkNotTrimmed(ctx context.Context) error {
	head, err := f.head(ctx)
	if err == nil && number(head.Header, trimHeader) > f.position {
		return fmt.Errorf("the log was trimmed past this reader: %w", errRewind)
	}
	return err
}

// checkLogReaches refuses a log that was deleted or restored from an older
// backup. Its new entries would be taken for ones already applied.
func (f *Follower) checkLogReaches(ctx context.Context) error {
	ctx, cancel := request(ctx)
	defer cancel()
	stream, err := f.bus.js.Stream(ctx, logStream)
	if err != nil {
		return fmt.Errorf("open stream %s: %w", logStream, err)
	}
	if end := stream.CachedInfo().State.LastSeq; end < f.position {
		return fmt.Errorf("%s ends at sequence %d, before the checkpoint at %d: the streams must be restored or deleted together", logStream, end, f.position)
	}
	return nil
}

// Unsaved counts the entries applied since the last checkpoint.
func (f *Follower) Unsaved() int { return f.unsaved }

// Trimmed reports whether the log holds nothing that has been applied.
func (f *Follower) Trimmed() bool { return f.trimmed == f.position }

// Checkpoint stores the state, and trims the log up to the checkpoint before,
// which spares readers that are a little behind. The outputs of all that was
// applied must have been sent, for nobody can work them out again.
func (f *Follower) Checkpoint(ctx context.Context) error { return f.checkpoint(ctx, f.saved) }

// Compact is like [Follower.Checkpoint] but trims all that has been applied.
func (f *Follower) Compact(ctx context.Context) error { return f.checkpoint(ctx, f.position) }

func (f *Follower) checkpoint(ctx context.Context, trim uint64) error {
	head, err := f.head(ctx)
	if err != nil {
		return err
	}
	if number(head.Header, positionHeader) <= f.position {
		trim = max(trim, number(head.Header, trimHeader))
		if err := f.save(ctx, head.Sequence, trim); err == nil {
			if err := purge(ctx, f.bus.log, logFilter(f.name), trim+1); err != nil {
				return err
			}
			f.trimmed = trim
		} else if !overtaken(err) {
			return err
		}
	}
	// If another owner was ahead or quicker, its checkpoint serves.
	f.saved, f.unsaved = f.position, 0
	return nil
}

// save replaces the head that has the given sequence.
func (f *Follower) save(ctx context.Context, replaces, trim uint64) error {
	state, err := f.State.Checkpoint()
	if err != nil {
		return fmt.Errorf("encode a checkpoint: %w", err)
	}
	data, err := exactTimes.Marshal(checkpoint{state, f.uploads})
	if err != nil {
		return fmt.Errorf("encode a checkpoint: %w", err)
	}
	header := nats.Header{}
	setNumber(header, positionHeader, f.position)
	setNumber(header, trimHeader, trim)
	first, err := f.bus.scatter(ctx, header, compress(data), func(int) string { return stateSubject(f.name, "piece") })
	if err != nil {
		return err
	}
	if _, err := f.bus.publish(ctx, stateSubject(f.name, "head"), header, nil, jetstream.WithExpectLastSequencePerSubject(replaces)); err != nil {
		return err
	}
	// Pieces older than these belong to heads that are replaced, or that will fail
	// their check of the sequence.
	return purge(ctx, f.bus.state, stateSubject(f.name, ">"), first)
}
