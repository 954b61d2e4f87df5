package httpapi

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/membership"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/internal/stream/upload"
	"github.com/baton-dispatch/baton/pkg/model"
)

// quoteTimeout allows for a fleet that has just been set up, or is changing owner.
const quoteTimeout, quoteRetryPause = 3 * time.Second, 50 * time.Millisecond

func (a *api) quote(r *request) error {
	body, err := r.readBody(min(maxBodyBytes, a.Bus.MaxBodyBytes()))
	if err != nil {
		return err
	}
	if _, err := model.DecodeQuoteRequest(body); err != nil {
		return err
	}
	if err := a.waits.take(r); err != nil {
		return err
	}
	defer a.waits.release(r)
	ctx, end := a.trace(r)
	reply, err := a.requestQuote(ctx, r.fleet, body)
	if end(err); err != nil {
		return err
	}
	var quote model.Quote
	if err := json.Unmarshal(reply.Data, &quote); err != nil {
		return err
	}
	switch {
	case len(quote.Errors) == 0:
		r.reply(http.StatusOK, json.RawMessage(reply.Data))
		return nil
	case quote.Errors[0].Code == model.CodeUnavailable:
		return refusal(http.StatusServiceUnavailable, "%v", quote.Errors[0])
	default:
		return quote.Errors
	}
}

func (a *api) requestQuote(ctx context.Context, fleet string, body []byte) (*nats.Msg, error) {
	ctx, cancel := context.WithTimeout(ctx, quoteTimeout)
	defer cancel()
	msg := &nats.Msg{Subject: subject.Quote(fleet), Header: upload.TraceHeader(ctx), Data: body}
	for ctx.Err() == nil {
		reply, err := a.Bus.JetStream.Conn().RequestMsgWithContext(ctx, msg)
		if err == nil {
			return reply, nil
		}
		if errors.Is(err, nats.ErrNoResponders) {
			if err := a.checkFleetExists(ctx, fleet); err != nil {
				return nil, err
			}
		}
		select {
		case <-time.After(quoteRetryPause):
		case <-ctx.Done():
		}
	}
	return nil, refusal(http.StatusServiceUnavailable, "the fleet's optimizer did not answer within %v", quoteTimeout)
}

// checkFleetExists looks for a fleet that has sent an input, or has been admitted.
func (a *api) checkFleetExists(ctx context.Context, fleet string) error {
	last, err := stream.LastMessage(ctx, a.Bus.Log, subject.In(fleet))
	if err != nil || last.Sequence != 0 {
		return err
	}
	if fleets, err := membership.Fleets(ctx, a.Bus); err != nil || slices.Contains(fleets, fleet) {
		return err
	}
	return refusal(http.StatusNotFound, "there is no such fleet; send its setup first")
}
