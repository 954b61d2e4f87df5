package verify

import "errors"

// checkEligibility checks a demand's list of vehicles and its required skills at each
// stop that loads it. A locked stop is exempt, since the plan cannot change it.
func checkEligibility(_ *check, s *stop) error {
	if s.loads() && !s.locked() && !s.demand.Allows(s.vehicle.Vehicle) {
		return errors.New("the vehicle is not eligible")
	}
	return nil
}
