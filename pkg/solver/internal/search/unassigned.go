package search

import "math"

// pickRetried chooses the demands, of those left out, that this step tries again.
// That is worth more of the steps the more demands there are that could make way.
func (w *LNS) pickRetried(keepServed bool) {
	r := &w.removal
	r.retried = r.retried[:0]
	chance, most := minRetryChance, maxRetried
	if !keepServed {
		chance = max(chance, w.neighbours.OptionalShare())
	}
	if len(w.Routes) > smallFleet {
		// A step then sees the vehicles around one demand, and none for the rest of the plan.
		chance, most = min(chance, aroundRetriedChance), 1
	}
	if len(w.Unassigned) == 0 || !w.chance(chance) {
		return
	}
	// A demand that fails alone may still fit with others: where one stop is the way
	// to another, or where a swap makes room.
	doubtful := (!w.in.Travel.Geometric() || len(w.in.Hubs) > 0) && w.chance(1.0/16)
	for i := 0; i < min(len(w.Unassigned), 4*most) && len(r.retried) < most; i++ {
		j := i + w.random.IntN(len(w.Unassigned)-i)
		w.Unassigned[i], w.Unassigned[j] = w.Unassigned[j], w.Unassigned[i]
		if doubtful || w.neighbours.FeasibleAlone(w.Unassigned[i]) {
			r.retried = append(r.retried, w.Unassigned[i])
		}
	}
}

// eject makes room for a demand that is left out, in one route that passes near
// it: it takes a few stops from where each of the demand's ends would fit best.
// Such a step is small, so it succeeds often where the plan is tight.
func (w *LNS) eject(demand int32) {
	near := w.neighbours.of(task(2*demand) + task(w.random.IntN(2)))
	vehicle := w.carrierOf(near.tasks[w.biasedIndex(len(near.tasks))])
	if vehicle == none {
		return
	}
	w.addCandidate(vehicle)
	unlocked := w.Routes[vehicle].Unlocked()
	for _, here := range w.neighbours.tasks[2*demand:][:2] {
		at, least := 0, math.Inf(1)
		for i := range unlocked {
			t := unlocked[i].Start * w.neighbours.speed
			if far := w.in.Travel.Arc(here.loc, unlocked[i].Loc).Metres + max(0, t-here.to, here.from-t)/windowGapWeight; far < least {
				at, least = i, far
			}
		}
		w.removeString(unlocked, at, maxEjectString)
	}
}
