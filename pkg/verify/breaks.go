package verify

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// readBreak finds a stop's break, which is taken at the place of the stop before it, and returns
// the part of its window that holds the stop back. checkBreak sees to the window's end.
func (s *stop) readBreak() (model.Window, error) {
	v := s.vehicle
	i := slices.IndexFunc(v.Breaks, func(b model.Break) bool { return b.ID == s.breakID })
	if i < 0 {
		return model.Window{}, fmt.Errorf("the vehicle has no break %q", s.breakID)
	}
	if findBreak(v.stops[:s.index], s.breakID) != nil {
		return model.Window{}, fmt.Errorf("the break %q is taken twice", s.breakID)
	}
	s.location, s.service, s.breakDue = v.stops[s.index-1].location, v.Breaks[i].DurationS, closes(v.Breaks[i].Window)
	return model.Window{From: v.Breaks[i].Window.From}, nil
}

func findBreak(stops []stop, id string) *stop {
	for i := range stops {
		if stops[i].breakID == id {
			return &stops[i]
		}
	}
	return nil
}

// checkBreak checks that a break starts within its window, or no later than is forced.
func checkBreak(c *check, s *stop) error {
	if s.kind != model.BreakStop {
		return nil
	}
	if err := checkDelay(s.start, s.breakDue, 0, func() float64 { return c.forcedStart(s) }); err != nil {
		return err
	}
	return checkNoPassenger(c, s)
}

// checkNoPassenger checks that a break is taken with no passenger aboard. A locked break is
// exempt, since the plan cannot change it.
func checkNoPassenger(c *check, s *stop) error {
	if s.kind == model.BreakStop && c.company.passengers > 0 && !s.locked() {
		return errors.New("a passenger is aboard")
	}
	return nil
}

// checkBreaksTaken checks that a route takes each break whose window closes while it is under way.
func checkBreaksTaken(_ *check, v *vehicle) error {
	if b := v.missedBreak(v.stops[0].start+toleranceS, v.endTime(v.stops)-toleranceS); b != nil {
		return fmt.Errorf("its route goes on past the window of the break %q, and does not take it", b.ID)
	}
	return nil
}

// missedBreak returns a break that the route does not take and whose window closes between two
// times, or nil.
func (v *vehicle) missedBreak(after, before float64) *model.Break {
	for i := range v.Breaks {
		b := &v.Breaks[i]
		if due := closes(b.Window); after < due && due < before && findBreak(v.stops, b.ID) == nil {
			return b
		}
	}
	return nil
}

// showsBreaks reports whether a plan in force shows how its breaks hold it up. It does if it has
// all that it owes, and has those that are not locked in the order of their windows. Otherwise a
// solver must choose their places.
func (r *timedRoute) showsBreaks() bool {
	due := math.Inf(-1)
	for i := range r.stops {
		if s := &r.stops[i]; s.kind == model.BreakStop && !s.locked() {
			if s.breakDue <= due {
				return false
			}
			due = s.breakDue
		}
	}
	return r.missedBreak(r.times[0].soonest, max(r.end(), due+toleranceS)) == nil
}

// forcedBreak returns how late the plans in force make a break start.
func (r *timedRoute) forcedBreak(id string) float64 {
	if s := findBreak(r.stops, id); s != nil {
		return r.times[s.index].start
	}
	return notForced
}
