// Package wire carries a fleet's work messages between the services: changes from ingest to
// the optimizer, proposals from there to the publisher, and the replies to both.
//
// Work messages are not stored. The log is the truth, and what is lost is derived from it again.
package wire

import (
	"crypto/rand"
	"fmt"
	"maps"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// Kind is the last token of a work message's subject.
type Kind string

// The kinds of work message.
const (
	// Changes holds what has changed in a fleet.
	Changes Kind = "changes"
	// Resend asks ingest for the whole fleet. It has no body.
	Resend Kind = "resend"
	// Proposals holds a proposal. It must differ from the subject of a format 1 proposal.
	Proposals Kind = "routes"
	// Verdicts holds the publisher's reply to a proposal.
	Verdicts Kind = "verdict"
)

const (
	// chunkHeader numbers the messages that hold one body.
	chunkHeader = "Baton-Chunk"
	chunkLayout = "%s %d/%d"
	// inboxSize is how many messages an inbox holds before NATS' own buffer takes over.
	inboxSize = 256
)

// Message is a work message of any size.
type Message struct {
	Header nats.Header
	Body   []byte
}

func workSubject(fleet string, kind Kind) string {
	return "baton.work." + subject.Escape(fleet) + "." + string(kind)
}

// Send publishes a message. It is lost if no inbox is open.
func Send(b *stream.Bus, fleet string, kind Kind, msg Message) error {
	chunks, id := slices.Collect(slices.Chunk(stream.Compress(msg.Body), b.MaxBodyBytes())), rand.Text()
	for i, chunk := range chunks {
		header := nats.Header{chunkHeader: {fmt.Sprintf(chunkLayout, id, i+1, len(chunks))}}
		maps.Copy(header, msg.Header)
		stream.SetHeaderUint(header, stream.FormatHeader, stream.Format)
		if err := b.JetStream.Conn().PublishMsg(&nats.Msg{Subject: workSubject(fleet, kind), Header: header, Data: chunk}); err != nil {
			return fmt.Errorf("send a %s message: %w", kind, err)
		}
		// The server drops a connection that falls 64 MB behind, and all fleets share this one.
		if i+1 < len(chunks) {
			if err := b.JetStream.Conn().Flush(); err != nil {
				return fmt.Errorf("send a %s message: %w", kind, err)
			}
		}
	}
	return nil
}

// Inbox receives a fleet's messages of one kind, in order. It misses those sent while the
// connection is down.
type Inbox struct {
	// C delivers the messages.
	C <-chan Message

	subscription *nats.Subscription
	closed       chan struct{}
}

// Open subscribes to a fleet's messages of one kind. The inbox must be closed.
func Open(b *stream.Bus, fleet string, kind Kind) (*Inbox, error) {
	messages := make(chan Message, inboxSize)
	in := &Inbox{C: messages, closed: make(chan struct{})}
	var partial assembly
	var err error
	in.subscription, err = b.JetStream.Conn().Subscribe(workSubject(fleet, kind), func(msg *nats.Msg) {
		if msg.Subject != msg.Sub.Subject { // Any client's push consumer could deliver here.
			return
		}
		body, complete, err := partial.add(msg)
		if err != nil {
			b.Telemetry.Log.Warn("a work message could not be read", "fleet", fleet, "kind", kind, "error", err)
		} else if complete {
			select {
			case messages <- Message{msg.Header, body}:
			case <-in.closed:
			}
		}
	})
	if err != nil {
		return nil, fmt.Errorf("subscribe to %s messages: %w", kind, err)
	}
	return in, nil
}

// Close stops receiving.
func (in *Inbox) Close() {
	close(in.closed)
	_ = in.subscription.Unsubscribe() // It fails only when the connection has closed.
}

// assembly holds the chunks so far of one body.
type assembly struct {
	id     string
	chunks int
	data   []byte
}

// add returns the body once it has every chunk. A body that has lost one is dropped.
func (a *assembly) add(msg *nats.Msg) (body []byte, complete bool, err error) {
	if err := stream.CheckFormat("it", stream.HeaderUint(msg.Header, stream.FormatHeader)); err != nil {
		return nil, false, err
	}
	var id string
	var number, count int
	if _, err := fmt.Sscanf(msg.Header.Get(chunkHeader), chunkLayout, &id, &number, &count); err != nil {
		return nil, false, fmt.Errorf("header %s: %w", chunkHeader, err)
	}
	if number == 1 {
		*a = assembly{id: id}
	} else if id != a.id || number != a.chunks+1 {
		return nil, false, nil
	}
	a.chunks, a.data = number, append(a.data, msg.Data...)
	if number < count {
		return nil, false, nil
	}
	body, err = stream.Decompress(a.data)
	*a = assembly{}
	return body, err == nil, err
}
