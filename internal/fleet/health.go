package fleet

import (
	"cmp"
	"time"
)

// Health is what in a fleet may need a person.
type Health struct {
	// OldestUnanswered is when the log stored the oldest booking or edit that has had no
	// status yet. It is zero if there is none.
	OldestUnanswered time.Time
	// Unanswered, Late and Stranded count open demands, the last two by their latest status.
	Unanswered, Late, Stranded int
	// Silent and OutOfService count vehicles.
	Silent, OutOfService int
	// TimeFactor multiplies the travel model's times in new plans.
	TimeFactor float64
}

// AnswerPatience is how long a booking may have no status before the fleet counts as stalled. It
// allows for the fleet's move from a dead replica.
const AnswerPatience = 10 * time.Second

// UnansweredFor returns how long the oldest unanswered demand has waited, or 0 if there is none.
func (h Health) UnansweredFor(now time.Time) time.Duration {
	return max(now.Sub(cmp.Or(h.OldestUnanswered, now)), 0)
}

// Health reads a few flags of each vehicle and open demand. Call it for a scrape or on a
// timer, and not for each event.
func (s *State) Health() (h Health) {
	var oldest instant
	for d := range s.openDemands {
		if d.StatusHash == 0 {
			h.Unanswered++
			oldest = min(cmp.Or(oldest, never), cmp.Or(d.ReceivedAt, d.BookedAt))
		}
		h.Late, h.Stranded = h.Late+count(d.ToldLate), h.Stranded+count(d.stranded())
	}
	for _, v := range s.Vehicles {
		h.Silent, h.OutOfService = h.Silent+count(v.silent()), h.OutOfService+count(v.OutOfService)
	}
	h.OldestUnanswered, h.TimeFactor = oldest.time(), s.timeFactor()
	return h
}

func count(yes bool) int {
	if yes {
		return 1
	}
	return 0
}
