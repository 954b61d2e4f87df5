package optimizer

import (
	"context"
	"slices"
	"time"

	"go.opentelemetry.io/otel/attribute"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream/wire"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

const (
	// The quantum, the search time of one solver call, doubles between these bounds.
	minQuantum = 15 * time.Millisecond
	maxQuantum = 500 * time.Millisecond
	// A snapshot's first quantum cannot be preempted. It lasts guaranteedPerDemand for
	// each demand, between minQuantum and maxGuaranteed.
	guaranteedPerDemand = 20 * time.Microsecond
	maxGuaranteed       = 160 * time.Millisecond
	// idleBeforeCompile is how long a fleet must go without input before it triggers the
	// one-time compilation of HiGHS, which takes seconds of CPU.
	idleBeforeCompile = 900 * time.Millisecond
	// minProposalInterval is the least time between proposals while a search goes on.
	minProposalInterval = 250 * time.Millisecond
)

// search is the work on one snapshot.
type search struct {
	*worker
	snapshot *wire.Snapshot
	timer    *wire.PhaseTimer
	method   solver.Method
	// roads is nil unless the travel model is osrm.
	roads *osrm.Table
	warm  []model.Outline
	// proposed is the chosen plan of the last proposal, which was sent at proposedAt.
	proposed   *model.Plan
	proposedAt time.Time
}

// answer sends at least one proposal for a snapshot, unless it fails. After a failure
// ingest sends another snapshot, and the last good plan stays in force.
func (w *worker) answer(ctx context.Context, snapshot *wire.Snapshot) {
	ctx, span, timer := wire.Receive(ctx, w.Telemetry, w.name, Name, snapshot.Header)
	defer span.End()
	span.SetAttributes(attribute.Int("baton.demands", len(snapshot.Problem.Demands)), attribute.Int("baton.vehicles", len(snapshot.Problem.Vehicles)))
	s := &search{worker: w, snapshot: snapshot, timer: timer, method: w.Method}
	s.loadRoadTable(ctx)
	s.loadFront(ctx)
	if err := s.run(ctx); err != nil && ctx.Err() == nil {
		telemetry.Fail(span, err)
		w.Telemetry.Log.ErrorContext(ctx, "planning failed, so the previous plan stays in force", "fleet", w.name, "error", err)
	}
}

func (s *search) run(ctx context.Context) error {
	start := time.Now()
	deadline := start.Add(s.Budget)
	// The first quantum is not preempted, so steady input cannot starve the search.
	quantum := min(max(minQuantum, guaranteedPerDemand*time.Duration(len(s.snapshot.Problem.Demands))), maxGuaranteed, s.Budget)
	result, err := s.solveQuantum(ctx, quantum, quantum)
	for first := true; err == nil; first = false {
		s.storeFront(ctx, result)
		if s.proposed == nil || time.Since(s.proposedAt) >= minProposalInterval && !isClosed(s.inbox.Ready()) {
			if err := s.propose(ctx, result); err != nil {
				return err
			}
		}
		// A fleet that is queued for threads is not throttled, or it would hold them idle.
		if first && s.lease == nil && changedRoutes(s.snapshot.Problem, s.warm[0]) > maxChangedRoutes {
			deadline = deadline.Add(s.throttle(ctx))
		}
		if !s.awaitThreads(ctx, deadline) {
			if isClosed(s.inbox.Ready()) {
				return nil // The improvement is cached, and goes out with the next answer.
			}
			return s.propose(ctx, result)
		}
		if !s.pool.contended() {
			quantum = min(2*quantum, maxQuantum)
		}
		if s.method == solver.Hybrid && quantum == maxQuantum && time.Since(start) > idleBeforeCompile {
			highs.Precompile() // Only quanta this long can use it.
		}
		result, err = s.solveQuantum(ctx, min(quantum, time.Until(deadline)), 0)
	}
	return err
}

// awaitThreads waits for threads, and reports whether to search for another quantum.
func (s *search) awaitThreads(ctx context.Context, deadline time.Time) bool {
	p := s.snapshot.Problem
	if s.method == solver.Insertion || len(p.Demands) == 0 || len(p.Vehicles) == 0 {
		return false
	}
	select {
	case <-s.requestThreads().granted:
	case <-s.inbox.Ready():
	case <-time.After(time.Until(deadline)):
	case <-ctx.Done():
	}
	return ctx.Err() == nil && !isClosed(s.inbox.Ready()) && time.Until(deadline) > minQuantum/2
}

// propose sends a result unless its chosen plan has the same objectives and unassigned
// demands as the last. The publisher decides whether an improvement is worth changing
// routes for.
func (s *search) propose(ctx context.Context, result *model.Result) error {
	plan := &result.Front[result.Chosen]
	if s.proposed != nil && s.proposed.Objectives == plan.Objectives && slices.Equal(s.proposed.Unassigned, plan.Unassigned) {
		return nil
	}
	if s.roads != nil {
		s.roads.MarkEstimated(s.snapshot.Problem, result)
	}
	if err := s.inbox.Propose(ctx, s.timer.Header(ctx), s.snapshot, result.Front, s.roads); err != nil {
		return err
	}
	s.proposed, s.proposedAt = plan, time.Now()
	return nil
}

func (s *search) loadRoadTable(ctx context.Context) {
	problem := s.snapshot.Problem
	if problem.Travel.Model != model.OSRM {
		return
	}
	phaseCtx, end := s.timer.Phase(ctx, telemetry.PhaseTravel)
	defer end()
	var err error
	s.roads, err = s.Roads.Table(phaseCtx, s.name, problem)
	problem.Travel.Roads = s.roads
	s.roadErrors.Log(ctx, s.Telemetry.Log, "some road times are estimates", err, "fleet", s.name)
}
