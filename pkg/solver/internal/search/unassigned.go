package search

import "math"

// pickRetried chooses the unassigned demands that this step tries again. The more demands are
// optional, and so could make room, the more steps do this.
func (s *LNS) pickRetried(keepServed bool) {
	r := &s.removal
	r.retried = r.retried[:0]
	chance, most := minRetryChance, maxRetried
	if !keepServed {
		chance = max(chance, s.neighbours.OptionalShare())
	}
	if len(s.Routes) > smallFleet {
		// In a large fleet a step sees only the vehicles near one demand, so it retries only
		// one.
		chance, most = min(chance, aroundRetriedChance), 1
	}
	if len(s.Unassigned) == 0 || !s.chance(chance) {
		return
	}
	// A demand that fails alone may still fit with others: where one stop is the way
	// to another, or where a swap makes room.
	doubtful := (!s.in.Travel.Geometric() || len(s.in.Hubs) > 0) && s.chance(1.0/16)
	for i := 0; i < min(len(s.Unassigned), 4*most) && len(r.retried) < most; i++ {
		j := i + s.random.IntN(len(s.Unassigned)-i)
		s.Unassigned[i], s.Unassigned[j] = s.Unassigned[j], s.Unassigned[i]
		if doubtful || s.neighbours.FeasibleAlone(s.Unassigned[i]) {
			r.retried = append(r.retried, s.Unassigned[i])
		}
	}
}

// eject makes room for an unassigned demand in one route that passes near it. It removes a few
// stops from where each of the demand's tasks would fit best. Such a step is small, so it
// often succeeds in a tight plan.
func (s *LNS) eject(demand int32) {
	near := s.neighbours.of(task(2*demand) + task(s.random.IntN(2)))
	vehicle := s.carrierOf(near.tasks[s.biasedIndex(len(near.tasks))])
	if vehicle == none {
		return
	}
	s.addCandidate(vehicle)
	unlocked := s.Routes[vehicle].Unlocked()
	for _, here := range s.neighbours.tasks[2*demand:][:2] {
		at, least := 0, math.Inf(1)
		for i := range unlocked {
			t := unlocked[i].Start * s.neighbours.speed
			if far := s.in.Travel.Arc(here.loc, unlocked[i].Loc).Cost + max(0, t-here.to, here.from-t)/windowGapWeight; far < least {
				at, least = i, far
			}
		}
		s.removeString(unlocked, at, maxEjectString)
	}
}
