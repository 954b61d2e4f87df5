package bus

import (
	"context"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// noFleet stands for the fleet of a message whose own was refused.
const noFleet = "(refused)"

// SetAside keeps a copy of an entry that cannot be processed, for an operator.
func (b *Bus) SetAside(ctx context.Context, name string, e *Entry) error {
	return b.setAside(ctx, name, e.Subject, e.Sequence, e.Body, e.Effect.Errors[0].Error())
}

func (b *Bus) setAside(ctx context.Context, name, from string, sequence uint64, body []byte, reason string) error {
	const longest = 1024
	clip := func(text string) string { return strings.ToValidUTF8(text[:min(len(text), longest)], "") }
	from, reason = clip(from), clip(strings.Join(strings.Fields(reason), " "))
	header := nats.Header{"Baton-Subject": {from}, "Baton-Reason": {reason}}
	setNumber(header, causeHeader, sequence)
	_, err := b.publish(ctx, "baton.aside."+subject.Escape(name), header, body[:min(len(body), b.room())],
		jetstream.WithMsgID(fmt.Sprintf("%d %.256s", sequence, from)))
	if err != nil {
		return err
	}
	b.tel.Metrics.SetAside(name)
	// The reason may quote the message, so it stays with the copy.
	b.tel.Log.WarnContext(ctx, "a message was set aside", "fleet", name, "subject", from, "sequence", sequence)
	return nil
}
