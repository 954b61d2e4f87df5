package publisher

import (
	"context"
	"errors"
	"fmt"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/wire"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// decide appends the accepted part of a proposal to the log, if there is one.
func (w *worker) decide(ctx context.Context, p *wire.Proposal) (err error) {
	ctx, span, timer := wire.Receive(ctx, w.Telemetry, w.name, Name, p.Header)
	defer func() {
		telemetry.Fail(span, err)
		span.End()
	}()
	phaseCtx, end := timer.Phase(ctx, telemetry.PhaseChoice)
	record := w.choose(phaseCtx, p)
	end()
	if record == nil {
		return nil
	}
	header := timer.Header(ctx)
	sequence, err := w.Logs.AppendPlan(ctx, w.name, p.Basis, header, record)
	if errors.Is(err, eventlog.ErrFull) {
		if err := w.follower.Compact(ctx); err != nil {
			return err
		}
		sequence, err = w.Logs.AppendPlan(ctx, w.name, p.Basis, header, record)
	}
	if errors.Is(err, eventlog.ErrFull) { // Other fleets have filled it, and will trim their own entries.
		w.Telemetry.Log.WarnContext(ctx, "a plan was dropped because the log is full", "fleet", w.name, "error", err)
		return nil
	}
	w.appended = sequence
	return err
}

// choose returns the record of the policy's plan. It is nil if that plan breaks a
// rule, is outdated or changes nothing that matters.
func (w *worker) choose(ctx context.Context, p *wire.Proposal) []byte {
	span := trace.SpanFromContext(ctx)
	chosen := p.Problem.Settings.Policy.Choose(p.Front)
	if err := verifyPlan(p.Problem, &p.Front[chosen]); err != nil {
		telemetry.Fail(span, err)
		w.Telemetry.Metrics.FailedVerification(w.name)
		w.Telemetry.Log.ErrorContext(ctx, "a plan failed verification, so the previous plan stays in force", "fleet", w.name, "error", err)
		return nil
	}
	front := make([]model.Objectives, len(p.Front))
	for i := range p.Front {
		front[i] = p.Front[i].Objectives
	}
	verdict := w.follower.State.Review(fleet.Proposal{Basis: p.Basis, Plan: &p.Front[chosen], Front: front, Chosen: chosen})
	span.SetAttributes(attribute.Int("baton.front", len(front)), attribute.Bool("baton.outdated", verdict.Outdated),
		attribute.Int("baton.groups_kept", verdict.Kept), attribute.Int("baton.groups_refused", verdict.Refused))
	if verdict.Outdated || verdict.Refused > 0 {
		w.Telemetry.Metrics.StaleProposal(w.name)
	}
	return verdict.Record
}

// verifyPlan verifies a plan and the objectives that it claims.
func verifyPlan(problem *model.Problem, plan *model.Plan) error {
	if problem.Travel.Model == model.OSRM && problem.Travel.Roads == nil {
		return fmt.Errorf("the plan came without its %s roads", model.OSRM)
	}
	return verify.Result(problem, &model.Result{Front: []model.Plan{*plan}})
}
