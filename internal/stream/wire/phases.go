package wire

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream"
)

const sentHeader = "Baton-Sent"

// PhaseTimer times the phases of one fleet's round. Each becomes a span and a
// sample of a histogram, and their sums travel with the round to its plan
// message. It is safe for concurrent use.
type PhaseTimer struct {
	tel   *telemetry.Telemetry
	fleet string

	mu sync.Mutex
	ms map[string]float64
}

// Resume continues the trace and the phase timings that a message carries, if any.
func Resume(ctx context.Context, tel *telemetry.Telemetry, fleet string, header nats.Header) (context.Context, *PhaseTimer) {
	t := &PhaseTimer{tel: tel, fleet: fleet, ms: stream.HeaderPhases(header)}
	if t.ms == nil {
		t.ms = map[string]float64{}
	}
	return telemetry.Extract(ctx, header), t
}

// MaxQueued is the most messages that one span is linked with, which is as many links as the
// OpenTelemetry SDK keeps.
const MaxQueued = 128

// Queued is a message that has waited for a service.
type Queued struct {
	// Sender is the span that sent it, if it carries one. It may have only a trace id.
	Sender trace.SpanContext
	Since  time.Time
	// Demands are those that it books.
	Demands []string
}

// lead returns the index of the message whose trace is continued: the first that is sampled,
// or else the first.
func lead(queue []Queued) int {
	return max(0, slices.IndexFunc(queue, func(q Queued) bool { return q.Sender.IsSampled() }))
}

// Receive is [Resume] and [PhaseTimer.Begin] for the work messages with the given headers.
func Receive(ctx context.Context, tel *telemetry.Telemetry, fleet, service string, headers ...nats.Header) (context.Context, trace.Span, *PhaseTimer) {
	if len(headers) == 0 {
		headers = []nats.Header{nil}
	}
	queue := make([]Queued, len(headers))
	for i, header := range headers {
		queue[i] = Queued{Sender: trace.SpanContextFromContext(telemetry.Extract(context.Background(), header)), Since: sentAt(header)}
	}
	first := lead(queue)
	ctx, t := Resume(ctx, tel, fleet, headers[first])
	// Ingest gives every message a span, so one that is not sampled has nothing to link with.
	others := slices.DeleteFunc(slices.Concat(queue[:first], queue[first+1:]), func(q Queued) bool { return !q.Sender.IsSampled() })
	ctx, span := t.Begin(ctx, service, slices.Insert(others, 0, queue[first]))
	return ctx, span, t
}

func sentAt(header nats.Header) time.Time {
	if sent, err := time.Parse(time.RFC3339Nano, header.Get(sentHeader)); err == nil {
		return sent
	}
	return time.Now()
}

// Begin starts a service's span for one or more messages, oldest first. The caller must end it.
//
// The span continues the trace of the first message that is sampled, and its first phase is that
// message's wait, which may come from another machine's clock. The trace of each other message
// gets a span for its own wait, with links both ways.
func (t *PhaseTimer) Begin(ctx context.Context, service string, queue []Queued, opts ...trace.SpanStartOption) (context.Context, trace.Span) {
	first := lead(queue)
	others := slices.DeleteFunc(slices.Concat(queue[:first], queue[first+1:]), func(q Queued) bool { return !q.Sender.HasTraceID() })
	since := queue[first].Since
	if now := time.Now(); since.After(now) {
		since = now
	}
	ctx, span := t.tel.Tracer.Start(trace.ContextWithRemoteSpanContext(ctx, queue[first].Sender), service, append(opts,
		trace.WithSpanKind(trace.SpanKindConsumer), trace.WithTimestamp(since), trace.WithAttributes(telemetry.Fleet(t.fleet)))...)
	t.tel.RecordQueueWait(ctx, t.fleet, since, telemetry.WithDemands(queue[first].Demands))
	t.Add(telemetry.PhaseQueue, time.Since(since))
	for _, q := range others {
		link := t.tel.RecordQueueWait(trace.ContextWithRemoteSpanContext(ctx, q.Sender), t.fleet, q.Since,
			trace.WithLinks(trace.LinkFromContext(ctx)), telemetry.WithDemands(q.Demands))
		if q.Sender.IsValid() {
			link = q.Sender
		}
		span.AddLink(trace.Link{SpanContext: link})
	}
	return ctx, span
}

// Phase begins a phase, and returns the function that ends it.
func (t *PhaseTimer) Phase(ctx context.Context, phase string) (_ context.Context, end func()) {
	start := time.Now()
	ctx, endSpan := t.tel.Phase(ctx, t.fleet, phase)
	return ctx, func() {
		endSpan()
		t.Add(phase, time.Since(start))
	}
}

// Add adds time to a phase whose span is recorded elsewhere.
func (t *PhaseTimer) Add(phase string, elapsed time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.ms[phase] += elapsed.Seconds() * 1e3
}

// Milliseconds returns the sums so far, to the microsecond.
func (t *PhaseTimer) Milliseconds() map[string]float64 {
	t.mu.Lock()
	defer t.mu.Unlock()
	sums := make(map[string]float64, len(t.ms))
	for phase, ms := range t.ms {
		sums[phase] = math.Round(ms*1e3) / 1e3
	}
	return sums
}

// Header returns what [Resume] reads.
func (t *PhaseTimer) Header(ctx context.Context) nats.Header {
	phases, _ := json.Marshal(t.Milliseconds()) // The numbers are finite.
	header := nats.Header{stream.PhasesHeader: {string(phases)}, sentHeader: {time.Now().UTC().Format(time.RFC3339Nano)}}
	telemetry.Inject(ctx, header)
	return header
}
