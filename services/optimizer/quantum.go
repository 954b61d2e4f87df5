package optimizer

import "time"

const (
	minQuantum = 20 * time.Millisecond
	// A long anneal finds more than several short ones, so the quantum grows to maxQuantum. It
	// stays within sharedQuantum while other fleets or neighbourhoods wait for their turn.
	sharedQuantum, maxQuantum = 80 * time.Millisecond, time.Second
	// maxChurn is the share of a search's demands that may be answered while it runs. Those
	// are missing from its plan, and must be repaired into it.
	maxChurn = 0.012
)

// quantum chooses the time of each search.
type quantum struct {
	last time.Duration
	// answered counts the demands and vehicles that answers have planned since the last search began.
	answered int
}

// next returns the time for a search of some demands.
func (q *quantum) next(demands int, shared bool) time.Duration {
	longest := maxQuantum
	if shared {
		longest = sharedQuantum
	}
	switch churn := float64(q.answered) / float64(max(1, demands)); {
	case churn > maxChurn:
		q.last = max(q.last/2, min(2*q.last, sharedQuantum))
	case churn <= maxChurn/2 || q.last < sharedQuantum:
		q.last *= 2
	}
	q.last, q.answered = min(max(q.last, minQuantum), longest), 0
	return q.last
}

// restart makes the next search a short one.
func (q *quantum) restart() { *q = quantum{} }
