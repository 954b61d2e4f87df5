package ingest

import "time"

const (
	// A snapshot with no answer is followed by another, each time twice as late.
	// The first comes after twice the last answer's time, and at least firstRetry.
	minRetryDelay = time.Second
	// A plan that leaves work although no input has come is followed at once by
	// another round. If that does no better, the pause doubles from firstRest.
	minBackoff = 25 * time.Millisecond
	maxDelay   = 4 * time.Second
)

// schedule says when a fleet that has something to plan gets its next snapshot.
type schedule struct {
	next time.Time
	// awaited is the sequence of the first snapshot with no answer, or 0.
	awaited             uint64
	sentAt              time.Time
	retryDelay, backoff time.Duration
	// lastLatency is how long the last answer did.
	lastLatency time.Duration
	// newInput says that input has come since the last snapshot.
	newInput bool
}

func (p *schedule) onSnapshot(sequence uint64, now time.Time) {
	if p.awaited == 0 {
		p.awaited, p.sentAt, p.retryDelay = sequence, now, p.lastLatency
	}
	p.retryDelay = doubled(p.retryDelay, minRetryDelay)
	p.next, p.newInput = now.Add(p.retryDelay), false
}

// onInput notes an input that left something to plan.
func (p *schedule) onInput() {
	p.newInput, p.backoff = true, 0
	if p.awaited == 0 {
		p.next = time.Time{}
	}
}

// onPlan notes a plan for the snapshot with the given sequence.
func (p *schedule) onPlan(sequence uint64, now time.Time) {
	if p.awaited == 0 || sequence < p.awaited {
		return
	}
	p.lastLatency = now.Sub(p.sentAt)
	p.awaited, p.next = 0, now.Add(p.backoff)
	if !p.newInput {
		p.backoff = doubled(p.backoff, minBackoff)
	}
}

// onIdle notes that nothing is left to plan.
func (p *schedule) onIdle(now time.Time) {
	p.onPlan(p.awaited, now)
	*p = schedule{lastLatency: p.lastLatency}
}

func doubled(delay, first time.Duration) time.Duration {
	return min(max(2*delay, first), maxDelay)
}
