package stream

import (
	"context"
	"fmt"
	"log/slog"
	"runtime/debug"
)

// Guard runs a step and returns its panic as an error. Every goroutine that works on one
// fleet's data needs it, since a panic would otherwise end the process and all other fleets.
func Guard(ctx context.Context, log *slog.Logger, fleet string, step func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
			log.ErrorContext(ctx, "a service panicked", "fleet", fleet, "error", err, "stack", string(debug.Stack()))
		}
	}()
	return step()
}
