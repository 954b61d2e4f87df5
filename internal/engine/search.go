package engine

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

const (
	// maxAge is how far the fleet's clock may move before a search's plan needs new times.
	maxAge = 5 * time.Second
	// An answer may have to wait for an improvement's statuses, so an improvement has only as many
	// routes as hold about improvementDemands.
	improvementDemands = 48
)

// Search is one quantum of search on a neighbourhood. An engine has one at a time.
type Search struct {
	// Options may be given a time and threads before the search runs.
	Options solver.Options
	// Result is set by Run.
	Result *model.Result
	// TooLarge says that the configured method could not take the problem, so hybrid did.
	TooLarge bool
	// Skipped is like [Answer.Skipped].
	Skipped error

	wall     time.Time
	snapshot *fleet.Snapshot
	solve    solveFunc
	found    solution
	// fleetPlaces is about how many places the whole fleet has.
	fleetPlaces int
	// proposal holds what is left to propose. It is nil until the first improvement.
	proposal *fleet.Proposal
	rebased  bool
}

// SearchSize returns about how many demands the next search will have, and whether they are
// the whole fleet's.
func (e *Engine) SearchSize() (demands int, whole bool) {
	if _, demands = e.Size(); demands <= e.limits().WholeSearch {
		return demands, true
	}
	return e.limits().Neighbourhood, false
}

// NewSearch prepares the next quantum. It returns nil if the fleet has nothing to search.
//
// Give the wall time at which the search will end. A good plan has little slack, so one
// made for where the vehicles were at its start would already be late.
func (e *Engine) NewSearch(wall time.Time, onPhase func(solver.Phase) func()) *Search {
	snapshot := e.snapshot(e.nextPart(wall), osrm.Searching)
	if len(snapshot.Problem.Demands) == 0 || len(snapshot.Problem.Vehicles) == 0 || e.lacksExtract() {
		return nil
	}
	s := &Search{Options: e.options(onPhase), wall: wall, snapshot: snapshot, solve: e.config.Solve}
	vehicles, demands := e.Size()
	s.Options.Memory, s.fleetPlaces = e.focus.memory, 2*(vehicles+demands)
	if s.Options.Method == solver.Paper {
		s.Options.Warm = e.focus.warm
	}
	return s
}

// Run searches until its time is up or ctx ends. It does not use the engine, so it may run
// beside it.
func (s *Search) Run(ctx context.Context) error {
	if table := osrmTable(s.snapshot.Problem); table != nil {
		return s.runFetching(ctx, table)
	}
	return s.run(ctx)
}

func (s *Search) run(ctx context.Context) (err error) {
	s.found, err = solveIsolating(ctx, s.solve, s.snapshot, s.Options)
	s.Result, s.Skipped = s.found.result, s.found.skipped
	if errors.Is(err, solver.ErrTooLarge) && s.Options.Method != solver.Hybrid {
		s.Options.Method, s.TooLarge = solver.Hybrid, true
		return s.run(ctx)
	}
	return err
}

// Population returns the plans that a search that has run leaves for the next, best first.
func (s *Search) Population() []model.Outline {
	if population := s.Options.Memory.Outlines(); len(population) > 0 && s.Options.Method == solver.Hybrid {
		return population
	}
	front := []model.Outline{s.Result.Front[s.Result.Chosen].Outline()}
	for i := range s.Result.Front {
		if i != s.Result.Chosen {
			front = append(front, s.Result.Front[i].Outline())
		}
	}
	return front
}

// Aged reports whether the fleet's clock has left a search behind.
func (e *Engine) Aged(s *Search, wall time.Time) bool {
	return e.Now(wall).Sub(s.snapshot.Basis.Now) > maxAge
}

// Forget drops the population, which may be why a search failed.
func (e *Engine) Forget() { e.focus = focus{} }

// Improvement returns the next few routes to propose from a search that has run, or nil once
// there are none. Call it again when the mirror has the previous proposal's record.
//
// Routes that answers have changed meanwhile are proposed last, repaired for the fleet as it is now.
func (e *Engine) Improvement(ctx context.Context, s *Search, wall time.Time) (*fleet.Proposal, error) {
	if s.proposal == nil {
		e.front, e.chosen = make([]model.Objectives, len(s.Result.Front)), s.Result.Chosen
		for i := range e.front {
			e.front[i] = s.Result.Front[i].Objectives
		}
		if s.Options.Method == solver.Paper {
			e.focus.warm = s.Population()
		}
		s.proposal = e.improvementOf(s.found)
	}
	// Under OSRM, the legs that the search drives were fetched only after it.
	if s.rebased || !e.Aged(s, wall) && s.proposal.Provisional == nil {
		trimmed, conflicts := e.Trim(s.proposal, min(e.config.Limits.Routes, e.routesHolding(improvementDemands)))
		if trimmed != nil {
			s.proposal.Remove(trimmed)
			return trimmed, nil
		}
		if s.rebased || len(conflicts) == 0 {
			return nil, nil
		}
	}
	if rebased, err := e.rebase(ctx, s, wall); !rebased {
		return nil, err
	}
	return e.Improvement(ctx, s, wall)
}

func (e *Engine) improvementOf(s solution) *fleet.Proposal {
	// A demand that an improvement leaves out has made way for one that matters more.
	planned := map[string]bool{}
	for i := range s.snapshot.Problem.Vehicles {
		for _, step := range s.snapshot.Problem.Vehicles[i].Plan {
			planned[step.Demand] = true
		}
	}
	p := e.propose(s, func(id string) bool { return planned[id] })
	p.Improvement = true
	return p
}

// rebase solves the routes that a search changed again, in the fleet as it is now, with the
// search's plan as the warm start. It reports false if the search changed none.
func (e *Engine) rebase(ctx context.Context, s *Search, wall time.Time) (bool, error) {
	if wall.Before(s.wall) {
		wall = s.wall
	}
	part, found := e.NewPart(wall), s.proposal.Plan.Outline()
	refused, searched := setOf(e.Backlog().Refused), map[string]bool{}
	for i := range s.snapshot.Problem.Demands {
		searched[s.snapshot.Problem.Demands[i].ID] = true
	}
	for _, v := range s.proposal.Problem.Vehicles {
		if sameWork(v.Plan, found[v.ID]) {
			continue
		}
		part.AddVehicle(v.ID)
		for _, step := range found[v.ID] {
			if refused[step.Demand] || e.Assigned(step.Demand) {
				part.AddDemand(step.Demand, 0)
			}
		}
	}
	if vehicles, _ := part.Size(); vehicles == 0 {
		return false, nil
	}
	// Demands that were answered meanwhile may no longer fit the routes that they were given.
	_, demands := part.Size()
	for i := range demands {
		if id := part.Demand(i); !searched[id] {
			part.AddDemand(id, 2*neighbours)
		}
	}
	snapshot, options := e.snapshot(part, osrm.Searching), firstOnly(e.options(nil))
	warm := model.Outline{}
	for i := range snapshot.Problem.Vehicles {
		v := &snapshot.Problem.Vehicles[i]
		warm[v.ID] = v.Plan
	}
	for _, v := range s.proposal.Problem.Vehicles {
		if _, ok := warm[v.ID]; ok {
			warm[v.ID] = found[v.ID]
		}
	}
	options.Warm = []model.Outline{warm}
	result, err := e.config.Solve(ctx, snapshot.Problem, options)
	if err != nil {
		return false, err
	}
	// The repair must not cost a demand its place, which the search never weighed.
	if slices.ContainsFunc(result.Front[result.Chosen].Unassigned, func(u model.Unassigned) bool { return !refused[u.Demand] }) {
		return false, nil
	}
	s.proposal, s.rebased = e.improvementOf(solution{snapshot: snapshot, result: result}), true
	return true, nil
}

// sameWork reports whether a vehicle's plan, but for its breaks, is the one in an outline.
func sameWork(plan, outline []model.Step) bool {
	work := slices.DeleteFunc(slices.Clone(plan), func(step model.Step) bool { return step.Type == model.BreakStop })
	return slices.EqualFunc(work, outline, func(x, y model.Step) bool { return x.Demand == y.Demand && x.Type == y.Type && x.Site == y.Site })
}
