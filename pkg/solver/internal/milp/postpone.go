package milp

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// postpone moves a solution's earliest times to the earliest ones of least time cost, by a
// linear program over the precedences that hold. The solution's own times will not do,
// as among equally cheap schedules they may be hours late.
func (f *formulation) postpone(ctx context.Context, solution *highs.Solution, holding []precedence, times []float64) error {
	nodes := slices.DeleteFunc(slices.Clone(f.nodes), func(n *node) bool { return solution.Value(n.done) < 0.5 })
	var heaviest float64
	var pickups []int
	for _, n := range nodes {
		weight := f.in.TimeWeight(&n.Stop)
		heaviest = max(heaviest, math.Abs(weight))
		if weight < 0 {
			pickups = append(pickups, n.start.event)
		}
	}
	if pickups == nil {
		return nil
	}

	// The weights are scaled so that the preference for early pickups is far below them,
	// and far above HiGHS's tolerance.
	const scale, preference = 1e4, 1e-4
	var lp highs.Model
	var objective highs.Expr
	events := make([]highs.Expr, len(times))
	for i, latest := range f.latest(solution, nodes) {
		events[i] = lp.Continuous(times[i], max(times[i], latest)).Expr()
	}
	for _, p := range holding {
		lp.AtMost(events[p.from].Plus(p.seconds), events[p.to])
	}
	for _, n := range nodes {
		objective.Add(scale*f.in.TimeWeight(&n.Stop)/heaviest, events[n.start.event])
	}
	for _, event := range pickups {
		objective.Add(preference, events[event])
	}
	// A search that ran out of time still needs times for its answer.
	best, err := highs.Minimize(context.WithoutCancel(ctx), &lp, objective, highs.Options{})
	if err != nil {
		return err
	}
	if !best.Found() {
		return errors.New("the MILP's answer has no schedule")
	}
	for _, event := range pickups {
		times[event] = max(times[event], best.Value(events[event]))
	}
	pushForward(times, holding)
	return nil
}

// latest returns how far each event may be postponed: until its node would be late or,
// where the policy puts cost before delay, until the solution has it.
func (f *formulation) latest(solution *highs.Solution, nodes []*node) []float64 {
	latest := make([]float64, len(f.events))
	for i, event := range f.events {
		_, latest[i] = f.Range(event.Expr())
	}
	for _, n := range nodes {
		if n.Kind == instance.Start {
			continue // Its event is the departure, which is never a delay.
		}
		limit := n.OnTimeUntil()
		if costFirst(f.in) {
			limit = max(limit, solution.Value(f.at(n.start)))
		}
		latest[n.start.event] = min(latest[n.start.event], limit)
	}
	return latest
}
