package fleet

// This file follows the setup_s of a vehicle's next stop. The solver charges none at the place
// where a route starts, so a snapshot shows a setup that is under way as a late start.

import "github.com/baton-dispatch/baton/pkg/model"

// setupBetween returns the setup that a plan gives a stop after another.
func (s *State) setupBetween(before, given *model.Stop) instant {
	d := s.demandByID[given.Demand]
	if d == nil || d.task(given.Type) == nil || d.task(given.Type).SetupS == 0 || sameJSON(unresolve(before.Place), unresolve(given.Place)) {
		return 0
	}
	return fromSeconds(d.task(given.Type).SetupS)
}

// atSetup returns the place of a vehicle's next stop, if that stop has a setup and the vehicle is there.
func (s *State) atSetup(v *vehicle, at model.Place) (door model.Place, there bool) {
	work := v.Route.demandStops()
	if len(work) == 0 {
		return door, false
	}
	if task := s.demandByID[work[0].Demand].task(work[0].Type); task == nil || task.SetupS == 0 {
		return door, false
	}
	door = s.placeOf(v, &work[0])
	return door, s.near(at, door)
}

// setupEnd returns when a vehicle at a place finishes the setup that it has begun there, or zero.
func (s *State) setupEnd(v *vehicle, at model.Place, now instant) instant {
	if _, there := s.atSetup(v, at); !there || v.Route[0].Setup == 0 || len(v.nextBreaks()) > 0 || v.Drive.Arrive > now+driftTolerance {
		return 0
	}
	return v.Drive.Arrive + v.Route[0].Setup
}

// restoreSetup gives the first stop of a proposed route the setup that its snapshot showed as a
// late start.
func (s *State) restoreSetup(v *vehicle, first *stop) {
	at, _ := s.estimatePosition(v, s.Now)
	if first.Setup != 0 || s.setupEnd(v, at, s.Now) == 0 || s.straightM(s.placeOf(v, first), s.placeOf(v, &v.Route[0])) > 0 {
		return
	}
	first.Setup = v.Route[0].Setup
	first.Arrival = min(first.Arrival, first.Start-first.Setup)
}
