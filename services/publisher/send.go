package publisher

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/bus"
	"github.com/baton-dispatch/baton/internal/stream/round"
	"github.com/baton-dispatch/baton/pkg/model"
)

// send publishes what follows from an entry of the log, in the trace of the entry.
func (w *worker) send(ctx context.Context, e *bus.Entry) error {
	for _, id := range e.Effect.Booked {
		w.booked[id] = e.Time
	}
	if w.outbox.Sent(e) {
		for i := range e.Effect.Statuses {
			delete(w.booked, e.Effect.Statuses[i].Demand)
		}
		return nil
	}
	if e.Effect.Refused > 0 {
		w.Telemetry.Metrics.StaleProposal(w.name)
	}
	if len(e.Effect.Errors) > 0 {
		if err := w.reject(telemetry.Extract(ctx, e.Header), e); err != nil {
			return err
		}
	}
	if e.Effect.Plan == nil {
		return nil
	}
	return w.publish(ctx, e)
}

func (w *worker) reject(ctx context.Context, e *bus.Entry) error {
	if e.Unreadable || e.Effect.Errors[0].Code == model.CodeSyntax {
		if err := w.Bus.SetAside(ctx, w.name, e); err != nil {
			return err
		}
	}
	if err := w.outbox.Rejection(ctx, e); err != nil {
		return err
	}
	w.Telemetry.Metrics.Rejected(w.name, len(e.Effect.Errors))
	// The faults' messages may quote a rider's data, so only their sender sees them.
	w.Telemetry.Log.InfoContext(ctx, "an input had faults", "fleet", w.name, "sequence", e.Sequence, "faults", len(e.Effect.Errors))
	return nil
}

// publish sends one version: its routes, its statuses, and the plan that closes it.
func (w *worker) publish(ctx context.Context, e *bus.Entry) error {
	ctx, watch := round.Resume(ctx, w.Telemetry, w.name, e.Header)
	began := time.Now()
	ctx, end := w.Telemetry.Phase(ctx, w.name, telemetry.PhasePublish, trace.WithSpanKind(trace.SpanKindProducer), trace.WithAttributes(
		attribute.Int64("baton.version", int64(e.Effect.Plan.Version)),
		attribute.Int("baton.routes", len(e.Effect.Routes)), attribute.Int("baton.statuses", len(e.Effect.Statuses))))
	defer end()
	span := trace.SpanFromContext(ctx)
	if err := w.outbox.Changes(ctx, e); err != nil {
		telemetry.Fail(span, err)
		return err
	}
	for i := range e.Effect.Statuses {
		id := e.Effect.Statuses[i].Demand
		if stored, ok := w.booked[id]; ok {
			w.Telemetry.Metrics.DemandPlanned(w.name, time.Since(stored))
			delete(w.booked, id)
		}
	}
	if e.Kind == fleet.Plan {
		watch.Add(telemetry.PhasePublish, time.Since(began))
		e.Effect.Plan.PhasesMS = watch.Milliseconds()
	}
	if id := span.SpanContext(); id.HasTraceID() {
		e.Effect.Plan.TraceID = id.TraceID().String()
	}
	err := w.outbox.Plan(ctx, e)
	telemetry.Fail(span, err)
	w.Telemetry.Log.DebugContext(ctx, "published a version", "fleet", w.name, "version", e.Effect.Plan.Version,
		"routes", len(e.Effect.Routes), "statuses", len(e.Effect.Statuses), "phases_ms", e.Effect.Plan.PhasesMS)
	return err
}

// report sets the fleet's gauges.
func (w *worker) report() {
	w.Telemetry.Metrics.Backlog(w.name, Name, w.log.Backlog())
	if plan := w.outbox.Last(); plan.Version != 0 {
		w.Telemetry.Metrics.Plan(w.name, plan.Version, plan.Objectives, w.log.State.Unassigned())
	}
}
