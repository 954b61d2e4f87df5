package eventlog

import (
	"context"
	"crypto/sha256"
	"fmt"

	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
)

// readTrace fills in what an entry's header says of its trace. An entry that names none gets a
// trace id that follows from its place in the log, so that every service and every replay agree.
func (e *Entry) readTrace(name string) {
	e.Sender = trace.SpanContextFromContext(telemetry.Extract(context.Background(), e.Header))
	if !e.Sender.IsValid() {
		sum := sha256.Sum256(fmt.Appendf(nil, "%s %d %d", name, e.Sequence, e.Time.UnixNano()))
		e.Sender = trace.NewSpanContext(trace.SpanContextConfig{TraceID: trace.TraceID(sum[:])})
	}
	e.TraceID = e.Sender.TraceID().String()
	if e.Subject == internalSubject(name, fleet.Plan) {
		e.PhasesMS = stream.HeaderPhases(e.Header)
	}
}
