package trial

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// keepAllOutputs removes the per-subject history limit, so that the audit can still read every
// output after losing its connection.
func (t *Trial) keepAllOutputs(ctx context.Context) error {
	return t.reconfigure(ctx, subject.OutStream, func(info *jetstream.StreamInfo) { info.Config.MaxMsgsPerSubject = -1 })
}

// audit passes every stored output to its fleet's checker, until ctx ends.
func (t *Trial) audit(ctx context.Context) error {
	for next := uint64(1); ctx.Err() == nil; {
		if err := t.auditFrom(ctx, &next); errors.Is(err, errUnreadable) {
			return err
		}
		sleep(ctx, retryInterval)
	}
	return nil
}

var errUnreadable = errors.New("an output cannot be read")

// auditFrom reads until the first gap or idle second. Creating a new consumer is simpler than
// telling a lost consumer from an idle one.
func (t *Trial) auditFrom(ctx context.Context, next *uint64) error {
	creating, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	consumer, err := t.js.CreateConsumer(creating, subject.OutStream, jetstream.ConsumerConfig{
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: *next,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1,
	})
	if err != nil {
		return err
	}
	messages, err := consumer.Messages()
	if err != nil {
		return err
	}
	defer messages.Stop()
	for delivery := uint64(1); ctx.Err() == nil; delivery++ {
		msg, err := messages.Next(jetstream.NextMaxWait(time.Second))
		if err != nil {
			return err
		}
		meta, err := msg.Metadata()
		if err != nil || meta.Sequence.Consumer != delivery || meta.Sequence.Stream < *next {
			return errors.Join(errors.New("a delivery was missed"), err)
		}
		*next = meta.Sequence.Stream + 1
		name, err := subject.Parse(msg.Subject())
		if f := t.fleets[name.Fleet]; err == nil && f != nil {
			err = f.read(name.Kind, msg.Data(), meta.Timestamp)
		}
		if err != nil {
			return fmt.Errorf("%w: %s: %w", errUnreadable, msg.Subject(), err)
		}
	}
	return nil
}
