package virtual

import (
	"context"
	"errors"

	"github.com/baton-dispatch/baton/internal/engine"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// optimizer drives the service's own engine in virtual time. Each answer is followed by one
// quantum of search, and inputs may arrive at any step of either.
type optimizer struct {
	*service
	engine *engine.Engine
	// proposing is true until the last proposal is in the log.
	proposing bool
	// searchDue says that an answer has had no search yet. searching is true while one runs.
	searchDue, searching bool
	// found is a finished search whose improvements are being proposed.
	found *engine.Search
}

func newOptimizer(s *service) *optimizer {
	o := &optimizer{service: s}
	o.engine = engine.New(engine.Config{Solver: s.Solver, Limits: s.Limits, Solve: s.solve, Seed: s.random.Uint64()})
	return o
}

// solve also checks the problem that the engine made, and the plan for all of it.
func (r *simulation) solve(ctx context.Context, problem *model.Problem, options solver.Options) (*model.Result, error) {
	if err := problem.Validate(); err != nil {
		r.audit.fail(&SolveError{problem, err})
		return nil, err
	}
	problem = r.withClosures(problem)
	result, err := solver.Solve(ctx, problem, options)
	if err == nil {
		_, err = verify.Plan(problem, &result.Front[result.Chosen])
	}
	if err == nil || errors.Is(err, solver.ErrTooLarge) {
		return result, err
	}
	// The engine plans around a failure, which would hide it. Only a closed road may cause one.
	failure := &SolveError{problem, err}
	if _, refused := errors.AsType[model.Errors](err); !refused || len(r.closed) == 0 {
		r.audit.fail(failure)
	}
	return nil, failure
}

// poll does what is due, until it has to wait.
func (o *optimizer) poll(ctx context.Context) {
	if !o.state.Pending() && !o.searchDue && o.found == nil || o.proposing || !o.follow() {
		return
	}
	if o.found != nil && (!o.engine.Pending() || o.chance(0.5)) {
		o.improve(ctx)
	}
	if !o.proposing && o.engine.Pending() {
		o.answer(ctx)
	} else if !o.proposing && o.searchDue && !o.searching && o.found == nil {
		o.search(ctx)
	}
}

// follow brings the engine's mirror up to date, as ingest would, and reports whether that worked.
func (o *optimizer) follow() bool {
	changes, err := o.state.Changes()
	if err == nil {
		err = o.engine.Apply(changes)
	}
	if err == nil && o.CheckMirror {
		err = o.engine.Compare(o.state)
	}
	o.audit.fail(err)
	return err == nil
}

func (o *optimizer) answer(ctx context.Context) {
	if o.OnRound != nil {
		o.OnRound(o.state.Snapshot(o.clock.now).Problem)
	}
	o.audit.outcome.Rounds++
	answer, err := o.engine.Answer(ctx, o.clock.now, 0, nil)
	o.audit.fail(err)
	if err == nil && answer.Proposal != nil {
		o.searchDue = true
		o.propose(answer.Proposal, func() { o.engine.Accepted(answer) })
	}
}

func (o *optimizer) search(ctx context.Context) {
	o.searchDue = false
	search := o.engine.NewSearch(o.clock.now, nil)
	if search == nil {
		return
	}
	if err := search.Run(ctx); err != nil {
		o.audit.fail(err)
		return
	}
	o.searching = true
	o.clock.after(o.randomDuration(o.Faults.MaxDelay/2), func() { o.searching, o.found = false, search })
}

func (o *optimizer) improve(ctx context.Context) {
	p, err := o.engine.Improvement(ctx, o.found, o.clock.now)
	if !errors.As(err, new(model.Errors)) { // A road may have closed since the search.
		o.audit.fail(err)
	}
	if p == nil {
		o.found = nil
		return
	}
	o.propose(p, func() {})
}

// propose does the publisher's work. Inputs may get into the log before the review, and
// between the review and its record.
func (o *optimizer) propose(sent *fleet.Proposal, accepted func()) {
	encoded, err := sent.Encode()
	o.audit.fail(err)
	o.proposing = true
	o.clock.after(o.randomDuration(o.Faults.MaxDelay/2), func() {
		p, err := o.state.DecodeProposal(encoded)
		if err == nil && !o.state.Outdates(p) {
			if err = o.verify(p); err != nil {
				err = &SolveError{p.Problem, err}
			}
		}
		if o.audit.fail(err); err != nil {
			return
		}
		verdict := o.state.Review(p)
		o.audit.outcome.Refused += verdict.Refused
		if !verdict.Outdated && verdict.Refused == 0 {
			accepted()
		}
		if verdict.Record == nil {
			o.proposing = false
			return
		}
		o.appendRecord(fleet.Plan, verdict.Record, func() { o.proposing = false })
	})
}
