package solver

import (
	"context"
	"sync/atomic"
	"time"
)

// budget measures a search against its budget of time, of steps, or of both.
type budget struct {
	done       <-chan struct{}
	began      time.Time
	deadline   time.Time
	iterations int
	steps      atomic.Int64
}

func newBudget(ctx context.Context, deadline time.Time, iterations int) *budget {
	if limit, ok := ctx.Deadline(); ok && !deadline.IsZero() && limit.Before(deadline) {
		deadline = limit
	}
	return &budget{done: ctx.Done(), began: time.Now(), deadline: deadline, iterations: iterations}
}

// progress returns the share of the budget that is spent: 1 when the search must end.
func (c *budget) progress() float64 {
	select {
	case <-c.done:
		return 1
	default:
	}
	var share float64
	if c.iterations > 0 {
		share = float64(c.steps.Load()) / float64(c.iterations)
	}
	if !c.deadline.IsZero() {
		share = max(share, float64(time.Since(c.began)+1)/float64(max(1, c.deadline.Sub(c.began))))
	}
	return min(1, share)
}

// expectedSteps estimates the number of steps in the whole budget, from the rate so far.
func (c *budget) expectedSteps() float64 {
	if c.deadline.IsZero() {
		return float64(c.iterations)
	}
	return max(1, float64(c.steps.Load())) / c.progress()
}

// duration returns a share of the budget as a time.
func (c *budget) duration(share float64) time.Duration {
	return time.Duration(share * float64(c.deadline.Sub(c.began)))
}
