package virtual

import (
	"slices"
	"sort"
	"time"
)

// eventQueue is the clock and the future event list of a discrete-event simulation.
type eventQueue struct {
	now time.Time
	// events is sorted by time. Ties keep the order in which they were scheduled.
	events []scheduledEvent
}

type scheduledEvent struct {
	at     time.Time
	action func()
}

func (q *eventQueue) after(wait time.Duration, action func()) {
	at := q.now.Add(wait.Truncate(time.Millisecond))
	i := sort.Search(len(q.events), func(i int) bool { return q.events[i].at.After(at) })
	q.events = slices.Insert(q.events, i, scheduledEvent{at, action})
}

func (q *eventQueue) pending() bool { return len(q.events) > 0 }

// hasDueEvent reports whether another event is scheduled for the current time.
func (q *eventQueue) hasDueEvent() bool { return q.pending() && !q.events[0].at.After(q.now) }

// pop advances the clock to the earliest event, removes it and returns its action.
func (q *eventQueue) pop() func() {
	first := q.events[0]
	q.now, q.events = first.at, slices.Delete(q.events, 0, 1)
	return first.action
}
