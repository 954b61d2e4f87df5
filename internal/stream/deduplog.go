package stream

import (
	"context"
	"errors"
	"log/slog"

	"github.com/nats-io/nats.go"
)

// DedupLogger logs a repeating error only once.
type DedupLogger struct{ last string }

// Log logs a warning if err differs from the last error. A nil err resets the logger.
func (c *DedupLogger) Log(ctx context.Context, log *slog.Logger, message string, err error, args ...any) {
	c.LogAt(ctx, log, slog.LevelWarn, message, err, args...)
}

// LogAt is [DedupLogger.Log] at a level.
func (c *DedupLogger) LogAt(ctx context.Context, log *slog.Logger, level slog.Level, message string, err error, args ...any) {
	switch {
	case err == nil:
		c.Reset()
	case errors.Is(err, nats.ErrReconnectBufExceeded): // The connection logs its own loss.
	case err.Error() != c.last && ctx.Err() == nil:
		c.last = err.Error()
		log.Log(ctx, level, message, append(args, "error", err)...)
	}
}

// Reset forgets the last error, so that it is logged if it happens again.
func (c *DedupLogger) Reset() { c.last = "" }
