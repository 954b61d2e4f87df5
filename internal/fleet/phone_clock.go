package fleet

// This file dates reports. A phone's clock may be wrong, and a report may be held up on its
// way. The two differ in that a wrong clock makes every report look equally old.

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// confirmationTime is how long reports must agree before they overrule what the earlier ones showed.
const confirmationTime = minute

// phoneClock estimates how slow a vehicle's clock is. The figures are negative for a fast one.
type phoneClock struct {
	Known bool `json:"known,omitempty"`
	// Slow is the least age that a report has had on arrival.
	Slow instant `json:"slow,omitempty"`
	// Suspected is a greater age, which all reports have had since SuspectedAt.
	Suspected   instant `json:"suspected,omitempty"`
	SuspectedAt instant `json:"suspected_at,omitempty"`
}

// correction is what to add to a report's time. It leaves a clock that is nearly right alone.
func (c *phoneClock) correction() instant {
	if c.Slow.abs() <= driftTolerance {
		return 0
	}
	return c.Slow
}

func (c *phoneClock) observe(age, now instant) {
	switch {
	case !c.Known, c.Slow < -driftTolerance && age.abs() <= driftTolerance: // A fast clock has been put right.
		*c = phoneClock{Known: true, Slow: age}
	case age <= c.Slow+driftTolerance:
		*c = phoneClock{Known: true, Slow: min(c.Slow, age)}
	case c.SuspectedAt == 0 || (age-c.Suspected).abs() > minCheckInterval:
		c.Suspected, c.SuspectedAt = age, now
	case now-c.SuspectedAt >= confirmationTime:
		*c = phoneClock{Known: true, Slow: min(age, c.Suspected)}
	}
}

// learnClock learns from a report's age. All reports of a message are learnt from before any is
// applied, since a phone that was offline sends its oldest first.
func (s *State) learnClock(v *vehicle, r *model.Report) {
	stamp, before := instantOf(r.At), v.Clock.correction()
	if stamp == 0 || s.onEventClock() {
		return
	}
	if s.tooEarly(r, stamp+before) {
		v.Clock.Known = false
	}
	v.Clock.observe(s.Now-stamp, s.Now)
	if excess := before - v.Clock.correction(); excess > 0 {
		// Earlier reports may have been dated too late, and would hide those that follow them.
		v.LastPosition.At, v.StatusAt = max(0, v.LastPosition.At-excess), max(0, v.StatusAt-excess)
	}
}

// tooEarly reports whether one of a report's stops cannot have been done by a given time.
func (s *State) tooEarly(r *model.Report, at instant) bool {
	return slices.ContainsFunc(r.Done, func(done model.Done) bool {
		d := s.demandByID[done.Demand]
		if d == nil {
			return false
		}
		earliest := d.BookedAt
		if done.Type == model.Delivery && len(d.Legs) == 1 {
			earliest = max(earliest, instantOf(d.PickedUpAt))
		}
		return at < earliest-driftTolerance
	})
}

// reportTime returns when a report was made, and advances an event clock to it.
func (s *State) reportTime(v *vehicle, r *model.Report) instant {
	at := instantOf(r.At)
	switch {
	case at == 0:
		return s.Now
	case !s.onEventClock():
		return min(at+v.Clock.correction(), s.Now)
	case s.ClockUnset || at > s.Now:
		s.Now, s.ClockUnset = at, false
	case s.tooEarly(r, at):
		return s.Now
	}
	return at
}
