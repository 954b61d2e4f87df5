package trial

// This file has what faults and traffic ask of a ledger while the trial runs.

import (
	"context"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

// await is like [chaos.Until], but waits some more for a fleet that is still
// getting versions. On a busy machine a backlog can outlast one wait.
func (l *ledger) await(ctx context.Context, what string, holds func() bool) error {
	const mostWaits = 4
	for waits := 1; ; waits++ {
		before := l.versionCount()
		err := chaos.Until(ctx, what+" in fleet "+l.fleet, holds)
		if err == nil || waits == mostWaits || l.versionCount() == before {
			return err
		}
	}
}

func (l *ledger) versionCount() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.versions
}

// firstAnswer returns when a demand booked after a moment first got a status.
func (l *ledger) firstAnswer(since time.Time) (at time.Time, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, o := range slices.Backward(l.answered) {
		if o.answered.Before(since) {
			break
		}
		if o.booked.After(since) {
			at, ok = o.answered, true
		}
	}
	return at, ok
}

// settled reports whether every input has had its effect.
func (l *ledger) settled() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.open) == 0 && len(l.rejected) >= l.faulty && l.closed == l.newest
}

// allAnswered reports whether every demand has had a status.
func (l *ledger) allAnswered() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.answered) == len(l.orders)
}

// endedUpTo reports whether all demands booked before a moment have ended.
func (l *ledger) endedUpTo(moment time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.open) == 0 || l.open[0].booked.After(moment)
}

func (l *ledger) openCount() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.open)
}
