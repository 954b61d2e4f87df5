package telemetry

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"
)

// The phases between a demand's publish and its route's. Each is a span's name
// and a label of baton_phase_seconds. The solver's own phases have the same names.
const (
	PhaseQueue      = "queue"
	PhaseSnapshot   = "snapshot"
	PhaseTravel     = "travel"
	PhaseCacheRead  = "cache_read"
	PhaseRepair     = "repair"
	PhaseSearch     = "search"
	PhaseHiGHS      = "highs"
	PhaseCacheWrite = "cache_write"
	PhaseChoice     = "choice"
	PhasePublish    = "publish"
)

// Fleet is the attribute that names a span's fleet.
func Fleet(fleet string) attribute.KeyValue { return attribute.String("baton.fleet", fleet) }

// maxDemandIDs bounds the ids in one span.
const maxDemandIDs = 64

// Demands returns the attributes that name the demands that a span answers: the first ids, and how
// many there are in all.
func Demands(ids []string) []attribute.KeyValue {
	if len(ids) == 0 {
		return nil
	}
	return []attribute.KeyValue{
		attribute.StringSlice("baton.demand_ids", ids[:min(len(ids), maxDemandIDs)]), attribute.Int("baton.demand_count", len(ids)),
	}
}

// WithDemands starts a span with [Demands].
func WithDemands(ids []string) trace.SpanStartOption { return trace.WithAttributes(Demands(ids)...) }

// Phase starts a span. Calling end finishes it and records how long it took.
func (t *Telemetry) Phase(ctx context.Context, fleet, phase string, opts ...trace.SpanStartOption) (_ context.Context, end func()) {
	return t.phaseSince(ctx, fleet, phase, time.Now(), opts)
}

// RecordQueueWait records the queue phase of a message that was stored at the given time, and
// returns its span.
func (t *Telemetry) RecordQueueWait(ctx context.Context, fleet string, since time.Time, opts ...trace.SpanStartOption) trace.SpanContext {
	if now := time.Now(); since.After(now) { // the server's clock is ahead of ours
		since = now
	}
	ctx, end := t.phaseSince(ctx, fleet, PhaseQueue, since, opts)
	end()
	return trace.SpanContextFromContext(ctx)
}

func (t *Telemetry) phaseSince(ctx context.Context, fleet, phase string, began time.Time, opts []trace.SpanStartOption) (context.Context, func()) {
	opts = append([]trace.SpanStartOption{trace.WithTimestamp(began), trace.WithAttributes(Fleet(fleet))}, opts...)
	ctx, span := t.Tracer.Start(ctx, phase, opts...)
	return ctx, func() {
		span.End()
		observe(t.Metrics.phase.WithLabelValues(phase), time.Since(began), span.SpanContext())
	}
}

// Fail marks a span as failed, if there is an error.
func Fail(span trace.Span, err error) {
	if err != nil {
		span.SetStatus(codes.Error, scrub(err.Error()))
	}
}
