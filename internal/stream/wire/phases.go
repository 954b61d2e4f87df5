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
)

const (
	// phasesHeader holds, as JSON, the milliseconds that each phase has taken so far.
	phasesHeader = "Baton-Phases"
	sentHeader   = "Baton-Sent"
)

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
	t := &PhaseTimer{tel: tel, fleet: fleet}
	if json.Unmarshal([]byte(header.Get(phasesHeader)), &t.ms) != nil || t.ms == nil {
		t.ms = map[string]float64{}
	}
	return telemetry.Extract(ctx, header), t
}

// Receive is like [Resume] and also starts a service's span, which the caller must end. Its
// first phase is the time since the message was sent. Of several messages it continues the
// first that is sampled. The trace of each other one gets a span for its wait, with links both ways.
func Receive(ctx context.Context, tel *telemetry.Telemetry, fleet, service string, headers ...nats.Header) (context.Context, trace.Span, *PhaseTimer) {
	var first nats.Header
	var links []trace.Link
	if len(headers) > 0 {
		for _, h := range headers {
			links = append(links, trace.LinkFromContext(telemetry.Extract(ctx, h)))
		}
		i := max(0, slices.IndexFunc(links, func(l trace.Link) bool { return l.SpanContext.IsSampled() }))
		first, headers, links = headers[i], slices.Concat(headers[:i], headers[i+1:]), slices.Delete(links, i, i+1)
	}
	ctx, t := Resume(ctx, tel, fleet, first)
	ctx, span := t.Begin(ctx, service, sentAt(first), trace.WithLinks(links...))
	for i, other := range headers {
		if parent := links[i].SpanContext; parent.IsSampled() {
			tel.RecordQueueWait(trace.ContextWithRemoteSpanContext(ctx, parent), fleet, sentAt(other), trace.WithLinks(trace.LinkFromContext(ctx)))
		}
	}
	return ctx, span, t
}

func sentAt(header nats.Header) time.Time {
	if sent, err := time.Parse(time.RFC3339Nano, header.Get(sentHeader)); err == nil {
		return sent
	}
	return time.Now()
}

// Begin starts a service's span, and records the time since the work was queued as its
// first phase. That time may come from another machine's clock.
func (t *PhaseTimer) Begin(ctx context.Context, service string, since time.Time, opts ...trace.SpanStartOption) (context.Context, trace.Span) {
	if now := time.Now(); since.After(now) {
		since = now
	}
	ctx, span := t.tel.Tracer.Start(ctx, service, append(opts,
		trace.WithSpanKind(trace.SpanKindConsumer), trace.WithTimestamp(since), trace.WithAttributes(telemetry.Fleet(t.fleet)))...)
	t.tel.RecordQueueWait(ctx, t.fleet, since)
	t.Add(telemetry.PhaseQueue, time.Since(since))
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
	header := nats.Header{phasesHeader: {string(phases)}, sentHeader: {time.Now().UTC().Format(time.RFC3339Nano)}}
	telemetry.Inject(ctx, header)
	return header
}
