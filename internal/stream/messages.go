package stream

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Publish stores a message and returns its sequence. A retry may store it twice.
func (b *Bus) Publish(ctx context.Context, subject string, header nats.Header, body []byte, opts ...jetstream.PublishOpt) (uint64, error) {
	msg := &nats.Msg{Subject: subject, Header: nats.Header{FormatHeader: {strconv.Itoa(Format)}}, Data: body}
	maps.Copy(msg.Header, header)
	ack, err := Retry(ctx, func(ctx context.Context) (*jetstream.PubAck, error) { return b.JetStream.PublishMsg(ctx, msg, opts...) })
	if err != nil {
		return 0, fmt.Errorf("publish on %s: %w", subject, err)
	}
	return ack.Sequence, nil
}

// PublishAsync sends a message without waiting. It adds to the header and keeps it. The
// future always ends, with an error if no answer comes in time, and nothing is retried then.
func (b *Bus) PublishAsync(subject string, header nats.Header, body []byte, opts ...jetstream.PublishOpt) (jetstream.PubAckFuture, error) {
	SetHeaderUint(header, FormatHeader, Format)
	return b.async.PublishMsgAsync(&nats.Msg{Subject: subject, Header: header, Data: body}, opts...)
}

// Replace stores a message if the last on its subject still has the given sequence, which is 0
// if [LastMessage] found none. Otherwise the error is a sequence conflict.
func (b *Bus) Replace(ctx context.Context, handle jetstream.Stream, subject string, header nats.Header, body []byte, replaces uint64) (uint64, error) {
	sequence, err := b.Publish(ctx, subject, header, body, jetstream.WithExpectLastSequencePerSubject(replaces))
	actual, conflict := conflictingSequence(err)
	if !conflict || actual <= replaces {
		return sequence, err
	}
	// A damaged message cannot be read, and yet counts as its subject's last.
	if last, readErr := LastMessage(ctx, handle, subject); readErr != nil || last.Sequence > replaces {
		return 0, err
	}
	return b.Publish(ctx, subject, header, body, jetstream.WithExpectLastSequencePerSubject(actual))
}

// LastMessage returns the last message that a filter matches. If there is none, it
// returns an empty message, whose sequence is 0.
func LastMessage(ctx context.Context, handle jetstream.Stream, filter string) (*jetstream.RawStreamMsg, error) {
	msg, err := Retry(ctx, func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
		return handle.GetLastMsgForSubject(ctx, filter)
	})
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return &jetstream.RawStreamMsg{}, nil
	} else if err != nil {
		return nil, fmt.Errorf("read the last message on %s: %w", filter, err)
	}
	return msg, nil
}

// Purge removes the messages that match a filter and have a sequence less than below.
func Purge(ctx context.Context, handle jetstream.Stream, filter string, below uint64) error {
	if below <= 1 { // To the server, 0 means everything.
		return nil
	}
	return purge(ctx, handle, filter, below)
}

// PurgeAll removes the messages that match a filter.
func PurgeAll(ctx context.Context, handle jetstream.Stream, filter string) error {
	return purge(ctx, handle, filter, 0)
}

func purge(ctx context.Context, handle jetstream.Stream, filter string, below uint64) error {
	_, err := Retry(ctx, func(ctx context.Context) (any, error) {
		return nil, handle.Purge(ctx, jetstream.WithPurgeSubject(filter), jetstream.WithPurgeSequence(below))
	})
	if err != nil {
		return fmt.Errorf("purge %s: %w", filter, err)
	}
	return nil
}

// Info returns the current state of a stream.
func (b *Bus) Info(ctx context.Context, name string) (*jetstream.StreamInfo, error) {
	handle, err := Retry(ctx, func(ctx context.Context) (jetstream.Stream, error) { return b.JetStream.Stream(ctx, name) })
	if err != nil {
		return nil, fmt.Errorf("open stream %s: %w", name, err)
	}
	return handle.CachedInfo(), nil
}

// Subjects returns the number of messages on each subject of a stream that matches a
// filter.
func (b *Bus) Subjects(ctx context.Context, name, filter string) (map[string]uint64, error) {
	ctx, cancel := RequestContext(ctx)
	defer cancel()
	handle, err := b.JetStream.Stream(ctx, name)
	if err != nil {
		return nil, fmt.Errorf("open stream %s: %w", name, err)
	}
	info, err := handle.Info(ctx, jetstream.WithSubjectFilter(filter))
	if err != nil {
		return nil, fmt.Errorf("list %s: %w", filter, err)
	}
	return info.State.Subjects, nil
}
