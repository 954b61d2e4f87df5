package verify

import "fmt"

// checkServiceTime checks that service starts after the arrival and every "from"
// that applies, and that the vehicle stays until it has ended.
func checkServiceTime(_ *check, s *stop) error {
	if early := max(s.arrival, s.earliest) - s.start; early > toleranceS {
		return fmt.Errorf("it starts %.2f s too early", early)
	}
	if short := s.start + s.service - s.departure; short > toleranceS {
		return fmt.Errorf("it cuts service short by %.2f s", short)
	}
	return nil
}
