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

// PartHeader numbers the pieces of one input: "<upload id> <i>/<n>".
const PartHeader = "Baton-Part"

// Messages returns an input as one message, or as numbered parts if it is larger than maxBody.
// They carry the context's trace. The server stores those of one id only once.
func Messages(ctx context.Context, subject, id string, body []byte, maxBody int) (messages []*nats.Msg) {
	// NATS headers are case-sensitive, and a MapCarrier keeps W3C's lower case.
	trace := propagation.MapCarrier{}
	propagation.TraceContext{}.Inject(ctx, trace)
	parts := slices.Collect(slices.Chunk(body, maxBody))
	for i, part := range parts {
		msg := nats.NewMsg(subject)
		msg.Data = part
		for name, value := range trace {
			msg.Header.Set(name, value)
		}
		msg.Header.Set(jetstream.MsgIDHeader, fmt.Sprintf("%s-%d", id, i+1))
		if len(parts) > 1 {
			msg.Header.Set(PartHeader, fmt.Sprintf("%s %d/%d", id, i+1, len(parts)))
		}
		messages = append(messages, msg)
	}
	return messages
}
