package fleet

// This file times drives for the pace. What counts is how fast the modelled time to a vehicle's next
// stop runs down, so a winding way is as slow as a jam. Both make a rider wait.

import "github.com/baton-dispatch/baton/pkg/model"

const (
	// A stretch between two positions is at least fullStretch of modelled time, which evens out
	// traffic lights. One that ends at a stop is at least minStretch.
	fullStretch, minStretch = minute, 30 * second
	// A driver may have been able to arrive in this share of the planned time.
	earlyShare = 0.8
	// A driver who keeps to the timetable never shows that a slow spell is over. So a stop that is
	// exactly on time counts as a drive of onTimeShare.
	onTimeShare = 0.95
)

// stretch is the part of a drive that is being timed. It is zero if none is.
type stretch struct {
	To model.Place `json:"to"`
	// At is when the vehicle was, or is to set off from, a known place. Left is the modelled time from there.
	At   instant `json:"at"`
	Left instant `json:"left"`
}

// onStretch reports whether a vehicle is still going where its stretch leads, with no reason to wait.
func (s *State) onStretch(v *vehicle) bool {
	return v.Stretch.At != 0 && s.learningPace() && v.drivesToWork() && s.straightM(v.Stretch.To, v.Drive.To) == 0
}

func (v *vehicle) drivesToWork() bool {
	return len(v.Route.demandStops()) > 0 && v.Route[0].wait() <= timeTolerance && v.WaitingAtHub == "" && len(v.nextBreaks()) == 0
}

// timeLeft returns the modelled time from a place to a vehicle's next stop, if the state knows it.
func (s *State) timeLeft(v *vehicle, from model.Place) (left instant, known bool) {
	if s.onRoads() && s.pathLeft(v, from, v.Drive.To) == nil || s.Travel.Model == model.OSRM && (v.RoadSecondsPerM == 0 || v.Provisional) {
		return 0, false
	}
	_, seconds := s.modelledTravel(v, from, v.Drive.To)
	return fromSeconds(seconds), true
}

// beginStretch starts to time a vehicle's drive, unless that begins at a place that is only a guess.
func (s *State) beginStretch(v *vehicle, notBefore instant) {
	v.Stretch = stretch{}
	if !s.learningPace() || !v.drivesToWork() {
		return
	}
	seen := v.LastPosition.Place
	if seen == (model.Place{}) {
		seen = s.resolve(v.Start)
	}
	if left, known := s.timeLeft(v, v.Drive.From); known && left >= minStretch && s.near(seen, v.Drive.From) {
		v.Stretch = stretch{To: v.Drive.To, At: max(v.Drive.Leave, notBefore), Left: left}
	}
}

// keepStretch is called when a vehicle has been given a route.
func (s *State) keepStretch(v *vehicle) {
	if !s.onStretch(v) || v.Stretch.At >= s.Now || v.Departure > s.Now+minCheckInterval {
		s.beginStretch(v, 0)
	}
}

// timeToPosition is called when a vehicle has reported a new position and no stop.
func (s *State) timeToPosition(v *vehicle) {
	st, seen := v.Stretch, v.LastPosition
	if !s.onStretch(v) {
		s.beginStretch(v, 0)
		return
	}
	// A vehicle that is at its stop may have been there for a while.
	if left, known := s.timeLeft(v, seen.Place); known && seen.At > st.At && !s.near(seen.Place, st.To) {
		if st.Left-left < fullStretch {
			return
		}
		s.noteDrive(st.Left-left, seen.At-st.At)
	}
	s.beginStretch(v, st.At)
}

// timeToStop is called before a report's stops are applied. It returns until when the vehicle is
// planned to stay at the stop after its service, or zero.
func (s *State) timeToStop(v *vehicle, done []model.Done, at instant) (staysUntil instant) {
	if len(done) != 1 || len(v.Route.demandStops()) == 0 || done[0].Type != v.Route[0].Type || done[0].Demand != v.Route[0].Demand {
		return 0
	}
	next, st := &v.Route[0], v.Stretch
	if next.Departure > s.serviceEnd(next)+lateTolerance {
		staysUntil = next.Departure
	}
	task := s.demandByID[next.Demand].task(next.Type)
	if task == nil || !s.onStretch(v) || st.At+fromSeconds(earlyShare*s.timeFactor()*st.Left.seconds()) < instantOf(task.Window.From) {
		return staysUntil // It may have waited, for another vehicle or for a window.
	}
	taken := at - fromSeconds(task.ServiceS) - next.Setup - st.At
	if (at-s.serviceEnd(next)).abs() <= lateTolerance && s.timeFactorOf(v) > s.Travel.Factor() {
		taken = fromSeconds(onTimeShare * taken.seconds())
	}
	s.noteDrive(st.Left, taken)
	v.Stretch = stretch{}
	return staysUntil
}

func (s *State) noteDrive(modelled, taken instant) {
	s.Pace.Drives.add(fromSeconds(modelled.seconds()*s.Travel.Factor()), taken, s.Now)
}
