package fleet

// This file counts the distance that a vehicle has driven in its shift, for max_distance_m.

import "github.com/baton-dispatch/baton/pkg/model"

// mileage is the distance from a vehicle's first departure, at Since, to Place.
type mileage struct {
	Metres float64     `json:"m,omitempty"`
	Since  instant     `json:"since,omitempty"`
	Place  model.Place `json:"place,omitzero"`
}

// counted returns the distance of a vehicle's present shift that its odometer has counted.
func (v *vehicle) counted(now instant) float64 {
	if v.Mileage.Since == 0 || v.Mileage.Since != v.departed(now) {
		return 0
	}
	return v.Mileage.Metres
}

// addMileage is told of each drive that the odometer counts.
func (s *State) addMileage(v *vehicle, metres float64, to model.Place) {
	v.Mileage = mileage{rounded(v.counted(s.Now)+metres, 1e3), v.departed(s.Now), to}
	s.noteVehicle(v)
}

// drivenTo returns the distance of a vehicle's shift so far, if it is now at a place.
func (s *State) drivenTo(v *vehicle, place model.Place, now instant) float64 {
	if v.departed(now) == 0 || v.Mileage.Place == (model.Place{}) {
		return v.counted(now)
	}
	return rounded(v.counted(now)+s.drivenAlong(v, s.nextPath(v), v.Mileage.Place, place), 1e3)
}
