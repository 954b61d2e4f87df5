package search

import "github.com/baton-dispatch/baton/pkg/solver/internal/routing"

// pickCuts looks for two routes that pass a neighbourhood at about the same time,
// so that they could go on in each other's place. No removal of strings could
// make that exchange. It takes the demands that are aboard at the cuts.
func (w *LNS) pickCuts(near *neighbourhood) (a, b routing.Cut, found bool) {
	a.Vehicle = w.carrierOf(near.tasks[0])
	if a.Vehicle == none || w.Routes[a.Vehicle].HasTransfers() {
		return a, b, false
	}
	first := &w.Routes[a.Vehicle]
	a.After = max(first.Locked, near.tasks[0].find(first.Nodes))
	for _, e := range near.tasks[1:] {
		b.Vehicle = w.carrierOf(e)
		if b.Vehicle == none || b.Vehicle == a.Vehicle || w.Routes[b.Vehicle].HasTransfers() {
			continue
		}
		second := &w.Routes[b.Vehicle]
		b.After = max(second.Locked, e.find(second.Nodes)-1)
		if !w.MayJoin(a, b) || !w.MayJoin(b, a) || w.chance(0.5) {
			continue
		}
		r := &w.removal
		r.aboard = w.AboardAt(w.AboardAt(r.aboard[:0], a), b)
		if len(r.aboard) > maxAboardAtCuts {
			continue
		}
		w.addCandidate(a.Vehicle)
		w.addCandidate(b.Vehicle)
		for _, demand := range r.aboard {
			w.markRemoved(demand)
		}
		return a, b, true
	}
	return a, b, false
}
