package solver

import (
	"context"
	"time"
)

const (
	// The first plan may overrun Options.Time, or the end of its context, by grace.
	grace = 50 * time.Millisecond
	// While it is on course to be complete by then, it may overrun Options.Time by twice its
	// length, up to maxOverrun. A whole plan a little late is worth more than a part of one.
	maxOverrun = 2 * time.Second
	// The first plan of up to maxUnboundedDemands is never cut short.
	maxUnboundedDemands = 32
)

// firstLimit says when the first plan must stop trying demands.
type firstLimit struct {
	done <-chan struct{}
	// The plan goes on until soft, and after that only if it will be complete by hard. Both are
	// zero while nothing limits it.
	soft, hard time.Time
	// tries have been made since began.
	began time.Time
	tries int
}

// newFirstLimit returns the limit of a solve that begins now. A budget of zero is none.
func newFirstLimit(ctx context.Context, budget time.Duration) *firstLimit {
	limit := &firstLimit{done: ctx.Done()}
	if budget > 0 {
		end := time.Now().Add(budget)
		limit.soft, limit.hard = end.Add(grace), end.Add(max(grace, 2*min(budget, maxOverrun/2)))
	}
	return limit
}

// expired is asked before each try. Once it is true it stays so.
func (l *firstLimit) expired(left int) bool {
	now := time.Now()
	if l.tries == 0 {
		l.began = now
	}
	l.tries++
	select {
	case <-l.done:
		l.done = nil
		if l.soft.IsZero() || now.Add(grace).Before(l.soft) {
			l.soft = now.Add(grace)
		}
		l.hard = l.soft
	default:
	}
	if l.soft.IsZero() || !now.After(l.soft) {
		return false
	}
	if pace := now.Sub(l.began) / time.Duration(l.tries); now.Add(pace * time.Duration(left)).After(l.hard) {
		l.hard = l.soft
	}
	return now.After(l.hard)
}
