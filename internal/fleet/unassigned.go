package fleet

// This file keeps the demands that no plan could serve, until their time has run out.

import (
	"cmp"
	"math"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// isNews reports whether a refusal should replace the one that a demand has. Waiting runs out any
// demand's time and its vehicles' shifts, so neither is why it was not served.
func (d *demand) isNews(u model.Unassigned) bool {
	switch {
	case d.Unassigned == nil:
		return true
	case d.Unassigned.Reason == model.FleetBusy:
		return u.Reason == model.Unreachable
	default:
		return u.Reason != d.Unassigned.Reason && u.Reason != model.NoTime
	}
}

// markUnassigned records that a plan could not serve a demand. Later plans retry it.
func (s *State) markUnassigned(d *demand, cause model.Unassigned) {
	d.Unassigned, d.PromisedPickup, d.PromisedDelivery = &cause, time.Time{}, time.Time{}
	s.refused[d] = true
	s.NextExpiry = min(cmp.Or(s.NextExpiry, never), s.deadline(d))
	s.touchDemand(d)
}

// deadline returns when to stop retrying an unassigned demand.
func (s *State) deadline(d *demand) instant {
	if !d.awaitingPickup() {
		return never // it takes up room until it is moved or cancelled
	}
	if d.pickedUp() {
		return d.MovedAt + retention
	}
	due := d.due()
	if due == never {
		return max(d.BookedAt, instantOf(d.Pickup.Window.From)) + retention
	}
	if grace := d.DelayLimitS(&s.Settings.Settings); !math.IsInf(grace, 1) {
		due += fromSeconds(grace)
	}
	return max(due, d.ExcusedUntil)
}

// expire finishes the unassigned demands whose deadline has passed.
func (s *State) expire() {
	if s.NextExpiry == 0 || s.Now < s.NextExpiry {
		return
	}
	s.NextExpiry = 0
	for d := range s.openDemands {
		if d.Unassigned == nil || len(d.assignees) > 0 {
			continue
		}
		if deadline := s.deadline(d); deadline > s.Now {
			s.NextExpiry = min(cmp.Or(s.NextExpiry, never), deadline)
		} else {
			status, _ := s.status(d)
			s.finish(d, expired, status)
		}
	}
}
