package ingest

import (
	"context"
	"slices"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/wire"
)

// maxSpanLinks is the number of links that the OpenTelemetry SDK keeps for a span.
const maxSpanLinks = 128

// inputQueue holds the inputs that the optimizer has not been sent, oldest first.
type inputQueue []input

type input struct {
	sequence uint64
	storedAt time.Time
	// span is the sender's span, if the input carries one.
	span trace.SpanContext
}

func (q *inputQueue) add(e *eventlog.Entry) {
	if len(*q) < maxSpanLinks {
		span := trace.SpanContextFromContext(telemetry.Extract(context.Background(), e.Header))
		*q = append(*q, input{e.Sequence, e.Time, span})
	}
}

// beginRound starts the span of a round, which has at least one input. It continues the trace of the oldest sampled
// input. The trace of each other input gets a span for its wait in the queue, with
// links to and from the round.
func (q inputQueue) beginRound(ctx context.Context, tel *telemetry.Telemetry, name string) (context.Context, trace.Span, *wire.PhaseTimer) {
	ctx, timer := wire.Resume(ctx, tel, name, nil)
	first := q[max(0, slices.IndexFunc(q, func(in input) bool { return in.span.IsSampled() }))]
	var links []trace.Link
	for _, in := range q {
		if in.span.IsValid() && in.sequence != first.sequence {
			links = append(links, trace.Link{SpanContext: in.span})
		}
	}
	ctx, span := timer.Begin(trace.ContextWithRemoteSpanContext(ctx, first.span), Name, first.storedAt,
		trace.WithLinks(links...), trace.WithAttributes(attribute.Int("baton.inputs", len(q))))
	for _, in := range q {
		if in.span.IsValid() && in.sequence != first.sequence {
			tel.RecordQueueWait(trace.ContextWithRemoteSpanContext(ctx, in.span), name, in.storedAt, trace.WithLinks(trace.LinkFromContext(ctx)))
		}
	}
	return ctx, span, timer
}
