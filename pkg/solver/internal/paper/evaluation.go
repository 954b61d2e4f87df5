package paper

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/milp"
	"github.com/baton-dispatch/baton/pkg/solver/internal/nsga"
)

// high is the value of every objective when the MILP finds nothing.
const high = 1e18

// evaluation is the outcome of step 3 for one set of operations.
type evaluation struct {
	parts []*part
	// routes is nil if the MILP found nothing.
	routes  [][]instance.ScheduledStop
	fitness nsga.Fitness
	err     error
}

// part is the MILP of some vehicles that do not depend on the others. Routing the
// parts one by one gives the same plan far sooner, and individuals share them.
type part struct {
	milp.Task
	milp.Result
	err error
}

// evaluator takes individuals through steps 2 and 3.
type evaluator struct {
	*matrix
	config   Config
	examined int
	// known and parts remember by operations, which several genomes may come to.
	known map[string]*evaluation
	parts map[string]*part
	// history lists what is known, in the order in which it was asked for.
	history []*evaluation
}

func newEvaluator(m *matrix, config Config) *evaluator {
	return &evaluator{matrix: m, config: config, known: map[string]*evaluation{}, parts: map[string]*part{}}
}

func (e *evaluator) spent() bool {
	return e.config.Evaluations > 0 && e.examined >= e.config.Evaluations
}

// evaluate gives genomes their fitness, for as long as the run's budget lasts.
func (e *evaluator) evaluate(ctx context.Context, genomes []genome) []individual {
	var workers errgroup.Group
	workers.SetLimit(e.config.Threads)
	var evaluations []*evaluation
	old := len(e.history)
	for _, g := range genomes {
		if e.spent() || ctx.Err() != nil {
			break
		}
		e.examined++
		evaluations = append(evaluations, e.begin(ctx, e.operations(g), &workers))
	}
	_ = workers.Wait() // Each part keeps its own error.
	for _, fresh := range e.history[old:] {
		e.finish(fresh)
	}

	individuals := make([]individual, len(evaluations))
	for i := range individuals {
		individuals[i] = individual{Individual: genomes[i], Fitness: evaluations[i].fitness}
	}
	return individuals
}

// begin returns the evaluation of some operations, and has the workers route those of its parts that are new.
func (e *evaluator) begin(ctx context.Context, legs []milp.Leg, workers *errgroup.Group) *evaluation {
	key := fmt.Sprint(legs)
	if known := e.known[key]; known != nil {
		return known
	}
	fresh := &evaluation{}
	e.known[key], e.history = fresh, append(e.history, fresh)
	for _, task := range milp.Split(e.in, legs) {
		key := fmt.Sprint(task.Vehicles, task.Legs)
		if e.parts[key] == nil {
			p := &part{Task: task}
			e.parts[key] = p
			workers.Go(func() error {
				e.route(ctx, p)
				return nil
			})
		}
		fresh.parts = append(fresh.parts, e.parts[key])
	}
	return fresh
}

// route is step 3. The MILP is offered one journey for each demand, which fixes
// the operations and leaves it their order and times.
func (e *evaluator) route(ctx context.Context, p *part) {
	defer func() {
		// No caller could recover a panic of this goroutine.
		if cause := recover(); cause != nil {
			p.err = fmt.Errorf("routing an individual: panic: %v", cause)
		}
	}()
	defer e.config.OnMILP()()
	ctx, cancel := context.WithTimeout(ctx, e.config.RoutingTime)
	defer cancel()
	p.Result, p.err = milp.Solve(ctx, e.in, p.Task)
}

// finish puts the parts together, verifies the plan and measures it.
func (e *evaluator) finish(result *evaluation) {
	result.fitness.Objectives = e.objectives(&model.Objectives{Cost: high, MaxDemandDelayS: high, MaxSiteDelayS: high, TimeCost: high})
	routes := make([][]instance.ScheduledStop, len(e.in.Vehicles))
	for _, p := range result.parts {
		if p.Routes == nil {
			result.err = p.err
			return
		}
		for _, v := range p.Vehicles {
			routes[v] = p.Routes[v]
		}
	}
	if e.in.HasTimeCosts {
		routes = milp.Scheduled(e.in, routes, milp.Fleet(e.in))
	}
	if err := milp.Verify(e.in, routes); err != nil {
		if !milp.AddsLateness(err) {
			result.err = err
		}
		return
	}
	o := e.in.Plan(routes, func(int32) model.Unassigned { return model.Unassigned{} }).Objectives
	result.routes, result.fitness.Objectives = routes, e.objectives(&o)
}

// objectives returns the three of section 3.2, and the time cost if any time is priced.
// Cost is distance, plus the fixed and transfer costs that the paper does not have.
func (e *evaluator) objectives(o *model.Objectives) []float64 {
	objectives := []float64{o.Cost, o.MaxDemandDelayS, o.MaxSiteDelayS}
	if e.in.HasTimeCosts {
		objectives = append(objectives, o.TimeCost)
	}
	return objectives
}

// front returns the non-dominated plans among all that were routed or, if there
// are none, the first error of a MILP.
func (e *evaluator) front() (front [][][]instance.ScheduledStop, err error) {
	for _, candidate := range e.history {
		err = cmp.Or(err, candidate.err)
		beats := func(other *evaluation) bool { return other.fitness.Dominates(candidate.fitness) }
		if candidate.routes != nil && !slices.ContainsFunc(e.history, beats) {
			front = append(front, candidate.routes)
		}
	}
	if front == nil {
		return nil, err
	}
	return front, nil
}
