// Package client connects an app or a dispatcher to one fleet of a Baton service.
//
//	fleet := client.New(nc, "city")
//	stop, err := fleet.Follow(ctx, client.Handlers{Status: show})
//	...
//	err = fleet.Submit(ctx, demand)
//
// A method that sends returns nil once JetStream has stored the input. That does not
// mean that the input is valid: errors come back as rejections. While the server is
// unreachable the method retries until its context ends or, if that has no deadline,
// for 30 s. After an error the input may or may not have been stored, and it is safe
// to send it again.
//
// When the context holds an OpenTelemetry span, Baton's trace continues it.
package client

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Client sends inputs to one fleet and follows its outputs. It is safe for concurrent
// use.
type Client struct {
	js    jetstream.JetStream
	fleet string
}

// New returns a client for the fleet, whose name may be any non-empty text. The caller
// must close the connection. Open it with nats.MaxReconnects(-1), or it stops
// reconnecting after an outage of two minutes.
func New(nc *nats.Conn, fleet string) *Client {
	js, _ := jetstream.New(nc) // fails only on a bad option
	return &Client{js, fleet}
}

// Setup changes the fleet's travel model or settings, and upserts sites and
// vehicles. It is applied as one input even when it is larger than the server's
// payload limit, as a matrix may be.
func (c *Client) Setup(ctx context.Context, setup model.Setup) error {
	body, err := json.Marshal(setup)
	if err != nil {
		return fmt.Errorf("encode setup: %w", err)
	}
	return c.send(ctx, subject.Setup(c.fleet), body)
}

// Submit books demands, or edits those whose ids are known. If they do not fit in one
// message, it sends several, in order.
func (c *Client) Submit(ctx context.Context, demands ...model.Demand) error {
	return sendList(ctx, c, subject.Demands(c.fleet), "demands", demands)
}

// Cancel withdraws demands by id. It is refused for one that has been picked up.
func (c *Client) Cancel(ctx context.Context, demands ...string) error {
	return sendList(ctx, c, subject.Cancel(c.fleet), "demands", demands)
}

// Assign ties demands to vehicles, or unties them. An order that is kept shows in the
// demand's status, and one that cannot be kept comes back as a rejection.
func (c *Client) Assign(ctx context.Context, assignments ...model.Assignment) error {
	return sendList(ctx, c, subject.Assign(c.fleet), "assignments", assignments)
}

// Report sends vehicles' positions and the stops that they have finished.
func (c *Client) Report(ctx context.Context, reports ...model.Report) error {
	return sendList(ctx, c, subject.Progress(c.fleet), "reports", reports)
}
