package stream

import (
	"context"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream/subject"
)

func deadLetterSubject(name string) string { return "baton.aside." + subject.Escape(name) }

// DeadLetter copies a message that cannot be processed to the dead-letter stream,
// for an operator. The fleet is name, and the message's own subject is from.
func (b *Bus) DeadLetter(ctx context.Context, name, from string, sequence uint64, body []byte, reason string) error {
	const maxBytes = 1024
	clip := func(text string) string { return strings.ToValidUTF8(text[:min(len(text), maxBytes)], "") }
	from, reason = clip(from), clip(strings.Join(strings.Fields(reason), " "))
	header := nats.Header{"Baton-Subject": {from}, "Baton-Reason": {reason}}
	SetHeaderUint(header, CauseHeader, sequence)
	_, err := b.Publish(ctx, deadLetterSubject(name), header, body[:min(len(body), b.MaxBodyBytes())],
		jetstream.WithMsgID(fmt.Sprintf("%d %.256s", sequence, from)))
	if err != nil {
		return err
	}
	b.Telemetry.Metrics.DeadLettered(name)
	// The reason may quote a rider's data, so it is not logged.
	b.Telemetry.Log.WarnContext(ctx, "a message was copied to the dead-letter stream", "fleet", name, "subject", from, "sequence", sequence)
	return nil
}

// DeleteDeadLetters removes a fleet's dead letters.
func (b *Bus) DeleteDeadLetters(ctx context.Context, name string) error {
	handle, err := b.JetStream.Stream(ctx, DeadLetterStream)
	if err != nil {
		return fmt.Errorf("open stream %s: %w", DeadLetterStream, err)
	}
	return PurgeAll(ctx, handle, deadLetterSubject(name))
}
