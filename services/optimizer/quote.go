package optimizer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// maxWaitingQuotes bounds a fleet's requests for quotes. A further one is turned away at once.
	maxWaitingQuotes = 256
	// quoteTurn is how long quotes may keep the next answer waiting.
	quoteTurn = 5 * time.Millisecond
)

// quoteLane holds the requests for quotes until the worker gets to them.
type quoteLane struct {
	subscription *nats.Subscription
	waiting      chan *nats.Msg
	// arrived is signalled while requests are waiting.
	arrived chan struct{}
}

func (w *worker) openQuotes() (err error) {
	l := &w.quotes
	l.waiting, l.arrived = make(chan *nats.Msg, maxWaitingQuotes), make(chan struct{}, 1)
	l.subscription, err = w.Bus.JetStream.Conn().Subscribe(subject.Quote(w.name), func(request *nats.Msg) {
		// A reply to one of Baton's own subjects would be stored as Baton's word.
		if request.Reply == "" || strings.HasPrefix(request.Reply, "baton.") || strings.HasPrefix(request.Reply, "$") {
			return
		}
		select {
		case l.waiting <- request:
			l.signal()
		default:
			w.replyUnavailable(request, "too many quotes are waiting")
		}
	})
	if err != nil {
		return fmt.Errorf("subscribe to quotes: %w", err)
	}
	return nil
}

func (l *quoteLane) signal() {
	select {
	case l.arrived <- struct{}{}:
	default:
	}
}

func (w *worker) closeQuotes() {
	_ = w.quotes.subscription.Unsubscribe() // It fails only when the connection has closed.
	for range len(w.quotes.waiting) {
		w.replyUnavailable(<-w.quotes.waiting, "the fleet is moving to another replica")
	}
}

// giveQuotes gives the waiting quotes a turn. Call it while the mirror has every proposal's record.
func (w *worker) giveQuotes(ctx context.Context) {
	for began := time.Now(); len(w.quotes.waiting) > 0; {
		if time.Since(began) > quoteTurn {
			w.quotes.signal()
			return
		}
		w.giveQuote(ctx, <-w.quotes.waiting)
	}
}

func (w *worker) giveQuote(ctx context.Context, request *nats.Msg) {
	ctx, span := w.Telemetry.Tracer.Start(telemetry.Extract(ctx, request.Header), "quote",
		trace.WithSpanKind(trace.SpanKindServer), trace.WithAttributes(telemetry.Fleet(w.name)))
	defer span.End()
	quote, err := w.engine.Quote(ctx, request.Data, time.Now(), answerLimit)
	if err != nil {
		telemetry.Fail(span, err)
		w.Telemetry.Log.WarnContext(ctx, "a quote failed", "fleet", w.name, "error", err)
		w.replyUnavailable(request, "the demand could not be planned")
		return
	}
	w.reply(request, quote)
}

func (w *worker) replyUnavailable(request *nats.Msg, why string) {
	w.reply(request, fleet.RejectedQuote(w.name, "", model.Errors{{Code: model.CodeUnavailable, Message: why + "; ask again"}}))
}

func (w *worker) reply(request *nats.Msg, quote *model.Quote) {
	body, err := json.Marshal(quote)
	if err = errors.Join(err, request.Respond(body)); err != nil {
		w.Telemetry.Log.Warn("a quote could not be sent", "fleet", w.name, "error", err)
	}
}
