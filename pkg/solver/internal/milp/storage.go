package milp

import (
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// stay is the time that goods spend in a hub: from when the drop's vehicle
// leaves until the collect's arrives. Goods that are there at the outset have no
// drop, and no collect either if nobody can come for them.
type stay struct {
	load          []float64
	drop, collect *node
}

// addStorage keeps each hub within its room. Spans of time that overlap two by
// two share a moment, so it is enough that in each set of stays too large for
// the hub, one is over before one begins. If that is the same one, its two
// vehicles meet.
func (f *formulation) addStorage() {
	for h := range int32(len(f.in.Hubs)) {
		if hub := &f.in.Hubs[h]; hub.LimitedStorage {
			r := room{formulation: f, storage: hub.Storage, stays: f.stays(h), over: map[[2]int]highs.Expr{}}
			r.forbidCrowds(nil, make([]float64, len(hub.Storage)), 0)
		}
	}
}

// stays lists what might be stored at a hub, beginning with what is there.
func (f *formulation) stays(hub int32) []stay {
	var stays []stay
	for _, d := range f.in.Hubs[hub].Stored {
		stays = append(stays, stay{load: f.in.Demands[d].Load, collect: f.byName[name{instance.Collect, d, hub}]})
	}
	for _, d := range f.demands {
		s := stay{f.in.Demands[d].Load, f.byName[name{instance.Drop, d, hub}], f.byName[name{instance.Collect, d, hub}]}
		if f.in.Demands[d].Goods && s.drop != nil && s.collect != nil {
			stays = append(stays, s)
		}
	}
	return stays
}

// room writes the rows of one hub.
type room struct {
	*formulation
	storage []float64
	stays   []stay
	over    map[[2]int]highs.Expr
}

// forbidCrowds extends a set of stays with those from the next on, until a drop overfills the hub.
func (r *room) forbidCrowds(set []int, held []float64, next int) {
	if !slices.ContainsFunc(r.stays[next:], func(s stay) bool { return s.drop != nil }) {
		return
	}
	for i := next; i < len(r.stays); i++ {
		s, larger, sum, overfull := r.stays[i], append(slices.Clip(set), i), slices.Clone(held), false
		for k, amount := range s.load {
			sum[k] += amount
			overfull = overfull || amount > 0 && sum[k] > r.storage[k]
		}
		if overfull && s.drop != nil {
			r.forbid(larger)
		} else {
			r.forbidCrowds(larger, sum, i+1)
		}
		if s.drop == nil && s.collect == nil {
			return // It is there throughout, so it is in every set.
		}
	}
}

// forbid keeps a set of stays from all being in the hub at once.
func (r *room) forbid(set []int) {
	var escapes highs.Expr
	for _, later := range set {
		if drop := r.stays[later].drop; drop != nil {
			escapes.Add(1, one.Minus(drop.done))
			for _, earlier := range set {
				escapes.Add(1, r.isOver(earlier, later))
			}
		}
	}
	r.AtMost(one, escapes)
	r.crowds = append(r.crowds, escapes)
}

// isOver returns a choice that, if made, ends one stay before another begins.
func (r *room) isOver(earlier, later int) highs.Expr {
	pair := [2]int{earlier, later}
	if collect := r.stays[earlier].collect; collect != nil && r.over[pair].Terms == nil {
		wait := r.Binary()
		r.waits, r.over[pair] = append(r.waits, wait), wait.Expr()
		r.AtMost(wait.Expr(), collect.done)
		r.after(wait.Expr(), collect.reach, r.stays[later].drop.leave, 0)
	}
	return r.over[pair]
}

// spareWaits removes from a solution each wait that no hub's storage requires.
func (f *formulation) spareWaits(solution *highs.Solution) {
	for _, wait := range f.waits {
		chosen := solution.Values[wait]
		solution.Values[wait] = 0
		if slices.ContainsFunc(f.crowds, func(escapes highs.Expr) bool { return solution.Value(escapes) < 0.5 }) {
			solution.Values[wait] = chosen
		}
	}
}
