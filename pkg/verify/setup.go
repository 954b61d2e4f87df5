package verify

import "fmt"

// checkSetup checks that a stop leaves time for its setup_s between the arrival and the start.
func checkSetup(_ *check, s *stop) error {
	if s.setupS == 0 {
		return nil
	}
	if setup := s.setupAfter(&s.vehicle.stops[s.index-1]); setup > 0 && s.arrival+setup-s.start > toleranceS {
		return fmt.Errorf("it cuts its setup_s short by %.2f s", s.arrival+setup-s.start)
	}
	return nil
}

// setupAfter returns the setup that a stop needs when it follows another. There is none if both
// name one site, or give the same coordinates.
func (s *stop) setupAfter(previous *stop) float64 {
	equal := func(a, b *float64) bool { return a == b || a != nil && b != nil && *a == *b }
	a, b := s.at, previous.at
	if s.site == previous.site && equal(a.Lat, b.Lat) && equal(a.Lon, b.Lon) && equal(a.X, b.X) && equal(a.Y, b.Y) {
		return 0
	}
	return s.setupS
}
