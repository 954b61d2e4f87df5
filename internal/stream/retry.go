package stream

import (
	"context"
	"errors"
	"time"
)

// requestTimeout bounds the wait for one reply, which is lost when a server fails.
const requestTimeout = 3 * time.Second

// RequestContext returns the context for one request to the server. It has a timeout
// but ignores the cancellation of ctx, so that a stopping worker completes its current
// step.
func RequestContext(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), requestTimeout)
}

// Retry repeats a request that times out, with growing timeouts. Under overload that
// costs far less than restarting the worker.
func Retry[T any](ctx context.Context, request func(context.Context) (T, error)) (response T, err error) {
	for _, limit := range [...]time.Duration{requestTimeout, requestTimeout, 2 * requestTimeout, 4 * requestTimeout} {
		attemptCtx, cancel := context.WithTimeout(context.WithoutCancel(ctx), limit)
		response, err = request(attemptCtx)
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) || ctx.Err() != nil {
			break
		}
	}
	return response, err
}
