package httpapi

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"net/http"
	"slices"

	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/internal/stream/upload"
	"github.com/baton-dispatch/baton/pkg/model"
)

func (a *api) setup(r *request) error {
	if r.ContentLength < 0 || r.ContentLength > maxBodyBytes {
		if err := a.largeBodies.take(r); err != nil {
			return err
		}
		defer a.largeBodies.release(r)
	}
	body, err := r.readBody(maxLargeBodyBytes)
	if err != nil {
		return err
	}
	setup, err := model.DecodeSetup(body)
	if err != nil {
		return err
	}
	if errs := slices.Concat(errorsOf(setup.Sites), errorsOf(setup.Vehicles)); errs != nil {
		return errs
	}
	return a.accept(r, subject.Setup(r.fleet), body)
}

func (a *api) book(r *request) error {
	wait, err := r.duration("wait")
	if err != nil {
		return err
	}
	body, demands, err := readList(r, model.DecodeBatch)
	if err != nil {
		return err
	}
	if wait > 0 {
		return a.bookAndWait(r, body, demands, wait)
	}
	return a.accept(r, subject.Demands(r.fleet), body)
}

func (a *api) cancel(r *request) error {
	body, _, err := readList(r, model.DecodeCancel)
	if err != nil {
		return err
	}
	return a.accept(r, subject.Cancel(r.fleet), body)
}

func (a *api) report(r *request) error {
	body, reports, err := readList(r, model.DecodeProgress)
	if err != nil {
		return err
	}
	for i := range reports {
		if !r.grant.HasVehicle(reports[i].ID) {
			return refusal(http.StatusForbidden, "%s.vehicle: the token is for another vehicle", reports[i].Path)
		}
		if err := a.checkOwnDemands(r, &reports[i]); err != nil {
			return err
		}
	}
	return a.accept(r, subject.Progress(r.fleet), body)
}

func (a *api) assign(r *request) error {
	body, _, err := readList(r, model.DecodeAssign)
	if err != nil {
		return err
	}
	return a.accept(r, subject.Assign(r.fleet), body)
}

// readList reads an input that is one list. Unlike the stream, it refuses the whole for one bad
// item, since the sender is there to be told.
func readList[T any](r *request, decode func([]byte) ([]model.Item[T], error)) ([]byte, []model.Item[T], error) {
	body, err := r.readBody(maxBodyBytes)
	if err != nil {
		return nil, nil, err
	}
	items, err := decode(body)
	if errs := errorsOf(items); errs != nil {
		err = errs
	}
	return body, items, err
}

func errorsOf[T any](items []model.Item[T]) (errs model.Errors) {
	for i := 0; i < len(items) && len(errs) < model.MaxErrors; i++ {
		errs = append(errs, items[i].Errors...)
	}
	return errs
}

// accept stores an input, and says so.
func (a *api) accept(r *request, to string, body []byte) error {
	ack, err := a.store(r, to, body)
	if err == nil {
		r.reply(http.StatusAccepted, Receipt{Sequence: ack.Sequence})
	}
	return err
}

// store returns once JetStream has stored an input. It stores a repeated body with the same
// Idempotency-Key only once, so that a late retry cannot undo a later edit.
func (a *api) store(r *request, to string, body []byte) (ack *jetstream.PubAck, err error) {
	ctx, end := a.trace(r)
	defer func() { end(err) }()
	ctx, cancel := context.WithTimeout(ctx, ioTimeout)
	defer cancel()
	id := sha256.Sum256(fmt.Appendf(nil, "%s %q %s", to, cmp.Or(r.Header.Get("Idempotency-Key"), rand.Text()), body))
	for _, msg := range upload.Messages(ctx, to, fmt.Sprintf("%x", id[:16]), body, a.Bus.MaxBodyBytes()) {
		if ack, err = a.Bus.JetStream.PublishMsg(ctx, msg); err != nil {
			return nil, fmt.Errorf("publish on %s: %w", to, err)
		}
	}
	return ack, nil
}

// trace starts a span that continues the trace of the request's traceparent header.
func (a *api) trace(r *request) (_ context.Context, end func(error)) {
	ctx := propagation.TraceContext{}.Extract(r.Context(), propagation.HeaderCarrier(r.Header))
	ctx, span := a.Bus.Telemetry.Tracer.Start(ctx, r.Pattern, trace.WithSpanKind(trace.SpanKindServer), trace.WithAttributes(telemetry.Fleet(r.fleet)))
	return ctx, func(err error) {
		telemetry.Fail(span, err)
		span.End()
	}
}
