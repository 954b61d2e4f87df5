// Package outbox publishes a fleet's routes, statuses, plans and rejections. Writes
// are fenced, so an owner that has been replaced cannot publish an old version.
package outbox

import (
	"context"
	"encoding/json"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// maxInFlight bounds the unacknowledged outputs of one fleet.
const maxInFlight = 32

// Outbox publishes one fleet's outputs. Each is stored exactly once and in log order,
// even if several owners publish at once or one crashes partway.
//
// Each publish is a compare-and-set on its subject's last sequence. On a conflict, the
// stored message's cause (the log entry that produced it) tells whether this output is
// still needed.
type Outbox struct {
	bus  *stream.Bus
	name string
	// sentThrough is the cause of the last plan message when the outbox was opened.
	sentThrough uint64
	lastPlan    model.PlanUpdate

	mu            sync.Mutex
	lastBySubject map[string]lastStored
}

// Open returns a fleet's outbox.
func Open(ctx context.Context, b *stream.Bus, name string) (*Outbox, error) {
	plan, err := stream.LastMessage(ctx, b.Out, subject.Plan(name))
	if err != nil {
		return nil, err
	}
	o := &Outbox{bus: b, name: name, sentThrough: lastStoredOf(plan).cause, lastBySubject: map[string]lastStored{subject.Plan(name): lastStoredOf(plan)}}
	_ = json.Unmarshal(plan.Data, &o.lastPlan) // There may be none.
	return o, nil
}

// LastPlan returns the latest plan message, whose version is 0 if there is none.
func (o *Outbox) LastPlan() *model.PlanUpdate { return &o.lastPlan }

// AlreadySent reports whether an earlier owner sent all of an entry's outputs.
func (o *Outbox) AlreadySent(e *eventlog.Entry) bool { return e.Sequence <= o.sentThrough }

// DeadLetter keeps a copy of an entry that cannot be processed, for an operator.
func (o *Outbox) DeadLetter(ctx context.Context, e *eventlog.Entry) error {
	return o.bus.DeadLetter(ctx, o.name, e.Subject, e.Sequence, e.Body, e.Effect.Errors[0].Error())
}

// SendRejection publishes an entry's validation errors.
func (o *Outbox) SendRejection(ctx context.Context, e *eventlog.Entry) error {
	body := model.Rejection{Subject: e.Subject, Sequence: e.Sequence, Errors: e.Effect.Errors}
	return o.send(ctx, e, subject.Rejected(o.name), body, expiring)
}

// SendChanges publishes an entry's routes and then its statuses.
func (o *Outbox) SendChanges(ctx context.Context, e *eventlog.Entry) error {
	err := forEachConcurrently(e.Effect.Routes, func(route model.RouteUpdate) error {
		return o.send(ctx, e, subject.Vehicle(o.name, route.Vehicle), route, retained)
	})
	if err != nil {
		return err
	}
	return forEachConcurrently(e.Effect.Statuses, func(status model.Status) error {
		keep := retained
		if status.Final {
			keep = final
		}
		return o.send(ctx, e, subject.Demand(o.name, status.Demand), status, keep)
	})
}

// SendPlan publishes the message that closes an entry's version.
func (o *Outbox) SendPlan(ctx context.Context, e *eventlog.Entry) error {
	o.lastPlan = *e.Effect.Plan
	return o.send(ctx, e, subject.Plan(o.name), o.lastPlan, retained)
}

// forEachConcurrently calls send for all items, several at once, and stops at an error.
func forEachConcurrently[T any](items []T, send func(T) error) error {
	group, failed := errgroup.WithContext(context.Background())
	workers := min(maxInFlight, len(items))
	for first := range workers {
		group.Go(func() error {
			for i := first; i < len(items) && failed.Err() == nil; i += workers {
				if err := send(items[i]); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

type retention int

const (
	retained retention = iota
	expiring
	// final expires too, and removes the subject's earlier messages, which would otherwise
	// become the latest again.
	final
)

func (o *Outbox) send(ctx context.Context, e *eventlog.Entry, to string, output any, keep retention) error {
	body, err := encodeTruncated(output, o.bus.MaxBodyBytes())
	if err != nil {
		// A retry would fail the same way and block the fleet forever.
		return o.bus.DeadLetter(ctx, o.name, to, e.Sequence, nil, err.Error())
	}
	header := nats.Header{}
	stream.SetHeaderUint(header, stream.CauseHeader, e.Sequence)
	telemetry.Inject(ctx, header)
	if keep != retained {
		header.Set(jetstream.MsgTTLHeader, stream.FinalOutputTTL.String())
	}
	if keep == final {
		header.Set(jetstream.MsgRollup, jetstream.MsgRollupSubject)
	}
	o.mu.Lock()
	known := o.lastBySubject[to]
	o.mu.Unlock()
	if known, err = o.publishFenced(ctx, to, header, body, known); err != nil {
		return err
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.lastBySubject[to] = known
	if keep == final {
		delete(o.lastBySubject, to)
	}
	return nil
}

// encodeTruncated leaves off the end of a route that is too long for one message.
func encodeTruncated(output any, maxBytes int) ([]byte, error) {
	body, err := json.Marshal(output)
	if err != nil || len(body) <= maxBytes {
		return body, err
	}
	if route, ok := output.(model.RouteUpdate); ok && len(route.Stops) > 1 {
		keep := len(route.Stops) * maxBytes / len(body) * 9 / 10
		route.Stops, route.MoreStops = route.Stops[:keep], route.MoreStops+len(route.Stops)-keep
		return encodeTruncated(route, maxBytes)
	}
	return nil, fmt.Errorf("an output of %d bytes is over the server's max_payload", len(body))
}
