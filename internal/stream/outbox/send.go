package outbox

import (
	"context"
	"maps"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
)

const (
	// maxInFlight bounds the unacknowledged outputs of one fleet.
	maxInFlight = 128
	// maxRequests bounds the requests of one fleet that wait for their replies at once.
	maxRequests = 32
)

type retention int

const (
	retained retention = iota
	expiring
	// final expires too, and removes the subject's earlier messages, which would otherwise
	// become the latest again.
	final
)

type output struct {
	subject string
	value   any
	keep    retention
}

// message is an output on its way to the server.
type message struct {
	output
	header nats.Header
	body   []byte
	// last is the subject's last message, as far as is known.
	last lastStored
	// ack is nil if the message could not be sent.
	ack jetstream.PubAckFuture
}

// send stores n outputs of an entry, and returns once all are stored. It writes them to the
// connection one after another without waiting. The few that the server does not
// acknowledge are tried again, so outputs that must be in order need separate calls.
func (o *Outbox) send(ctx context.Context, e *eventlog.Entry, n int, outputAt func(int) output) error {
	shared := nats.Header{}
	e.Mark.Write(shared, stream.CauseHeader)
	telemetry.Inject(ctx, shared)
	for first := 0; first < n; first += maxInFlight {
		end := min(n, first+maxInFlight)
		messages := make([]message, 0, end-first)
		for i := first; i < end; i++ {
			m := message{output: outputAt(i)}
			if m.last = o.lastBySubject[m.subject]; m.last.cause >= e.Sequence {
				continue
			}
			var err error
			if m.body, err = encodeToFit(m.value, o.bus.MaxBodyBytes()); err != nil {
				// A retry would fail the same way and block the fleet forever.
				if err := o.bus.DeadLetter(ctx, o.name, m.subject, e.Mark.Position, nil, err.Error()); err != nil {
					return err
				}
				continue
			}
			m.header = m.keep.header(shared)
			// If this fails, so will the retry, which returns the error.
			m.ack, _ = o.bus.PublishAsync(m.subject, m.header, m.body, jetstream.WithExpectLastSequencePerSubject(m.last.sequence))
			messages = append(messages, m)
		}
		if err := o.confirm(ctx, e.Sequence, messages); err != nil {
			return err
		}
	}
	return nil
}

// header returns a copy of the shared header with what the retention needs.
func (keep retention) header(shared nats.Header) nats.Header {
	header := maps.Clone(shared)
	if keep != retained {
		header.Set(jetstream.MsgTTLHeader, stream.FinalOutputTTL.String())
	}
	if keep == final {
		header.Set(jetstream.MsgRollup, jetstream.MsgRollupSubject)
	}
	return header
}

// confirm waits until messages are stored or found to be outdated, and notes each
// subject's last message.
func (o *Outbox) confirm(ctx context.Context, cause uint64, messages []message) error {
	var failed []*message
	for i := range messages {
		if m := &messages[i]; !m.await(cause) {
			failed = append(failed, m)
		}
	}
	if err := o.retry(ctx, failed); err != nil {
		return err
	}
	for i := range messages {
		if m := &messages[i]; m.keep == final {
			delete(o.lastBySubject, m.subject)
		} else {
			m.last.held = min(o.lastBySubject[m.subject].held+1, stream.OutHistory)
			o.lastBySubject[m.subject] = m.last
		}
	}
	return nil
}

// await reports whether the server acknowledged the message.
func (m *message) await(cause uint64) bool {
	if m.ack == nil {
		return false
	}
	select {
	case ack := <-m.ack.Ok():
		m.last = lastStored{sequence: ack.Sequence, cause: cause}
		return true
	case <-m.ack.Err(): //nolint:errcheck // The retry finds out what happened, and reports an error that lasts.
		return false
	}
}

// retry reads what each message's subject holds now, and publishes the message if it is
// still needed. It stops at an error.
func (o *Outbox) retry(ctx context.Context, messages []*message) error {
	if len(messages) == 0 {
		return nil
	}
	group, failed := errgroup.WithContext(context.WithoutCancel(ctx))
	group.SetLimit(maxRequests)
	for _, m := range messages {
		group.Go(func() error {
			if err := failed.Err(); err != nil {
				return err
			}
			found, err := stream.LastMessage(ctx, o.bus.Out, m.subject)
			if err == nil {
				m.last, err = o.publishFenced(ctx, m.subject, m.header, m.body, lastStoredOf(found))
			}
			return err
		})
	}
	return group.Wait()
}
