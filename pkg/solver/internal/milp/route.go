package milp

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// arc is a way for one vehicle to go straight from one node to another.
type arc struct {
	from, to *node
	driven   highs.Var
	// seconds is the time on the road.
	seconds float64
}

// addRoute has a vehicle drive into and out of each stop that it makes, from its start to its end.
func (f *formulation) addRoute(t *tour) {
	into, outOf := map[*node]highs.Expr{}, map[*node]highs.Expr{}
	for _, from := range append([]*node{t.first}, t.stops...) {
		for _, to := range append([]*node{t.last}, t.stops...) {
			way := t.Travel.Arc(from.Loc, to.Loc)
			seconds := t.Seconds(way)
			if math.IsInf(seconds, 1) || from.Finish(t.early[from])+seconds > t.late[to] || !f.follows(t, from, to) {
				continue
			}
			a := arc{from, to, f.Binary(), seconds}
			t.arcs = append(t.arcs, a)
			outOf[from], into[to] = highs.Sum(outOf[from], a.driven.Expr()), highs.Sum(into[to], a.driven.Expr())
			f.goals[cost].Add(t.Cost(way), a.driven.Expr())
		}
	}
	t.works = f.Binary().Expr()
	t.first.done, t.last.done = t.works, t.works
	f.Equal(outOf[t.first], t.works)
	f.Equal(into[t.last], t.works)
	f.goals[cost].Add(t.FixedCost, t.works)
	f.goals[cost].Add(t.IdleCost, one.Minus(t.works))
	for _, n := range t.stops {
		f.Equal(into[n], t.makes[n])
		f.Equal(outOf[n], t.makes[n])
		f.AtMost(t.makes[n], t.works)
	}
	for _, l := range t.legs {
		f.precede(l.taken, l.on, l.off, l.seconds)
	}
}

// follows reports whether the locks, the order of a journey and the vehicle's
// room let one node come straight after another.
func (f *formulation) follows(t *tour, from, to *node) bool {
	if at, next := t.lock(from), t.lock(to); at < t.Locked || next <= t.Locked {
		return next == at+1 && next <= t.Locked
	}
	switch {
	case from == to, redundant(from, to):
		return false
	case to == t.last:
		return from != t.first && !from.Kind.Loads()
	case from == t.first:
		return to.Kind.Loads() || f.in.Demands[to.Demand].Aboard == t.index
	case from.Demand == to.Demand && from.Kind.Loads():
		return slices.ContainsFunc(t.legs, func(l leg) bool { return l.on == from && l.off == to })
	case from.Demand == to.Demand:
		return from.Kind == instance.Drop && to.Kind == instance.Collect && from.Hub != to.Hub
	case !from.Kind.Loads() && to.Kind.Loads(), t.committed():
		return true
	}
	both := slices.Clone(f.in.Demands[from.Demand].Load)
	for k, amount := range f.in.Demands[to.Demand].Load {
		both[k] += amount
	}
	return instance.Fits(both, t.Capacity)
}

// redundant reports whether two stops at one hub would be no worse the other way
// round. Unless the hub's closing makes the order count, drops may as well come
// before collects, and stops that take no time may go in the order of their demands.
// Neither swap makes a pickup or a delivery move, so the time cost stays the same.
func redundant(from, to *node) bool {
	if from.Hub == none || from.Hub != to.Hub || from.SiteDue < instance.Unbounded {
		return false
	}
	if from.Kind == to.Kind {
		return from.Service+to.Service == 0 && from.Demand > to.Demand
	}
	return from.Kind == instance.Collect
}

// lock returns a node's position in the route if that is fixed: 0 for the
// start, then the locked stops. For any other it is past them all.
func (t *tour) lock(n *node) int {
	if n == t.first {
		return 0
	}
	if i := slices.IndexFunc(t.Plan[:t.Locked], func(s instance.Stop) bool { return nameOf(&s) == nameOf(&n.Stop) }); i >= 0 {
		return i + 1
	}
	return math.MaxInt32
}

// committed reports whether the vehicle has loads that it must carry even if they do not fit.
func (t *tour) committed() bool {
	return t.Locked > 0 || slices.ContainsFunc(t.legs, func(l leg) bool { return l.on == t.first })
}
