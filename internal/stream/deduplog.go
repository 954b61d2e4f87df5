package stream

import (
	"context"
	"errors"
	"log/slog"

	"github.com/nats-io/nats.go"
)

// DedupLogger logs an error once for as long as it stays the same.
type DedupLogger struct{ last string }

// Log warns of an error that is new. A nil error says that the trouble has passed.
func (c *DedupLogger) Log(ctx context.Context, log *slog.Logger, message string, err error, args ...any) {
	switch {
	case err == nil:
		c.Reset()
	case errors.Is(err, nats.ErrReconnectBufExceeded): // The connection logs its own loss.
	case err.Error() != c.last && ctx.Err() == nil:
		c.last = err.Error()
		log.WarnContext(ctx, message, append(args, "error", err)...)
	}
}

// Reset says that the trouble has passed.
func (c *DedupLogger) Reset() { c.last = "" }
