package instance

// This file is the timing kernel. Every pass that times stops, forward or backward, in
// the search or for the MILP's bounds, calls these functions. They must stay small
// enough to be inlined.

// EarliestStart returns when service can start for a vehicle that arrives at a given time.
// The stop is feasible if that is no later than Latest.
func (s *Stop) EarliestStart(arrival float64) float64 {
	if arrival < s.Earliest {
		return s.Earliest
	}
	return arrival
}

// LatestStart returns when service must start for a vehicle that must leave by a given time.
func (s *Stop) LatestStart(departure float64) float64 {
	if start := departure - s.Service; start < s.Latest {
		return start
	}
	return s.Latest
}

// Finish returns when service ends.
func (s *Stop) Finish(start float64) float64 { return start + s.Service }

// OnTimeUntil returns the latest start that is not a delay.
func (s *Stop) OnTimeUntil() float64 { return min(s.Due, s.SiteDue) }

// Delays returns how late the stop is for its demand and for its site or shift.
func (s *Stop) Delays(start float64) (demand, site float64) {
	demand, site = max(0, start-s.Due), max(0, start-s.SiteDue)
	if s.Kind == End {
		return 0, demand + site
	}
	return demand, site
}
