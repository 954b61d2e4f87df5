package fleet

// This file decides whether a demand is late, and why.

import "github.com/baton-dispatch/baton/pkg/model"

// lateTolerance is the lateness up to which a stop is not flagged as late.
const lateTolerance = second

// soonestStart returns a stop's planned start, or a later time if its vehicle is overdue.
func (s *State) soonestStart(c stopRef) instant {
	lag := s.Now - driftTolerance - s.serviceEnd(&c.route[0])
	for i := 1; i <= c.index && lag > 0; i++ {
		previous := &c.route[i-1]
		lag = c.route[i].lagAfterWait(lag - (previous.Departure - s.serviceEnd(previous)))
	}
	return c.stop().Start + max(0, lag)
}

// willBeLate reports whether an itinerary misses one of a demand's windows or its ride limit.
func (s *State) willBeLate(d *demand, refs []stopRef) bool {
	rideStart := instantOf(d.PickedUpAt)
	if first := refs[0]; first.stop().Type == model.Pickup {
		pickup := s.soonestStart(first)
		if pickup.lateness(d.Pickup.Window.To) > lateTolerance {
			return true
		} else if rideStart == 0 {
			rideStart = pickup + fromSeconds(d.Pickup.ServiceS)
		}
	}
	return d.deliveryLate(rideStart, s.soonestStart(refs[len(refs)-1]))
}

// alreadyLate reports whether a demand that has lost its itinerary is past one of its limits.
func (s *State) alreadyLate(d *demand) bool {
	if d.pickedUp() {
		return d.deliveryLate(instantOf(d.PickedUpAt), s.Now)
	}
	return d.Cause != "" && s.Now > d.due()+lateTolerance
}

// deliveryLate reports whether a delivery is past its window or its ride limit.
func (d *demand) deliveryLate(rideStart, delivered instant) bool {
	return delivered.lateness(d.Delivery.Window.To) > lateTolerance || delivered-rideStart > fromSeconds(d.RideLimitS())+lateTolerance
}

// cause returns why a demand is late or stranded.
func (d *demand) cause() model.Cause {
	if d.Cause != "" {
		return d.Cause
	}
	for _, v := range d.assignees {
		if d.Late || v.DelayedSeq > d.AssignedSeq {
			return model.CauseDelay
		}
	}
	return model.CauseNoBetterPlan
}

// blame records what has upset a demand, in case it turns out late or unassigned.
func (s *State) blame(d *demand, cause model.Cause) {
	if d.Cause != cause {
		d.Cause = cause
		s.noteDemand(d)
	}
}

func (s *State) blameRoute(v *vehicle, cause model.Cause) {
	for d := range s.stopsOf(v.Route) {
		s.blame(d, cause)
	}
}

// refreshStatuses sends the statuses of a vehicle's demands that time has changed, and reports
// whether one has turned late.
func (s *State) refreshStatuses(v *vehicle) (turnedLate bool) {
	for d, st := range s.stopsOf(v.Route) {
		if st.loads() {
			continue // It has another stop on the route.
		}
		if status, known := s.status(d); known && statusHash(&status) != d.StatusHash {
			turnedLate = turnedLate || status.Late && !d.ToldLate
			s.touchDemand(d)
		}
	}
	return turnedLate
}
