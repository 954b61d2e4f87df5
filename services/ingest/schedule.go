package ingest

import "time"

const (
	// An unanswered snapshot is retried with exponential backoff. The first delay is twice
	// the latency of the last answer, and at least minRetryDelay.
	minRetryDelay = time.Second
	// If a plan leaves work although no input has arrived, another round starts at once.
	// Further such rounds back off exponentially from minBackoff.
	minBackoff = 25 * time.Millisecond
	maxDelay   = 4 * time.Second
)

// schedule decides when a fleet with something to plan gets its next snapshot.
type schedule struct {
	next time.Time
	// awaited is the sequence of the first snapshot with no answer, or 0.
	awaited             uint64
	sentAt              time.Time
	retryDelay, backoff time.Duration
	// lastLatency is how long the last answer took.
	lastLatency time.Duration
	// newInput says that input has come since the last snapshot.
	newInput bool
}

func (s *schedule) onSnapshot(sequence uint64, now time.Time) {
	if s.awaited == 0 {
		s.awaited, s.sentAt, s.retryDelay = sequence, now, s.lastLatency
	}
	s.retryDelay = nextDelay(s.retryDelay, minRetryDelay)
	s.next, s.newInput = now.Add(s.retryDelay), false
}

// onInput notes an input that left something to plan.
func (s *schedule) onInput() {
	s.newInput, s.backoff = true, 0
	if s.awaited == 0 {
		s.next = time.Time{}
	}
}

// onPlan notes a plan for the snapshot with the given sequence.
func (s *schedule) onPlan(sequence uint64, now time.Time) {
	if s.awaited == 0 || sequence < s.awaited {
		return
	}
	s.lastLatency = now.Sub(s.sentAt)
	s.awaited, s.next = 0, now.Add(s.backoff)
	if !s.newInput {
		s.backoff = nextDelay(s.backoff, minBackoff)
	}
}

// onIdle notes that nothing is left to plan.
func (s *schedule) onIdle(now time.Time) {
	s.onPlan(s.awaited, now)
	*s = schedule{lastLatency: s.lastLatency}
}

func nextDelay(delay, first time.Duration) time.Duration {
	return min(max(2*delay, first), maxDelay)
}
