package trial

import (
	"context"
	"errors"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

const (
	// attemptTime is the wait for one answer, which is lost if its server is killed.
	attemptTime = 2 * time.Second
	retryPause  = 100 * time.Millisecond
)

// insist repeats a call until it succeeds or ctx ends, as an app does that must
// not lose a booking.
func insist(ctx context.Context, call func(context.Context) error) error {
	for {
		err := call(ctx)
		if err == nil {
			return nil
		}
		if pause(ctx, retryPause); ctx.Err() != nil {
			return errors.Join(ctx.Err(), err)
		}
	}
}

// insistBriefly is like insist, for a call that has no timeout of its own and
// that no outage is expected to hold up.
func insistBriefly(ctx context.Context, call func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, chaos.Patience)
	defer cancel()
	return insist(ctx, func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(ctx, attemptTime)
		defer cancel()
		return call(ctx)
	})
}

func pause(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
