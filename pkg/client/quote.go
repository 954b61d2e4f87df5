package client

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/internal/stream/upload"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Quote returns the status that a demand would get if it were booked now. It stores nothing, and
// the demand needs no id. The error for an invalid demand is of type [model.Errors]. A fleet that
// has had no input gives no reply, like one whose service is down.
func (c *Client) Quote(ctx context.Context, demand model.Demand) (quote model.Quote, err error) {
	if c.fleet == "" {
		return quote, errNoFleet
	}
	request := &nats.Msg{Subject: subject.Quote(c.fleet), Header: upload.TraceHeader(ctx)}
	if request.Data, err = json.Marshal(model.QuoteRequest{Demand: demand}); err != nil {
		return quote, fmt.Errorf("encode demand: %w", err)
	}
	err = c.retry(ctx, func(ctx context.Context) error {
		reply, err := c.js.Conn().RequestMsgWithContext(ctx, request)
		if err != nil {
			return err
		}
		quote = model.Quote{}
		if err := json.Unmarshal(reply.Data, &quote); err != nil || len(quote.Errors) == 0 {
			return err
		}
		return quote.Errors
	})
	if err != nil {
		return quote, fmt.Errorf("request on %s: %w", request.Subject, err)
	}
	return quote, nil
}
