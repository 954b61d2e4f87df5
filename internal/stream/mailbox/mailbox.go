// Package mailbox passes work messages of any size between services. A mailbox
// keeps only the latest message of each kind for each fleet.
package mailbox

import (
	"context"
	"fmt"
	"maps"
	"strconv"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// WorkMessage is a message of any size from one service to another. Only the latest
// of a kind matters, so a new one replaces one that has not been read.
type WorkMessage struct {
	Header nats.Header
	Body   []byte
}

func workSubject(name, kind string) string { return "baton.work." + subject.Escape(name) + "." + kind }

// Send stores a fleet's latest message of a kind.
func Send(ctx context.Context, b *stream.Bus, name, kind string, msg WorkMessage) error {
	to, header, body := workSubject(name, kind), nats.Header{}, stream.Compress(msg.Body)
	maps.Copy(header, msg.Header)
	if len(body) > b.MaxBodyBytes() {
		if _, err := b.PublishChunks(ctx, header, body, func(chunk int) string { return to + "." + strconv.Itoa(chunk) }); err != nil {
			return err
		}
		body = nil
	}
	_, err := b.Publish(ctx, to, header, body)
	return err
}

// Fetch returns a fleet's latest message of a kind.
func Fetch(ctx context.Context, b *stream.Bus, name, kind string) (WorkMessage, error) {
	msg, err := stream.LastMessage(ctx, b.Work, workSubject(name, kind))
	if err != nil {
		return WorkMessage{}, err
	} else if msg.Sequence == 0 {
		return WorkMessage{}, fmt.Errorf("the last %s: %w", kind, stream.ErrGone)
	}
	return decode(ctx, b, WorkMessage{msg.Header, msg.Data})
}

// Peek returns the header of a fleet's latest message of a kind, if there is one.
func Peek(ctx context.Context, b *stream.Bus, name, kind string) (nats.Header, error) {
	msg, err := stream.LastMessage(ctx, b.Work, workSubject(name, kind))
	if err != nil {
		return nil, err
	}
	return msg.Header, nil
}

func decode(ctx context.Context, b *stream.Bus, p WorkMessage) (_ WorkMessage, err error) {
	if err := stream.CheckFormat("the work message", stream.HeaderUint(p.Header, stream.FormatHeader)); err != nil {
		return WorkMessage{}, err
	}
	p.Body, err = stream.ReadChunks(ctx, b.Work, p.Header, p.Body)
	return p, err
}
