package bus

import (
	"context"
	"errors"
	"log/slog"

	"github.com/nats-io/nats.go"
)

// Complaint logs an error once for as long as it stays the same.
type Complaint struct{ last string }

// Log warns of an error that is new. A nil error says that the trouble has passed.
func (c *Complaint) Log(ctx context.Context, log *slog.Logger, message string, err error, args ...any) {
	switch {
	case err == nil:
		c.Clear()
	case errors.Is(err, nats.ErrReconnectBufExceeded): // The connection logs its own loss.
	case err.Error() != c.last && ctx.Err() == nil:
		c.last = err.Error()
		log.WarnContext(ctx, message, append(args, "error", err)...)
	}
}

// Clear says that the trouble has passed.
func (c *Complaint) Clear() { c.last = "" }
