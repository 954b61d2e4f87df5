package trial

import (
	"context"
	"errors"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

const (
	// attemptTimeout is the wait for one answer, which is lost if its server is killed.
	attemptTimeout = 2 * time.Second
	retryInterval  = 100 * time.Millisecond
)

// retry repeats a call until it succeeds or ctx ends, like an app that must not lose a
// booking.
func retry(ctx context.Context, call func(context.Context) error) error {
	for {
		err := call(ctx)
		if err == nil {
			return nil
		}
		if sleep(ctx, retryInterval); ctx.Err() != nil {
			return errors.Join(ctx.Err(), err)
		}
	}
}

// retryWithTimeout is like retry, with a timeout on each attempt and on the whole. Use it for
// calls that no outage should delay.
func retryWithTimeout(ctx context.Context, call func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, chaos.WaitTimeout)
	defer cancel()
	return retry(ctx, func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
		defer cancel()
		return call(ctx)
	})
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
