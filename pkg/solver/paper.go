package solver

import (
	"cmp"
	"context"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/paper"
)

// PaperOptions are the parameters that the paper varies. The zero value is its
// "n+g" strategy on a small instance.
type PaperOptions struct {
	// Population is the number of individuals (10).
	Population int
	// RandomOnly leaves the greedy individual out of the initial population: strategy "n".
	RandomOnly bool
	// RoutingTime limits one MILP. It is the paper's minute, or a tenth of
	// Options.Time if that is less, but at least a quarter of a second.
	RoutingTime time.Duration
}

// paper runs the paper's method. That serves every demand that can be served
// alone, or finds nothing. Then the first plan stands, and the stats say so.
func (s *session) paper(ctx context.Context) ([]model.Plan, error) {
	first := s.firstPlan(s.options.Warm)
	highs.Precompile()
	defer s.phase(PhaseSearch)()
	ctx, cancel, err := s.awaitHiGHS(ctx)
	if err != nil {
		return nil, err
	}
	defer cancel()

	outcome, err := paper.Run(ctx, s.in, s.paperConfig())
	if err != nil {
		return nil, err
	}
	s.stats.Iterations, s.stats.Generations, s.stats.WarmStarts = outcome.Evaluations, outcome.Generations, outcome.WarmStarts
	if len(outcome.Front) == 0 {
		s.stats.Method = string(Insertion)
		return []model.Plan{s.plan(first.Schedule())}, nil
	}
	plans := make([]model.Plan, len(outcome.Front))
	for i, routes := range outcome.Front {
		plans[i] = s.plan(routes)
	}
	return plans, nil
}

func (s *session) paperConfig() paper.Config {
	given, routingTime := s.options.Paper, time.Minute
	if s.options.Time > 0 {
		routingTime = min(routingTime, max(s.options.Time/10, 250*time.Millisecond))
	}
	config := paper.Config{
		Population: cmp.Or(max(0, given.Population), 10), Greedy: !given.RandomOnly, Warm: s.options.Warm,
		Evaluations: s.options.Iterations, RoutingTime: cmp.Or(max(0, given.RoutingTime), routingTime),
		Threads: s.options.Threads, Random: s.random(1),
		OnMILP: func() func() { return s.phase(PhaseHiGHS) },
	}
	for d := range int32(len(s.in.Demands)) {
		if s.in.Demands[d].Required || s.neighbours.FeasibleAlone(d) {
			config.Demands = append(config.Demands, d)
		}
	}
	return config
}
