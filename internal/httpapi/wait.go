package httpapi

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// The store is read again after pauses between these two. A subscription shortens the
	// pause, but cannot replace the read: it hears a message before that is stored, or refused.
	minPause, maxPause = time.Millisecond, 250 * time.Millisecond
	// heardBuffer is how many messages a wait can have heard and not yet looked at.
	heardBuffer = 64
)

// booking is a batch whose sender waits for its statuses.
type booking struct {
	*api
	fleet   string
	heard   chan *nats.Msg
	receipt Receipt
	// repeated says that the batch was stored before, so that its rejection may have come and gone.
	repeated bool
}

// bookAndWait answers 200 once each demand has a status, or 202 with those that came in time.
func (a *api) bookAndWait(r *request, body []byte, demands []model.Item[model.Demand], wait time.Duration) error {
	if err := a.waits.take(r); err != nil {
		return err
	}
	defer a.waits.release(r)
	b := &booking{api: a, fleet: r.fleet, heard: make(chan *nats.Msg, heardBuffer)}
	stop, err := b.listen(subject.Rejected(r.fleet))
	if err != nil {
		return err
	}
	defer stop()
	if err := b.store(r, body); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(r.Context(), wait)
	defer cancel()
	for i := range demands {
		status, err := b.await(ctx, &demands[i])
		if err != nil {
			return err
		}
		if status != nil {
			b.receipt.Statuses = append(b.receipt.Statuses, *status)
		}
	}
	if len(b.receipt.Statuses) == len(demands) {
		r.reply(http.StatusOK, b.receipt)
	} else {
		r.reply(http.StatusAccepted, b.receipt)
	}
	return nil
}

func (b *booking) store(r *request, body []byte) error {
	ack, err := b.api.store(r, subject.Demands(b.fleet), body)
	if err != nil {
		return err
	}
	if b.receipt.Sequence, b.repeated = ack.Sequence, ack.Duplicate; !b.repeated {
		return nil
	}
	last, err := stream.LastMessage(r.Context(), b.Bus.Out, subject.Rejected(b.fleet))
	if err != nil {
		return err
	}
	return b.noteRejection(last.Data)
}

func (b *booking) listen(to string) (stop func(), err error) {
	subscription, err := b.Bus.JetStream.Conn().Subscribe(to, func(msg *nats.Msg) {
		select {
		case b.heard <- msg:
		default:
		}
	})
	return func() { _ = subscription.Unsubscribe() }, err // It fails only when the connection has closed.
}

// await returns the status that answers a demand, or nil if there is none when ctx ends.
func (b *booking) await(ctx context.Context, demand *model.Item[model.Demand]) (*model.Status, error) {
	to, digest := subject.Demand(b.fleet, demand.ID), fleet.Digest(&demand.Value)
	stop, err := b.listen(to)
	if err != nil {
		return nil, err
	}
	defer stop()
	for pause := minPause; ; pause = min(2*pause, maxPause) {
		last, err := stream.LastMessage(ctx, b.Bus.Out, to)
		if err != nil {
			return nil, err
		}
		var status model.Status
		// An edit that is refused leaves the demand with the status that it had.
		if json.Unmarshal(last.Data, &status) == nil && (b.answeredBy(&status, digest) || b.refused(demand.Path)) {
			return &status, nil
		}
		select {
		case msg := <-b.heard:
			pause = minPause / 2
			if err := b.noteRejection(msg.Data); err != nil {
				return nil, err
			}
		case <-time.After(pause):
		case <-b.open.Done():
			return nil, nil
		case <-ctx.Done():
			return nil, nil
		}
	}
}

// answeredBy reports whether a status is about a demand as it was sent, and not as it was before.
func (b *booking) answeredBy(status *model.Status, digest string) bool {
	switch status.State {
	case model.StateRejected: // It may be from an earlier try, unless the batch's rejection cannot tell.
		return b.repeated || len(b.receipt.Errors) >= model.MaxErrors
	case model.StateCancelled, model.StateDelivered: // Its id cannot be booked again.
		return status.Digest == digest || status.Digest == ""
	default:
		return status.Digest == digest
	}
}

// noteRejection keeps the errors of a message, if it is this booking's rejection. It returns
// those that refuse the whole batch.
func (b *booking) noteRejection(message []byte) error {
	var rejection model.Rejection
	if json.Unmarshal(message, &rejection) != nil || rejection.Sequence != b.receipt.Sequence || len(rejection.Errors) == 0 {
		return nil //nolint:nilerr // It is some other message.
	}
	if b.receipt.Errors = rejection.Errors; rejection.Errors[0].Path == "" {
		return rejection.Errors
	}
	return nil
}

// refused reports whether the fleet has found an error in the item at a path.
func (b *booking) refused(path string) bool {
	return slices.ContainsFunc(b.receipt.Errors, func(e model.FieldError) bool { return strings.HasPrefix(e.Path, path) })
}
