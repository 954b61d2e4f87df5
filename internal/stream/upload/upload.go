// Package upload cuts an input into the messages that carry it.
package upload

import (
	"context"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"go.opentelemetry.io/otel/propagation"
)

// PartHeader numbers the parts of an entry that is too large for one message. Its value is in
// PartLayout: the upload's id, the part's number from 1, and the number of parts.
const (
	PartHeader = "Baton-Part"
	PartLayout = "%s %d/%d"
)

// Messages returns an input as one message, or as numbered parts if it is larger than maxBody.
// They carry the context's trace. The server stores those of one id only once.
func Messages(ctx context.Context, subject, id string, body []byte, maxBody int) (messages []*nats.Msg) {
	parts := slices.Collect(slices.Chunk(body, maxBody))
	for i, part := range parts {
		msg := &nats.Msg{Subject: subject, Header: TraceHeader(ctx), Data: part}
		msg.Header.Set(jetstream.MsgIDHeader, fmt.Sprintf("%s-%d", id, i+1))
		if len(parts) > 1 {
			msg.Header.Set(PartHeader, fmt.Sprintf(PartLayout, id, i+1, len(parts)))
		}
		messages = append(messages, msg)
	}
	return messages
}

// TraceHeader returns a header with the context's trace, if it has one. It does without the
// telemetry package, which would link the exporters into every app that uses the client.
func TraceHeader(ctx context.Context) nats.Header {
	// NATS headers are case-sensitive, and a MapCarrier keeps W3C's lower case.
	trace, header := propagation.MapCarrier{}, nats.Header{}
	propagation.TraceContext{}.Inject(ctx, trace)
	for name, value := range trace {
		header.Set(name, value)
	}
	return header
}
