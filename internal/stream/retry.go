package stream

import (
	"context"
	"errors"
	"time"
)

// requestTimeout bounds the wait for one reply, which is lost when a server fails.
const requestTimeout = 3 * time.Second

// RequestContext bounds one exchange with the server. It outlives ctx, so that a worker
// that is told to stop completes the step it is on.
func RequestContext(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), requestTimeout)
}

// Retry repeats a request that times out, and gives it longer. Under overload
// that costs far less than starting the worker again.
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
