// Package engine keeps one fleet's planning alive between its inputs.
//
// It follows the fleet's changes in a mirror, and plans in two lanes. An answer inserts
// what is new into the few routes that could take it. A search improves a neighbourhood of
// routes with a population that lasts from one quantum to the next. A search works on its
// own copy, so it may run on another goroutine while answers go on.
//
// The engine reads no clock and sends no message. The optimizer drives it with real ones,
// and the simulator with virtual ones.
package engine

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// Config holds an engine's settings.
type Config struct {
	// Solver has the method, and the parts that are switched off.
	Solver solver.Options
	// Solve is solver.Solve, or a wrapper around it.
	Solve func(context.Context, *model.Problem, solver.Options) (*model.Result, error)
	// OSRM holds and fetches the fleet's legs under the osrm model.
	OSRM *osrm.Cache
	// Network is the server's extract, or nil.
	Network *roads.Network
	// Limits are DefaultLimits unless given.
	Limits Limits
	Seed   uint64
}

// Limits bound the size of each piece of work.
type Limits struct {
	// A fleet with no more than SmallVehicles and SmallDemands is answered whole.
	SmallVehicles, SmallDemands int
	// Batch is the most new demands, and the most stale vehicles, in one answer.
	Batch int
	// Candidates is how many vehicles are first tried for a demand that comes alone.
	Candidates int
	// A vehicle that transfers tie to more than Linked others is left to the second try and to
	// the search, since they would all join the answer.
	Linked int
	// A fleet with no more than WholeSearch demands is searched whole. A larger one is searched
	// in neighbourhoods of about Neighbourhood demands.
	WholeSearch, Neighbourhood int
	// Routes is the most routes in one improvement, unless more must change together.
	Routes int
}

// DefaultLimits keep an answer to a few milliseconds.
var DefaultLimits = Limits{SmallVehicles: 32, SmallDemands: 200, Batch: 1024, Candidates: 40, Linked: 80, WholeSearch: 3000, Neighbourhood: 250, Routes: 16}

// Engine plans one fleet. It is not safe for concurrent use.
type Engine struct {
	fleet.Mirror
	config Config
	random *rand.Rand

	// retimed holds, for each stale vehicle that has had a new schedule, the event that made it stale.
	retimed map[string]uint64
	// unaccepted says that the last answer has not been accepted.
	unaccepted bool
	// answeredOrder says that the last answer was to an order.
	answeredOrder bool
	orderTries    orderTries
	// newest lists the demands that have been answered and not yet searched around.
	newest    []string
	focus     focus
	home      homeCheck
	refreshes refreshes
	// front is the last search's front, and chosen its chosen plan.
	front  []model.Objectives
	chosen int
}

// New returns an engine that awaits a whole fleet: see [fleet.Mirror.Apply].
func New(config Config) *Engine {
	config.Solver.Method = cmp.Or(config.Solver.Method, solver.Hybrid)
	config.Limits = cmp.Or(config.Limits, DefaultLimits)
	return &Engine{config: config, random: rand.New(rand.NewPCG(config.Seed, 0)), retimed: map[string]uint64{}}
}

// options returns the options of one solve.
func (e *Engine) options(onPhase func(solver.Phase) func()) solver.Options {
	options := e.config.Solver
	options.Seed, options.OnPhase, options.Threads = e.random.Uint64(), onPhase, max(1, options.Threads)
	return options
}

// firstOnly makes options ask for a first plan and no search.
func firstOnly(options solver.Options) solver.Options {
	options.FirstOnly, options.Threads = true, 1
	if options.Method != solver.Insertion {
		options.Method = solver.Hybrid
	}
	return options
}

func (s *solution) plan() *model.Plan { return &s.result.Front[s.result.Chosen] }

// propose turns a solution into a proposal. Only the demands for which final is true may be
// refused, and none while obstacles keep vehicles out that will soon be back.
func (e *Engine) propose(s solution, final func(demand string) bool) *fleet.Proposal {
	plan := s.plan()
	for i := range plan.Unassigned {
		u := &plan.Unassigned[i]
		u.Untried = u.Untried || !final(u.Demand) || len(s.obstacles) > 0
	}
	return markEstimates(&fleet.Proposal{Snapshot: *s.snapshot, Plan: plan, Obstacles: s.obstacles, Front: e.front, Chosen: e.chosen})
}
