package fleet

import (
	"math"
	"time"
)

// instant is a time on the fleet's clock in Unix milliseconds, or a duration in
// milliseconds. The zero time means "not set".
type instant int64

const (
	second instant = 1000
	minute         = 60 * second
	hour           = 60 * minute
	// never is later than any real time, and small enough to add to without overflow.
	never instant = math.MaxInt64 / 4
)

func instantOf(t time.Time) instant {
	if t.IsZero() {
		return 0
	}
	return instant(t.UnixMilli())
}

// fromSeconds converts a duration in seconds, which may be infinite.
func fromSeconds(seconds float64) instant {
	return instant(math.Round(min(seconds*1000, float64(never))))
}

func (t instant) time() time.Time {
	if t == 0 {
		return time.Time{}
	}
	return time.UnixMilli(int64(t)).UTC()
}

func (t instant) seconds() float64 { return float64(t) / 1000 }

func (t instant) abs() instant { return max(t, -t) }

// lateness returns how far t is after a deadline. It is zero if there is no deadline.
func (t instant) lateness(deadline time.Time) instant {
	if deadline.IsZero() {
		return 0
	}
	return max(0, t-instantOf(deadline))
}
