package fleet

// This file keeps the fleet's pace: the time factor that drivers' reports show. Each snapshot is
// timed by the pace of its moment, and each route keeps the one that it was planned with. So a
// change voids no proposal, and the routes can follow it a few at a time.

import (
	"cmp"
	"math"
)

// retimedAtOnce is how many routes one answer times again for a change of pace.
const retimedAtOnce = 16

// pace is what learn_pace has found.
type pace struct {
	// TimeFactor replaces that of the travel model, unless it is zero.
	TimeFactor float64    `json:"time_factor,omitempty"`
	Drives     driveTimes `json:"drives,omitzero"`
	// Unvisited counts the first vehicles, which the last change has yet to reach.
	Unvisited int `json:"unvisited,omitempty"`
	// SpreadSeq is the last event at which it reached some more.
	SpreadSeq uint64 `json:"spread,omitempty"`
}

func (s *State) learningPace() bool { return s.inForce.LearnPace != nil && *s.inForce.LearnPace }

// timeFactor multiplies the travel model's times in new plans.
func (s *State) timeFactor() float64 { return cmp.Or(s.Pace.TimeFactor, s.Travel.Factor()) }

// timeFactorOf is the one by which a vehicle's schedule is timed.
func (s *State) timeFactorOf(v *vehicle) float64 {
	if len(v.Route) == 0 {
		return s.timeFactor()
	}
	return cmp.Or(v.TimeFactor, 1)
}

// slowdown compares a time factor, or 1 for zero, with the one that the fleet was set up with.
func (s *State) slowdown(timeFactor float64) float64 {
	return cmp.Or(timeFactor, 1) / s.Travel.Factor()
}

// shownTimeFactor is zero for a fleet that uses none.
func (s *State) shownTimeFactor() float64 {
	if s.learningPace() || s.Travel.TimeFactor != nil {
		return s.timeFactor()
	}
	return 0
}

// forgetPace is for a setup after which earlier drives say nothing.
func (s *State) forgetPace() {
	s.Pace = pace{}
	for _, v := range s.Vehicles {
		v.Stretch = stretch{}
		s.noteVehicle(v)
	}
}

// updatePace follows the drives, once they clearly differ from the pace in force.
func (s *State) updatePace() {
	ratio, margin := s.Pace.Drives.estimate()
	if math.Abs(math.Log(ratio*s.Travel.Factor()/s.timeFactor())) <= margin {
		return
	}
	s.Pace.TimeFactor, s.Pace.Unvisited = 0, len(s.Vehicles)
	if math.Abs(math.Log(ratio)) > margin/2 {
		s.Pace.TimeFactor = min(max(rounded(rounded(ratio, 100)*s.Travel.Factor(), 1e6), minTimeFactor), maxTimeFactor)
	}
	s.changes.announce = true
	s.requestReplan() // A demand that was refused may now fit.
	s.spreadPace()
}

// The range of a problem's time_factor.
const minTimeFactor, maxTimeFactor = 0.001, 1000

// spreadPace marks the next few routes that the pace has left behind. Their answer calls it again.
func (s *State) spreadPace() {
	s.Pace.Unvisited = min(s.Pace.Unvisited, len(s.Vehicles))
	for marked := 0; s.Pace.Unvisited > 0 && marked < retimedAtOnce; {
		s.Pace.Unvisited--
		if v := s.Vehicles[s.Pace.Unvisited]; s.offPace(v) {
			s.markStale(v)
			// It counts as an input, since the optimizer backs off from work that none explains.
			s.Pace.SpreadSeq, s.inputSeq = s.AppliedSeq, s.AppliedSeq
			marked++
		}
	}
}

// offPace reports whether the fleet's pace could move a vehicle's last stop by enough to tell its driver.
func (s *State) offPace(v *vehicle) bool {
	work := v.Route.demandStops()
	return len(work) > 0 &&
		math.Abs(s.timeFactor()/s.timeFactorOf(v)-1)*(work[len(work)-1].Start-s.Now).seconds() > driftTolerance.seconds()
}

// awaitsPace reports whether a vehicle's turn to be timed again is still to come.
func (s *State) awaitsPace(v *vehicle) bool { return v.index < s.Pace.Unvisited && s.offPace(v) }
