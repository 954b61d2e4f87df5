package publisher

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/wire"
	"github.com/baton-dispatch/baton/pkg/model"
)

// send publishes the outputs of a log entry, within the entry's trace.
func (w *worker) send(ctx context.Context, e *eventlog.Entry) error {
	for _, id := range e.Effect.Booked {
		w.bookedAt[id] = e.Time
	}
	if w.outbox.AlreadySent(e) {
		for i := range e.Effect.Statuses {
			delete(w.bookedAt, e.Effect.Statuses[i].Demand)
		}
		return nil
	}
	if held, err := w.holdBack(ctx, e); held {
		return err
	}
	if e.Effect.Refused > 0 {
		w.Telemetry.Metrics.StaleProposal(w.name)
	}
	if len(e.Effect.Errors) > 0 {
		if err := w.reject(ctx, e, w.outbox.SendRejection); err != nil {
			return err
		}
	}
	if e.Effect.Plan == nil {
		return nil
	}
	return w.publishVersion(ctx, e)
}

func (w *worker) reject(ctx context.Context, e *eventlog.Entry, send func(context.Context, *eventlog.Entry) error) error {
	ctx = trace.ContextWithRemoteSpanContext(ctx, e.Sender)
	if e.Unreadable || e.Effect.Errors[0].Code == model.CodeSyntax {
		if err := w.outbox.DeadLetter(ctx, e); err != nil {
			return err
		}
	}
	if err := send(ctx, e); err != nil {
		return err
	}
	w.Telemetry.Metrics.Rejected(w.name, len(e.Effect.Errors))
	// The error messages may quote a rider's data, so they go only to the sender.
	w.Telemetry.Log.InfoContext(ctx, "an input had errors", "fleet", w.name, "sequence", e.Mark.Position, "faults", len(e.Effect.Errors))
	return nil
}

// publishVersion sends one version: its routes, its statuses, and the plan that closes it.
func (w *worker) publishVersion(ctx context.Context, e *eventlog.Entry) error {
	ctx, timer := wire.Resume(trace.ContextWithRemoteSpanContext(ctx, e.Sender), w.Telemetry, w.name, e.Header)
	start := time.Now()
	ctx, end := w.Telemetry.Phase(ctx, w.name, telemetry.PhasePublish, trace.WithSpanKind(trace.SpanKindProducer), trace.WithAttributes(
		attribute.Int64("baton.version", int64(e.Effect.Plan.Version)),
		attribute.Int("baton.routes", len(e.Effect.Routes)), attribute.Int("baton.statuses", len(e.Effect.Statuses))),
		telemetry.WithDemands(demandsOf(e.Effect.Statuses)))
	defer end()
	span := trace.SpanFromContext(ctx)
	if err := w.outbox.SendChanges(ctx, e); err != nil {
		telemetry.Fail(span, err)
		return err
	}
	w.Telemetry.Metrics.Outcomes(w.name, e.Effect.Statuses)
	for i := range e.Effect.Statuses {
		id := e.Effect.Statuses[i].Demand
		if bookedAt, ok := w.bookedAt[id]; ok {
			w.Telemetry.Metrics.DemandPlanned(w.name, time.Since(bookedAt))
			delete(w.bookedAt, id)
		}
	}
	if e.Kind == fleet.Plan {
		timer.Add(telemetry.PhasePublish, time.Since(start))
		e.Effect.Plan.PhasesMS = timer.Milliseconds()
	}
	if id := span.SpanContext(); id.HasTraceID() {
		e.Effect.Plan.TraceID = id.TraceID().String()
	}
	err := w.outbox.SendPlan(ctx, e)
	telemetry.Fail(span, err)
	w.Telemetry.Log.DebugContext(ctx, "published a version", "fleet", w.name, "version", e.Effect.Plan.Version,
		"routes", len(e.Effect.Routes), "statuses", len(e.Effect.Statuses), "phases_ms", e.Effect.Plan.PhasesMS)
	return err
}

func demandsOf(statuses []model.Status) []string {
	ids := make([]string, len(statuses))
	for i := range statuses {
		ids[i] = statuses[i].Demand
	}
	return ids
}

// updateGauges sets the fleet's gauges.
func (w *worker) updateGauges() {
	w.Telemetry.Metrics.Backlog(w.name, Name, w.follower.Backlog())
	if plan := w.outbox.LastPlan(); plan.Version != 0 {
		w.Telemetry.Metrics.Plan(w.name, plan, w.follower.State.Unassigned())
	}
}
