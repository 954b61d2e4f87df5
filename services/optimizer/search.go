package optimizer

import (
	"context"
	"slices"
	"time"

	"go.opentelemetry.io/otel/attribute"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream/round"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

const (
	// A slice of search is twice as long as the last, between these bounds.
	shortestSlice = 15 * time.Millisecond
	longestSlice  = 500 * time.Millisecond
	// A snapshot waits for the search of the last for assuredPerDemand, between
	// shortestSlice and longestAssured.
	assuredPerDemand = 20 * time.Microsecond
	longestAssured   = 160 * time.Millisecond
	// lull is the time without input after which a fleet can spare the seconds of CPU
	// that compiling HiGHS takes, once.
	lull = 900 * time.Millisecond
	// proposalPause is the least time between proposals while a search goes on.
	proposalPause = 250 * time.Millisecond
)

// search is the work on one snapshot.
type search struct {
	*worker
	snapshot *round.Snapshot
	watch    *round.Stopwatch
	method   solver.Method
	// table is nil unless the travel model is osrm.
	table *osrm.Table
	warm  []model.Outline
	// proposed is the chosen plan of the last proposal, which was sent at proposedAt.
	proposed   *model.Plan
	proposedAt time.Time
}

// answer sends at least one proposal for a snapshot, unless it fails. Ingest then
// sends another snapshot, and meanwhile the last good plan stands.
func (w *worker) answer(ctx context.Context, snapshot *round.Snapshot) {
	ctx, span, watch := round.Receive(ctx, w.Telemetry, w.name, Name, snapshot.Header)
	defer span.End()
	span.SetAttributes(attribute.Int("baton.demands", len(snapshot.Problem.Demands)), attribute.Int("baton.vehicles", len(snapshot.Problem.Vehicles)))
	s := &search{worker: w, snapshot: snapshot, watch: watch, method: w.Method}
	s.layRoads(ctx)
	s.loadFront(ctx)
	if err := s.run(ctx); err != nil && ctx.Err() == nil {
		telemetry.Fail(span, err)
		w.Telemetry.Log.ErrorContext(ctx, "a snapshot got no plan, so the last one stands", "fleet", w.name, "error", err)
	}
}

func (s *search) run(ctx context.Context) error {
	began := time.Now()
	deadline := began.Add(s.Budget)
	// Newer input does not cut the first slice short, so steady input cannot starve the search.
	length := min(max(shortestSlice, assuredPerDemand*time.Duration(len(s.snapshot.Problem.Demands))), longestAssured, s.Budget)
	result, err := s.slice(ctx, length, length)
	for first := true; err == nil; first = false {
		s.storeFront(ctx, result)
		if s.proposed == nil || time.Since(s.proposedAt) >= proposalPause && !closed(s.inbox.Full()) {
			if err := s.propose(ctx, result); err != nil {
				return err
			}
		}
		// A fleet that still waits for its turn must not sleep through it.
		if first && s.turn == nil && reworked(s.snapshot.Problem, s.warm[0]) > mostReworked {
			deadline = deadline.Add(s.rest(ctx))
		}
		if !s.awaitTurn(ctx, deadline) {
			if closed(s.inbox.Full()) {
				return nil // The gain is in the cache, and leaves with the next answer.
			}
			return s.propose(ctx, result)
		}
		if !s.cores.wanted() {
			length = min(2*length, longestSlice)
		}
		if s.method == solver.Hybrid && length == longestSlice && time.Since(began) > lull {
			highs.Warm() // Only slices this long can use it.
		}
		result, err = s.slice(ctx, min(length, time.Until(deadline)), 0)
	}
	return err
}

// awaitTurn reports whether there is to be another slice.
func (s *search) awaitTurn(ctx context.Context, deadline time.Time) bool {
	p := s.snapshot.Problem
	if s.method == solver.Insertion || len(p.Demands) == 0 || len(p.Vehicles) == 0 {
		return false
	}
	select {
	case <-s.claim().come:
	case <-s.inbox.Full():
	case <-time.After(time.Until(deadline)):
	case <-ctx.Done():
	}
	return ctx.Err() == nil && !closed(s.inbox.Full()) && time.Until(deadline) > shortestSlice/2
}

// propose sends a result unless its chosen plan is the last one over again.
// Whether a gain is worth a driver's attention is the publisher's to judge.
func (s *search) propose(ctx context.Context, result *model.Result) error {
	plan := &result.Front[result.Chosen]
	if s.proposed != nil && s.proposed.Objectives == plan.Objectives && slices.Equal(s.proposed.Unassigned, plan.Unassigned) {
		return nil
	}
	if s.table != nil {
		s.table.Mark(s.snapshot.Problem, result)
	}
	if err := s.inbox.Propose(ctx, s.watch.Header(ctx), s.snapshot, result.Front, s.table); err != nil {
		return err
	}
	s.proposed, s.proposedAt = plan, time.Now()
	return nil
}

func (s *search) layRoads(ctx context.Context) {
	problem := s.snapshot.Problem
	if problem.Travel.Model != model.OSRM {
		return
	}
	fetching, end := s.watch.Phase(ctx, telemetry.PhaseTravel)
	defer end()
	var err error
	s.table, err = s.Roads.Table(fetching, s.name, problem)
	problem.Travel.Roads = s.table
	s.roadTrouble.Log(ctx, s.Telemetry.Log, "some road times are estimates", err, "fleet", s.name)
}
