package outbox

import (
	"context"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream"
)

// lastStored is the last message known to be on a subject.
type lastStored struct {
	sequence, cause uint64
	// held is how many of the subject's messages this outbox has stored.
	held int
}

func lastStoredOf(msg *jetstream.RawStreamMsg) lastStored {
	return lastStored{sequence: msg.Sequence, cause: stream.HeaderUint(msg.Header, stream.CauseHeader)}
}

// publishFenced publishes an output unless the subject already has one with the same
// or a later cause. It returns the subject's last message.
func (o *Outbox) publishFenced(ctx context.Context, to string, header nats.Header, body []byte, known lastStored) (lastStored, error) {
	const attempts = 20
	cause := stream.HeaderUint(header, stream.CauseHeader)
	for attempt := 1; known.cause < cause; attempt++ {
		sequence, err := o.bus.Publish(ctx, to, header, body, jetstream.WithExpectLastSequencePerSubject(known.sequence))
		if !stream.IsSequenceConflict(err) || attempt == attempts {
			return lastStored{sequence: sequence, cause: cause}, err
		}
		found, err := stream.LastMessage(ctx, o.bus.Out, to)
		if err != nil {
			return lastStored{}, err
		}
		if found.Sequence == known.sequence { // The other message is still being replicated.
			time.Sleep(time.Duration(attempt) * time.Millisecond)
		}
		known = lastStoredOf(found)
	}
	return known, nil
}
