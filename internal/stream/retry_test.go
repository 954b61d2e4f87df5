package stream

import (
	"context"
	"errors"
	"testing"
)

func TestOnlyATimeoutIsRetried(t *testing.T) {
	t.Parallel()
	stopped, stop := context.WithCancel(t.Context())
	stop()
	for _, c := range []struct {
		ctx  context.Context
		err  error
		want int
	}{{t.Context(), nil, 1}, {t.Context(), ErrGone, 1}, {t.Context(), context.DeadlineExceeded, 4}, {stopped, context.DeadlineExceeded, 1}} {
		attempts := 0
		_, err := Retry(c.ctx, func(ctx context.Context) (any, error) {
			attempts++
			return nil, errors.Join(ctx.Err(), c.err)
		})
		if attempts != c.want || !errors.Is(err, c.err) || errors.Is(err, context.Canceled) {
			t.Errorf("%v: made %d attempts, want %d, and the error is %v", c.err, attempts, c.want, err)
		}
	}
}
