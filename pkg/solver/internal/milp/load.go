package milp

import (
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
)

// addLoads follows each demand over a vehicle's arcs and keeps the sum within capacity.
func (f *formulation) addLoads(t *tour) {
	carried := make([][]highs.Expr, len(f.in.Dimensions))
	limit := make([]float64, len(carried))
	for k := range carried {
		carried[k] = make([]highs.Expr, len(t.arcs))
	}
	for _, d := range f.demands {
		if !slices.ContainsFunc(t.stops, func(n *node) bool { return n.Demand == d }) {
			continue
		}
		aboard := f.addFlow(t, d)
		f.noteTimeAboard(t, d, aboard)
		for k, amount := range f.in.Demands[d].Load {
			limit[k] += amount
			for i := range aboard {
				carried[k][i].Add(amount, aboard[i])
			}
		}
	}
	committed := t.committed()
	for k, room := range t.Capacity {
		for i, a := range t.arcs {
			if limit[k] > room && (!committed || a.from.Kind.Loads() && t.lock(a.from) > t.Locked) {
				f.AtMost(carried[k][i], a.driven.Expr().Times(room))
			}
		}
	}
}

// addFlow returns, by arc, 1 if the demand is aboard on it. It comes on at its
// own stops and is conserved at all others. This gives a far tighter bound than
// a load variable for each node.
func (f *formulation) addFlow(t *tour, demand int32) []highs.Expr {
	aboard, balance := make([]highs.Expr, len(t.arcs)), map[*node]highs.Expr{}
	for i, a := range t.arcs {
		switch driven := a.driven.Expr(); {
		case a.from == t.first && f.in.Demands[demand].Aboard == t.index,
			a.from.Demand == demand && a.from.Kind.Loads(),
			a.to.Demand == demand && !a.to.Kind.Loads():
			aboard[i] = driven
		case a.from.Demand != demand && a.to.Demand != demand && a.from != t.first && a.to != t.last:
			aboard[i] = f.Continuous(0, 1).Expr()
			f.AtMost(aboard[i], driven)
		}
		balance[a.from], balance[a.to] = balance[a.from].Minus(aboard[i]), highs.Sum(balance[a.to], aboard[i])
	}
	for _, n := range t.stops {
		if n.Demand != demand {
			f.Equal(balance[n], highs.Expr{})
		}
	}
	return aboard
}
