package fleet

import (
	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
)

// odometer says how far a vehicle's driving has been counted.
//
// It moves at each finished stop, and wherever the vehicle is sent another way. Positions in between
// are left out: their noise would add up, and the travel model already allows for bends in the road.
type odometer struct {
	At      model.Place `json:"at"`
	Heading model.Place `json:"to"`
	// Path is the way between them, on an extract's roads.
	Path polyline.Encoded `json:"path,omitempty"`
	// Model is the travel model under which those places are valid.
	Model model.TravelModel `json:"model,omitempty"`
	// StopSeq is the last event that finished a stop.
	StopSeq uint64 `json:"stop,omitempty"`
}

// odometerOf starts a vehicle's odometer at its drive if it has none.
func (s *State) odometerOf(v *vehicle) odometer {
	if o, known := s.Odometers[v.ID]; known && o.Model == s.Travel.Model {
		return o
	}
	return odometer{At: v.Drive.From, Heading: v.Drive.To, Path: s.nextPath(v), Model: s.Travel.Model}
}

func (s *State) setOdometer(v *vehicle, o odometer) {
	if s.Odometers == nil {
		s.Odometers = map[string]odometer{}
	}
	s.Odometers[v.ID] = o
}

// countStop counts a vehicle's drive to a stop. It must still have the load that it arrived with.
func (s *State) countStop(v *vehicle, place model.Place) {
	o := s.odometerOf(v)
	s.countDrive(v, o, place)
	o.At, o.StopSeq = place, s.AppliedSeq
	s.setOdometer(v, o)
}

// countTurns counts the drives that the current event has ended short of a stop, or given a new path.
func (s *State) countTurns() {
	for _, v := range s.changes.vehicles {
		o := s.odometerOf(v)
		if o.StopSeq != s.AppliedSeq && (s.straightM(o.Heading, v.Drive.To) > 0 || o.Path != s.nextPath(v)) {
			s.countDrive(v, o, v.Drive.From)
			o.At = v.Drive.From
		}
		o.Heading, o.Path = v.Drive.To, s.nextPath(v)
		s.setOdometer(v, o)
	}
}

func (s *State) countDrive(v *vehicle, o odometer, to model.Place) {
	metres := s.drivenAlong(v, o.Path, o.At, to)
	s.addMileage(v, metres, to)
	today := s.today()
	today.DistanceM += metres
	today.LoadM += metres * s.headcount(v)
	if len(v.Aboard) == 0 {
		today.EmptyM += metres
	}
}

// headcount counts passengers by their seats, and a demand of goods as one.
func (s *State) headcount(v *vehicle) (n float64) {
	for _, id := range v.Aboard {
		if d := s.demandByID[id]; d.Kind == model.Goods {
			n++
		} else {
			n += max(d.Load["seats"], 1)
		}
	}
	return n
}
