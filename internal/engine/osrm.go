package engine

// This file plans on an OSRM server's legs, which are too slow to ask for one by one and too many to
// fetch whole. Each piece of work fetches those that it is sure to need, and estimates the rest. It
// then fetches the ones that its plan turns out to drive. A route that still rests on an estimate
// is provisional, and is timed again by a [Refresh].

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

// maxRefetches is how often an answer is solved again with the legs of its last plan.
const maxRefetches = 2

// refreshes is what the engine has yet to do about estimates.
type refreshes struct {
	// failed says that an answer has lacked legs since the last refresh. It may have refused a demand
	// that true ones would fit in.
	failed bool
	// fetched lists the provisional vehicles whose legs are there for the next answer.
	fetched []string
}

func (e *Engine) onOSRM() bool {
	given, _ := e.Travel()
	return given.Model == model.OSRM && e.config.OSRM != nil
}

// limits are smaller under OSRM, so that one piece of work takes a few requests.
func (e *Engine) limits() Limits {
	l := e.config.Limits
	if e.onOSRM() {
		l.Batch, l.Candidates, l.WholeSearch, l.Neighbourhood = min(l.Batch, 32), min(l.Candidates, 20), min(l.WholeSearch, 400), min(l.Neighbourhood, 100)
	}
	return l
}

// osrmTable is nil under any other model.
func osrmTable(p *model.Problem) *osrm.Table {
	table, _ := p.Travel.Roads.(*osrm.Table)
	return table
}

// fetchForInsertion gives a problem the OSRM legs that its unplanned demands need.
func (e *Engine) fetchForInsertion(ctx context.Context, p *model.Problem) {
	if table := osrmTable(p); table != nil {
		table, err := table.FetchForInsertion(ctx)
		e.refreshes.failed = e.refreshes.failed || err != nil && !errors.Is(err, osrm.ErrNoServer)
		e.useRoads(p, table)
	}
}

// solveFetching solves a part for an answer.
func (e *Engine) solveFetching(ctx context.Context, solve solveFunc, part *fleet.Part, options solver.Options) (solution, error) {
	snapshot := e.snapshot(part, osrm.Answering)
	e.fetchForInsertion(ctx, snapshot.Problem)
	for refetches := 0; ; refetches++ {
		found, err := solveIsolating(ctx, solve, snapshot, options)
		table := osrmTable(snapshot.Problem)
		if err != nil || table == nil || refetches == maxRefetches || table.Provisional(found.plan()) == nil {
			return found, err
		}
		if table, err = table.FetchRoutes(ctx, found.plan().Routes); err != nil {
			return found, nil //nolint:nilerr // The plan stands as a provisional one.
		}
		e.useRoads(snapshot.Problem, table)
	}
}

// markEstimates notes which routes of a proposal rest on legs that have not been fetched.
func markEstimates(p *fleet.Proposal) *fleet.Proposal {
	if table := osrmTable(p.Problem); table != nil {
		p.Provisional = table.Provisional(p.Plan)
	}
	return p
}

// runFetching is a search's Run under OSRM. The cache's observer reports a fetch that fails. It
// only costs the improvements that need its legs.
func (s *Search) runFetching(ctx context.Context, table *osrm.Table) error {
	table.Cache().Sweep(s.fleetPlaces)
	fetch := table.FetchForSearch
	if s.Options.Method == solver.Insertion {
		fetch = table.FetchForInsertion
	}
	table, _ = fetch(ctx)
	s.snapshot.Problem.Travel.Roads = table
	if err := s.run(ctx); err != nil {
		return err
	}
	found, changed := s.found.plan().Outline(), map[string]bool{}
	for i := range s.snapshot.Problem.Vehicles {
		v := &s.snapshot.Problem.Vehicles[i]
		changed[v.ID] = !sameWork(v.Plan, found[v.ID])
	}
	_, _ = table.FetchRoutes(ctx, slices.DeleteFunc(slices.Clone(s.found.plan().Routes), func(r model.Route) bool { return !changed[r.Vehicle] }))
	return nil
}

// Refresh fetches the legs that answers have had to estimate.
type Refresh struct {
	table    *osrm.Table
	vehicles []string
	err      error
}

// NewRefresh prepares a refresh, or returns nil if none is needed. An engine has one at a time.
func (e *Engine) NewRefresh(wall time.Time) *Refresh {
	if !e.onOSRM() || len(e.refreshes.fetched) > 0 {
		return nil
	}
	limits, part, vehicles := e.limits(), e.NewPart(wall), e.Provisional()
	e.random.Shuffle(len(vehicles), func(i, j int) { vehicles[i], vehicles[j] = vehicles[j], vehicles[i] })
	vehicles = vehicles[:min(len(vehicles), limits.Batch)]
	for _, id := range vehicles {
		part.AddVehicle(id)
	}
	if e.refreshes.failed {
		refused := e.Backlog().Refused
		for _, id := range refused[max(0, len(refused)-limits.Batch):] {
			part.AddDemand(id, neighbours)
		}
	}
	e.refreshes.failed = false
	if vehicles, demands := part.Size(); vehicles+demands == 0 {
		return nil
	}
	return &Refresh{table: osrmTable(e.snapshot(part, osrm.Patient).Problem), vehicles: vehicles}
}

// Run waits as long as the server takes. It does not use the engine, so it may run beside it.
func (r *Refresh) Run(ctx context.Context) { _, r.err = r.table.FetchForInsertion(ctx) }

// Refreshed takes a refresh that has run, and reports whether it worked. The next answer then times
// its routes again, and a search may fit in what was refused.
func (e *Engine) Refreshed(r *Refresh) bool {
	if r.err != nil {
		e.refreshes.failed = true
		return false
	}
	e.refreshes.fetched = r.vehicles
	return true
}

// Pending reports whether there is something for an answer to do.
func (e *Engine) Pending() bool { return e.Mirror.Pending() || len(e.refreshes.fetched) > 0 }
