package client

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream/upload"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// defaultTimeout bounds a call whose context has no deadline.
	defaultTimeout = 30 * time.Second
	// attemptTimeout bounds the wait for one reply, which is lost if the server fails.
	attemptTimeout = 2 * time.Second
	retryPause     = 100 * time.Millisecond
	// headerRoom is kept free in each message, since headers count as payload.
	headerRoom = 1024
)

// maxBody returns the size of the largest body that the server accepts.
func (c *Client) maxBody() int {
	limit := int(c.js.Conn().MaxPayload())
	if limit == 0 { // not yet connected
		limit = 1 << 20
	}
	return max(limit-headerRoom, limit/2)
}

// sendList sends {field: items} in as few messages as possible. It sends nothing
// unless every item can be encoded.
func sendList[T any](ctx context.Context, c *Client, subject, field string, items []T) error {
	const closing = "]}"
	var bodies [][]byte
	maxBody := c.maxBody()
	for i := range items {
		item, err := json.Marshal(&items[i])
		if err != nil {
			return fmt.Errorf("encode %s[%d]: %w", field, i, err)
		}
		if last := len(bodies) - 1; last >= 0 && len(bodies[last])+1+len(item)+len(closing) <= maxBody {
			bodies[last] = append(append(bodies[last], ','), item...)
		} else {
			bodies = append(bodies, fmt.Appendf(nil, `{%q:[%s`, field, item))
		}
	}
	for _, body := range bodies {
		if err := c.send(ctx, subject, append(body, closing...)); err != nil {
			return err
		}
	}
	return nil
}

// send stores one input, in numbered parts if it is too large for a message.
func (c *Client) send(ctx context.Context, subject string, body []byte) error {
	if c.fleet == "" {
		return errNoFleet
	}
	for _, msg := range upload.Messages(ctx, subject, rand.Text(), body, c.maxBody()) {
		err := c.retry(ctx, func(ctx context.Context) error {
			_, err := c.js.PublishMsg(ctx, msg)
			return err
		})
		if err != nil {
			return fmt.Errorf("publish on %s: %w", subject, err)
		}
	}
	return nil
}

var errNoFleet = errors.New("the fleet's name is empty")

// retry repeats a request while its error is transient.
func (c *Client) retry(ctx context.Context, request func(context.Context) error) error {
	if _, bounded := ctx.Deadline(); !bounded {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, defaultTimeout)
		defer cancel()
	}
	for {
		before := c.js.Conn().LastError()
		attempt, cancel := context.WithTimeout(ctx, attemptTimeout)
		err := request(attempt)
		cancel()
		if err == nil || !isTransient(err) {
			return err
		}
		// The server does not reply to a forbidden request. It reports an error on the
		// connection.
		if last := c.js.Conn().LastError(); last != before && errors.Is(last, nats.ErrPermissionViolation) { //nolint:errorlint // a new value is a new refusal
			return last
		}
		select {
		case <-time.After(retryPause):
		case <-ctx.Done():
			return fmt.Errorf("%w (is baton serve running on this NATS server? last attempt: %w)", ctx.Err(), err)
		}
	}
}

// isTransient reports whether an error comes from an outage or from a service that is
// still starting.
func isTransient(err error) bool {
	const (
		unavailable jetstream.ErrorCode = 10008 // no leader yet
		inFlight    jetstream.ErrorCode = 10158 // the first attempt is still being replicated
	)
	if api, ok := errors.AsType[*jetstream.APIError](err); ok {
		return api.ErrorCode == unavailable || api.ErrorCode == inFlight || api.ErrorCode == jetstream.JSErrCodeStreamNotFound
	}
	if errs, ok := errors.AsType[model.Errors](err); ok {
		return errs[0].Code == model.CodeUnavailable
	}
	transient := []error{
		context.DeadlineExceeded, nats.ErrTimeout, nats.ErrNoResponders, nats.ErrDisconnected,
		nats.ErrReconnectBufExceeded, jetstream.ErrNoStreamResponse,
	}
	return slices.ContainsFunc(transient, func(kind error) bool { return errors.Is(err, kind) })
}
