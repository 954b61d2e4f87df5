package publisher

import (
	"context"
	"errors"
	"fmt"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/wire"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/verify"
)

type proposal struct {
	wire.Proposal
	header nats.Header
}

// decide appends the accepted part of a proposal to the log, and tells the optimizer.
func (w *worker) decide(ctx context.Context, p *proposal) (err error) {
	ctx, span, timer := wire.Receive(ctx, w.Telemetry, w.name, Name, p.header)
	defer func() {
		telemetry.Fail(span, err)
		span.End()
	}()
	phaseCtx, end := timer.Phase(ctx, telemetry.PhaseChoice)
	record, accepted := w.review(phaseCtx, p)
	end()
	verdict := wire.Verdict{ID: p.ID, Accepted: accepted}
	if record != nil {
		if verdict.Appended, err = w.appendRecord(ctx, timer.Header(ctx), record); err != nil {
			return err
		}
		w.appended, verdict.Accepted = verdict.Appended, accepted && verdict.Appended != 0
	}
	return wire.Send(w.Bus, w.name, wire.Verdicts, wire.Message{Body: wire.Encode(verdict)})
}

// appendRecord returns the record's sequence, or 0 if the log has no room for it.
func (w *worker) appendRecord(ctx context.Context, header nats.Header, record []byte) (uint64, error) {
	position, err := w.Logs.AppendPlan(ctx, w.name, header, record)
	if errors.Is(err, eventlog.ErrFull) {
		if err := w.follower.Compact(ctx); err != nil {
			return 0, err
		}
		position, err = w.Logs.AppendPlan(ctx, w.name, header, record)
	}
	if errors.Is(err, eventlog.ErrFull) { // Other fleets have filled it, and will trim their own entries.
		w.Telemetry.Log.WarnContext(ctx, "a plan was dropped because the log is full", "fleet", w.name, "error", err)
		return 0, nil
	}
	return w.follower.SequenceAt(position), err
}

// review returns a proposal's record, and whether nothing of it was refused. The record is nil
// if the proposal breaks a rule, is outdated or changes nothing that matters.
func (w *worker) review(ctx context.Context, in *proposal) (record []byte, accepted bool) {
	span, state := trace.SpanFromContext(ctx), w.follower.State
	p, err := state.DecodeProposal(in.Encoded)
	if err == nil && !state.Outdates(p) {
		err = w.verifyProposal(p, &in.Proposal)
	}
	if err != nil {
		telemetry.Fail(span, err)
		w.Telemetry.Metrics.FailedVerification(w.name)
		w.Telemetry.Log.ErrorContext(ctx, "a plan failed verification, so the previous plan stays in force", "fleet", w.name, "error", err)
		return nil, false
	}
	verdict := state.Review(p)
	span.SetAttributes(attribute.Int("baton.front", len(p.Front)), attribute.Bool("baton.outdated", verdict.Outdated),
		attribute.Int("baton.groups_kept", verdict.Kept), attribute.Int("baton.groups_refused", verdict.Refused))
	if accepted = !verdict.Outdated && verdict.Refused == 0; !accepted {
		w.Telemetry.Metrics.StaleProposal(w.name)
	}
	return verdict.Record, accepted
}

// verifyProposal checks a plan against every rule. OSRM's legs come with it, and an extract's are
// the publisher's own.
func (w *worker) verifyProposal(p *fleet.Proposal, in *wire.Proposal) error {
	switch travel := &p.Problem.Travel; travel.Model {
	case model.OSRM:
		legs := &osrm.Legs{}
		if err := legs.UnmarshalJSON(in.Legs); err != nil {
			return fmt.Errorf("the plan's %s roads: %w", model.OSRM, err)
		}
		travel.Roads = legs
	case model.RoadsModel:
		if w.Network == nil || w.Network.ID() != in.Extract {
			return errors.New("it was planned on roads that the publisher does not have: give every service the same --roads and --roads-snap")
		}
		travel.Roads = w.Network.Table(p.Problem)
	default:
	}
	_, err := verify.Plan(p.Problem, p.Plan)
	return err
}
