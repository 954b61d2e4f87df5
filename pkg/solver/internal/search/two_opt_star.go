package search

import "github.com/baton-dispatch/baton/pkg/solver/internal/routing"

// pickCuts chooses the cuts of a 2-opt* move, which swaps the tails of two routes that pass a
// neighbourhood at about the same time. String removal alone cannot make that swap. The
// demands aboard at the cuts are marked as removed.
func (s *LNS) pickCuts(near *neighbourhood) (a, b routing.Cut, found bool) {
	a.Vehicle = s.carrierOf(near.tasks[0])
	if a.Vehicle == none || s.Routes[a.Vehicle].HasTransfers() {
		return a, b, false
	}
	first := &s.Routes[a.Vehicle]
	a.After = max(first.Locked, near.tasks[0].find(first.Nodes))
	for _, e := range near.tasks[1:] {
		b.Vehicle = s.carrierOf(e)
		if b.Vehicle == none || b.Vehicle == a.Vehicle || s.Routes[b.Vehicle].HasTransfers() {
			continue
		}
		second := &s.Routes[b.Vehicle]
		b.After = max(second.Locked, e.find(second.Nodes)-1)
		if !s.MayJoin(a, b) || !s.MayJoin(b, a) || s.chance(0.5) {
			continue
		}
		r := &s.removal
		r.aboard = s.AboardAt(s.AboardAt(r.aboard[:0], a), b)
		if len(r.aboard) > maxAboardAtCuts {
			continue
		}
		s.addCandidate(a.Vehicle)
		s.addCandidate(b.Vehicle)
		for _, demand := range r.aboard {
			s.markRemoved(demand)
		}
		return a, b, true
	}
	return a, b, false
}
