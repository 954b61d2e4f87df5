package eventlog

import (
	"errors"
	"strings"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	inputPrefix = "baton.in."
	// internalPrefix begins the subjects of the entries that Baton writes. Apps must not
	// have permission to publish there.
	internalPrefix = "baton.log."
	// floorHeader gives the version that the sequence of a resync entry must be above.
	floorHeader = "Baton-Floor"
)

// Entry is one message of a fleet's log, with the effect of applying it.
type Entry struct {
	fleet.Event
	Mark    Mark
	Subject string
	Header  nats.Header
	// Sender is the span that wrote the entry. If there was none it has only a trace id, and
	// a span that is started under it is the root of that trace.
	Sender trace.SpanContext
	Effect fleet.Effect
	// Unreadable says that the entry was not applied at all and never can be.
	// Effect.Errors say why.
	Unreadable bool
}

// IsInput reports whether an app or a driver wrote the entry.
func (e *Entry) IsInput() bool { return strings.HasPrefix(e.Subject, inputPrefix) }

func (e *Entry) floor(name string) uint64 {
	if e.Header.Get(floorHeader) == "" || e.Subject != internalSubject(name, fleet.Resync) {
		return 0
	}
	return stream.HeaderUint(e.Header, floorHeader)
}

// logFilter matches a fleet's inputs and Baton's own entries for it.
func logFilter(name string) string { return "baton.*." + subject.Escape(name) + ".>" }

func internalSubject(name string, kind fleet.Kind) string {
	return internalPrefix + subject.Escape(name) + "." + string(kind)
}

func (e *Entry) markUnreadable(cause error) (complete bool, _ error) {
	fieldErr, ok := errors.AsType[model.FieldError](cause)
	if !ok {
		fieldErr = model.FieldError{Code: model.CodeInvalid, Message: cause.Error()}
	}
	e.Unreadable, e.Effect = true, fleet.Effect{Errors: model.Errors{fieldErr}}
	return true, nil
}
