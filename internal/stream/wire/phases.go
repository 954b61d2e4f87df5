package wire

import (
	"context"
	"encoding/json"
	"math"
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

// Resume takes up the trace and the phases that a message carries, if any.
func Resume(ctx context.Context, tel *telemetry.Telemetry, fleet string, header nats.Header) (context.Context, *PhaseTimer) {
	w := &PhaseTimer{tel: tel, fleet: fleet}
	if json.Unmarshal([]byte(header.Get(phasesHeader)), &w.ms) != nil || w.ms == nil {
		w.ms = map[string]float64{}
	}
	return telemetry.Extract(ctx, header), w
}

// Receive is like [Resume] and also starts a service's span, which the caller must
// end. Its first phase is the time since the parcel was sent.
func Receive(ctx context.Context, tel *telemetry.Telemetry, fleet, service string, header nats.Header) (context.Context, trace.Span, *PhaseTimer) {
	ctx, w := Resume(ctx, tel, fleet, header)
	sent, err := time.Parse(time.RFC3339Nano, header.Get(sentHeader))
	if err != nil {
		sent = time.Now()
	}
	ctx, span := w.Begin(ctx, service, sent)
	return ctx, span, w
}

// Begin starts a service's span with the wait of work that has been there since
// the given time, which is on another machine's clock.
func (w *PhaseTimer) Begin(ctx context.Context, service string, since time.Time, opts ...trace.SpanStartOption) (context.Context, trace.Span) {
	if now := time.Now(); since.After(now) {
		since = now
	}
	ctx, span := w.tel.Tracer.Start(ctx, service, append(opts,
		trace.WithSpanKind(trace.SpanKindConsumer), trace.WithTimestamp(since), trace.WithAttributes(telemetry.Fleet(w.fleet)))...)
	w.tel.Waited(ctx, w.fleet, since)
	w.Add(telemetry.PhaseQueue, time.Since(since))
	return ctx, span
}

// Phase begins a phase, and returns the function that ends it.
func (w *PhaseTimer) Phase(ctx context.Context, phase string) (_ context.Context, end func()) {
	start := time.Now()
	ctx, endSpan := w.tel.Phase(ctx, w.fleet, phase)
	return ctx, func() {
		endSpan()
		w.Add(phase, time.Since(start))
	}
}

// Add counts time towards a phase that has its span from elsewhere.
func (w *PhaseTimer) Add(phase string, elapsed time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.ms[phase] += elapsed.Seconds() * 1e3
}

// Milliseconds returns the sums so far, to the microsecond.
func (w *PhaseTimer) Milliseconds() map[string]float64 {
	w.mu.Lock()
	defer w.mu.Unlock()
	sums := make(map[string]float64, len(w.ms))
	for phase, ms := range w.ms {
		sums[phase] = math.Round(ms*1e3) / 1e3
	}
	return sums
}

// Header returns what [Resume] reads.
func (w *PhaseTimer) Header(ctx context.Context) nats.Header {
	phases, _ := json.Marshal(w.Milliseconds()) // The numbers are finite.
	header := nats.Header{phasesHeader: {string(phases)}, sentHeader: {time.Now().UTC().Format(time.RFC3339Nano)}}
	telemetry.Inject(ctx, header)
	return header
}
