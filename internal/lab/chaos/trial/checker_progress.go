package trial

// This file has the checker's progress queries, which faults and traffic use during a trial.

import (
	"context"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

// await is like [chaos.Until], but waits some more for a fleet that is still
// getting versions. On a busy machine a backlog can outlast one wait.
func (c *checker) await(ctx context.Context, what string, holds func() bool) error {
	const maxWaits = 4
	for waits := 1; ; waits++ {
		before := c.versionCount()
		err := chaos.Until(ctx, what+" in fleet "+c.fleet, holds)
		if err == nil || waits == maxWaits || c.versionCount() == before {
			return err
		}
	}
}

func (c *checker) versionCount() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.versions
}

// firstAnswer returns when a demand booked after a moment first got a status.
func (c *checker) firstAnswer(since time.Time) (at time.Time, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, o := range slices.Backward(c.answered) {
		if o.answered.Before(since) {
			break
		}
		if o.booked.After(since) {
			at, ok = o.answered, true
		}
	}
	return at, ok
}

// drained reports whether every input has had its effect.
func (c *checker) drained() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.open) == 0 && len(c.rejected) >= c.invalid && c.planVersion == c.maxVersion
}

// allAnswered reports whether every demand has had a status.
func (c *checker) allAnswered() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.answered) == len(c.history)
}

// endedUpTo reports whether all demands booked before a moment have ended.
func (c *checker) endedUpTo(moment time.Time) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.open) == 0 || c.open[0].booked.After(moment)
}

func (c *checker) openCount() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.open)
}
