package virtual

import (
	"slices"
	"sort"
	"time"
)

// agenda is the virtual clock, with what is due to happen on it.
type agenda struct {
	now time.Time
	// due is in order of time, and then of scheduling.
	due []appointment
}

type appointment struct {
	at  time.Time
	act func()
}

func (a *agenda) after(wait time.Duration, act func()) {
	at := a.now.Add(wait.Truncate(time.Millisecond))
	i := sort.Search(len(a.due), func(i int) bool { return a.due[i].at.After(at) })
	a.due = slices.Insert(a.due, i, appointment{at, act})
}

func (a *agenda) pending() bool { return len(a.due) > 0 }

// busy reports whether more is to happen at this very moment.
func (a *agenda) busy() bool { return a.pending() && !a.due[0].at.After(a.now) }

// next moves the clock to the first appointment, and returns what is to be done.
func (a *agenda) next() func() {
	first := a.due[0]
	a.now, a.due = first.at, slices.Delete(a.due, 0, 1)
	return first.act
}
