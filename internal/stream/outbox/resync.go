package outbox

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// surveyTimeout bounds the wait for each of a survey's messages.
const surveyTimeout = 5 * time.Second

// AgreesWith reports whether sending the rest of a follower's log gives the right outputs. It
// does not if the outputs show entries that the log has lost, or lack some that a checkpoint
// has replaced. The follower must have been opened before the outbox.
func (o *Outbox) AgreesWith(ctx context.Context, f *eventlog.Follower) (bool, error) {
	if f.State.Version() > o.planCause.Sequence {
		return false, nil
	}
	if reached, err := f.Reaches(ctx, o.planCause); !reached {
		return false, err
	}
	return f.Reaches(ctx, o.lastCause)
}

// Outranks reports whether stored outputs have a later version than an entry's.
func (o *Outbox) Outranks(e *eventlog.Entry) bool {
	return e.Sequence <= o.planCause.Sequence || e.Sequence < o.lastCause.Sequence && !o.lastCause.Covers(e.Mark)
}

// CheckNotLost fails if the server no longer has the last plan message that was sent.
func (o *Outbox) CheckNotLost(ctx context.Context) error {
	plan, err := stream.LastMessage(ctx, o.bus.Out, subject.Plan(o.name))
	if err == nil && lastStoredOf(plan).cause < o.lastPlan.Version {
		return fmt.Errorf("%s has lost version %d: %w", stream.OutStream, o.lastPlan.Version, eventlog.ErrStaleState)
	}
	return err
}

// SendLateRejection publishes the errors of an entry whose outputs had to wait for a resync.
// Several share the resync as their cause, so the server's message ids replace the fence.
func (o *Outbox) SendLateRejection(ctx context.Context, e, resync *eventlog.Entry) error {
	if o.lastCause.Sequence < resync.Sequence && o.lastCause.Covers(e.Mark) {
		return nil
	}
	body, err := encodeToFit(o.rejectionOf(e), o.bus.MaxBodyBytes())
	if err != nil {
		return err
	}
	header := expiring.header(nats.Header{})
	resync.Mark.Write(header, stream.CauseHeader)
	_, err = o.bus.Publish(ctx, subject.Rejected(o.name), header, body, jetstream.WithMsgID(fmt.Sprint("late ", e.Mark)))
	return err
}

// RequestResync appends the entry that makes a fleet's outputs agree with its log, at a version
// above floor and above any that is stored.
func RequestResync(ctx context.Context, b *stream.Bus, logs *eventlog.Store, name string, floor uint64) error {
	var vehicles, demands []string
	err := survey(ctx, b, name, func(output subject.Name, header nats.Header) {
		floor = max(floor, stream.HeaderUint(header, stream.CauseHeader))
		if output.Kind == subject.KindVehicle {
			vehicles = append(vehicles, output.ID)
		} else if output.Kind == subject.KindDemand && header.Get(jetstream.MsgRollup) == "" {
			demands = append(demands, output.ID)
		}
	})
	if err != nil {
		return fmt.Errorf("read the stored outputs: %w", err)
	}
	return logs.AppendResync(ctx, name, floor, fleet.EncodeResync(vehicles, demands))
}

// survey visits the header of the last message on each of a fleet's output subjects.
func survey(ctx context.Context, b *stream.Bus, name string, visit func(subject.Name, nats.Header)) error {
	config := jetstream.ConsumerConfig{
		Name: rand.Text(), FilterSubject: subject.Out(name), DeliverPolicy: jetstream.DeliverLastPerSubjectPolicy, HeadersOnly: true,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: surveyTimeout,
	}
	consumer, err := stream.Retry(ctx, func(ctx context.Context) (jetstream.Consumer, error) {
		return b.JetStream.CreateConsumer(ctx, stream.OutStream, config)
	})
	if err != nil {
		return err
	}
	messages, err := consumer.Messages()
	if err != nil {
		return err
	}
	defer messages.Stop()
	for pending := consumer.CachedInfo().NumPending; pending > 0; {
		msg, err := messages.Next(jetstream.NextMaxWait(surveyTimeout))
		if err != nil {
			return err
		}
		meta, err := msg.Metadata()
		if err != nil {
			return err
		}
		if output, err := subject.Parse(msg.Subject()); err == nil {
			visit(output, msg.Headers())
		}
		pending = meta.NumPending
	}
	return nil
}
