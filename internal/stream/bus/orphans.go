package bus

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// DropOrphans deletes the ephemeral consumers of outputs that were made before the
// server started and that push to a named subject. NATS revives one as soon as
// anybody listens there, so a reader that came back and made a new one would hear
// both, out of step. One that pushes to an inbox can only reach its own maker, and stays.
func (b *Bus) DropOrphans(ctx context.Context, started time.Time) error {
	consumers := b.out.ListConsumers(ctx)
	var orphans []string
	for c := range consumers.Info() {
		to := c.Config.DeliverSubject
		if c.Config.Durable == "" && to != "" && !strings.HasPrefix(to, nats.InboxPrefix) && c.Created.Before(started) {
			orphans = append(orphans, c.Name)
		}
	}
	if err := consumers.Err(); err != nil {
		return fmt.Errorf("list the consumers of %s: %w", outStream, err)
	}
	for _, name := range orphans {
		if err := b.out.DeleteConsumer(ctx, name); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
			return fmt.Errorf("delete a consumer of %s: %w", outStream, err)
		}
	}
	return nil
}
