package outbox

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream"
)

// DropOrphanConsumers deletes the ephemeral push consumers of outputs that were
// created before the server started and that deliver to a named subject. NATS revives
// such a consumer as soon as anyone subscribes to its subject, so a client that
// reconnected and created a new one would receive from both. Consumers that deliver to
// an inbox reach only their creator, and are kept.
func DropOrphanConsumers(ctx context.Context, b *stream.Bus, started time.Time) error {
	consumers := b.Out.ListConsumers(ctx)
	var orphans []string
	for c := range consumers.Info() {
		to := c.Config.DeliverSubject
		if c.Config.Durable == "" && to != "" && !strings.HasPrefix(to, nats.InboxPrefix) && c.Created.Before(started) {
			orphans = append(orphans, c.Name)
		}
	}
	if err := consumers.Err(); err != nil {
		return fmt.Errorf("list the consumers of %s: %w", stream.OutStream, err)
	}
	for _, name := range orphans {
		if err := b.Out.DeleteConsumer(ctx, name); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
			return fmt.Errorf("delete a consumer of %s: %w", stream.OutStream, err)
		}
	}
	return nil
}
