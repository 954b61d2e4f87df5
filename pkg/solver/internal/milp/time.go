package milp

import (
	"context"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// timing holds the rules of time. Each says that one event is at least so long
// after another, so the earliest times of a solution are longest paths.
type timing struct {
	events      []highs.Var
	precedences []precedence
}

// instant is a number of seconds after an event.
type instant struct {
	event int
	plus  float64
}

// precedence requires, where when is 1, that one event is at least some seconds after another.
type precedence struct {
	when     highs.Expr
	from, to int
	seconds  float64
}

func (f *formulation) event(early, late float64) instant {
	f.events = append(f.events, f.Continuous(early, late))
	return instant{event: len(f.events) - 1}
}

func (c *timing) at(m instant) highs.Expr { return c.events[m.event].Expr().Plus(m.plus) }

// after requires, where when is 1, that b is at least some seconds after a.
func (f *formulation) after(when highs.Expr, a, b instant, seconds float64) {
	f.AtMostIf(when, f.at(a).Plus(seconds), f.at(b))
	f.precedences = append(f.precedences, precedence{when, a.event, b.event, a.plus + seconds - b.plus})
}

// negligibleS is a time so short that HiGHS's tolerances might swallow it.
const negligibleS = 1

// precede requires, where when is 1, that b starts some seconds after a does.
// Time alone would let stops that take none form a circle, so those are ranked too.
func (f *formulation) precede(when highs.Expr, a, b *node, seconds float64) {
	f.after(when, a.start, b.start, seconds)
	if seconds >= negligibleS || a.Kind == instance.Start || b.Kind == instance.End {
		return
	}
	for _, n := range []*node{a, b} {
		if n.rank == nil {
			n.rank = new(f.Continuous(0, float64(len(f.byName))).Expr())
		}
	}
	f.AtMostIf(when, a.rank.Plus(1), *b.rank)
}

// addEvents gives each node its times. Only at a hub that could overflow does
// it matter when a visit opens and closes.
func (f *formulation) addEvents() {
	var end float64
	for _, t := range f.tours {
		end = max(end, t.last.late)
	}
	for _, n := range f.nodes {
		n.start = f.event(n.early, n.late)
		n.reach, n.leave = n.start, instant{n.start.event, n.Service}
		switch {
		case !f.hasLimitedStorage(n.Loc) || n.Kind == instance.End:
		case n.Kind == instance.Start:
			n.reach = f.event(n.early, n.early)
		default:
			n.reach, n.leave = f.event(0, n.late), f.event(n.early+n.Service, end)
			f.after(one, n.reach, n.start, 0)
			f.after(one, n.start, n.leave, n.Service)
		}
	}
}

func (f *formulation) hasLimitedStorage(place int32) bool {
	return slices.ContainsFunc(f.in.Hubs, func(h instance.Hub) bool { return h.LimitedStorage && h.Loc() == place })
}

// addTravel times the arcs. At most one vehicle drives from one node to
// another, so those that are equally fast share their rows.
func (f *formulation) addTravel() {
	type way struct {
		from, to *node
		seconds  float64
	}
	var ways []way
	driven := map[way]highs.Expr{}
	for _, t := range f.tours {
		for _, a := range t.arcs {
			w := way{a.from, a.to, a.seconds}
			if driven[w].Terms == nil {
				ways = append(ways, w)
			}
			driven[w] = highs.Sum(driven[w], a.driven.Expr())
		}
	}
	for _, w := range ways {
		f.precede(driven[w], w.from, w.to, w.from.Service+w.seconds)
		switch {
		case !f.hasLimitedStorage(w.from.Loc) && !f.hasLimitedStorage(w.to.Loc):
		case sameVisit(w.from, w.to):
			f.after(driven[w], w.from.reach, w.to.reach, 0)
			f.after(driven[w], w.from.leave, w.to.leave, 0)
		default:
			f.after(driven[w], w.from.leave, w.to.reach, w.seconds)
		}
	}
}

// sameVisit reports whether a vehicle stays where it is between two stops. It never waits at its End.
func sameVisit(from, to *node) bool { return from.Loc == to.Loc && to.Kind != instance.End }

// addDelays sums how late each stop is for its window and for its site.
func (f *formulation) addDelays() {
	for _, n := range f.nodes {
		for _, due := range []float64{n.Due, n.SiteDue} {
			if n.Kind == instance.Start {
				f.goals[delay].Add(max(0, n.early-due), n.done)
			} else if due < n.late {
				late := f.Continuous(0, n.late-due).Expr()
				f.AtMostIf(n.done, f.at(n.start).Minus(late), highs.Const(due))
				f.goals[delay].Add(1, late)
			}
		}
	}
}

// timetable returns the time of each event under a solution's choices: the earliest, unless
// a later one lowers the time cost. The solution's own times are only feasible, and only
// to HiGHS's tolerances.
func (f *formulation) timetable(ctx context.Context, solution *highs.Solution) ([]float64, error) {
	times := make([]float64, len(f.events))
	for i, event := range f.events {
		times[i], _ = f.Range(event.Expr())
	}
	holding := slices.DeleteFunc(slices.Clone(f.precedences), func(g precedence) bool { return math.Round(solution.Value(g.when)) < 1 })
	pushForward(times, holding)
	return times, f.postpone(ctx, solution, holding, times)
}

// pushForward moves times later, by no more than the precedences require.
func pushForward(times []float64, precedences []precedence) {
	for range times {
		for _, g := range precedences {
			times[g.to] = max(times[g.to], times[g.from]+g.seconds)
		}
	}
}
