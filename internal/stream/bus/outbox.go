package bus

import (
	"context"
	"encoding/json"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// causeHeader gives the sequence of the entry that an output follows from.
	causeHeader = "Baton-Sequence"
	// finalLife is how long a last status or a rejection is retained.
	finalLife = 24 * time.Hour
	// inFlight bounds the outputs of one fleet that await their acknowledgement.
	inFlight = 32
)

// Outbox publishes one fleet's outputs, so that each is stored once and in the
// order of the log, however many outboxes try and wherever one was cut off.
//
// Each publish names the message that it replaces on its subject. If the server
// has another there, that one's cause says whether this output is still due.
type Outbox struct {
	bus  *Bus
	name string
	// sent is the cause of the last plan message at the start.
	sent uint64
	last model.PlanUpdate

	mu       sync.Mutex
	replaces map[string]mark
}

// mark is the last message known to be on a subject.
type mark struct{ sequence, cause uint64 }

func markOf(msg *jetstream.RawStreamMsg) mark {
	return mark{msg.Sequence, number(msg.Header, causeHeader)}
}

// Outbox returns a fleet's outbox.
func (b *Bus) Outbox(ctx context.Context, name string) (*Outbox, error) {
	plan, err := last(ctx, b.out, subject.Plan(name))
	if err != nil {
		return nil, err
	}
	o := &Outbox{bus: b, name: name, sent: markOf(plan).cause, replaces: map[string]mark{subject.Plan(name): markOf(plan)}}
	_ = json.Unmarshal(plan.Data, &o.last) // There may be none.
	return o, nil
}

// Last returns the latest plan message, whose version is 0 if there is none.
func (o *Outbox) Last() *model.PlanUpdate { return &o.last }

// Sent reports whether an earlier owner sent all of an entry's outputs.
func (o *Outbox) Sent(e *Entry) bool { return e.Sequence <= o.sent }

// Rejection publishes an entry's faults.
func (o *Outbox) Rejection(ctx context.Context, e *Entry) error {
	body := model.Rejection{Subject: e.Subject, Sequence: e.Sequence, Errors: e.Effect.Errors}
	return o.send(ctx, e, subject.Rejected(o.name), body, expiring)
}

// Changes publishes an entry's routes and then its statuses.
func (o *Outbox) Changes(ctx context.Context, e *Entry) error {
	err := each(e.Effect.Routes, func(route model.RouteUpdate) error {
		return o.send(ctx, e, subject.Vehicle(o.name, route.Vehicle), route, lasting)
	})
	if err != nil {
		return err
	}
	return each(e.Effect.Statuses, func(status model.Status) error {
		keep := lasting
		if status.Final {
			keep = final
		}
		return o.send(ctx, e, subject.Demand(o.name, status.Demand), status, keep)
	})
}

// Plan publishes the message that closes an entry's version.
func (o *Outbox) Plan(ctx context.Context, e *Entry) error {
	o.last = *e.Effect.Plan
	return o.send(ctx, e, subject.Plan(o.name), o.last, lasting)
}

// each calls send for all items, several at once, and stops at an error.
func each[T any](items []T, send func(T) error) error {
	group, failed := errgroup.WithContext(context.Background())
	workers := min(inFlight, len(items))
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
	lasting retention = iota
	expiring
	// final also removes the subject's history, which would resurface on expiry.
	final
)

func (o *Outbox) send(ctx context.Context, e *Entry, to string, output any, keep retention) error {
	body, err := encodeWithin(output, o.bus.room())
	if err != nil {
		// It would fail again, and hold up the fleet for ever.
		return o.bus.setAside(ctx, o.name, to, e.Sequence, nil, err.Error())
	}
	header := nats.Header{}
	setNumber(header, causeHeader, e.Sequence)
	telemetry.Inject(ctx, header)
	if keep != lasting {
		header.Set(jetstream.MsgTTLHeader, finalLife.String())
	}
	if keep == final {
		header.Set(jetstream.MsgRollup, jetstream.MsgRollupSubject)
	}
	o.mu.Lock()
	known := o.replaces[to]
	o.mu.Unlock()
	if known, err = o.replace(ctx, to, header, body, known); err != nil {
		return err
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.replaces[to] = known; keep == final {
		delete(o.replaces, to)
	}
	return nil
}

// replace returns the subject's last message, once that has the header's cause
// or a later one.
func (o *Outbox) replace(ctx context.Context, to string, header nats.Header, body []byte, known mark) (mark, error) {
	const attempts = 20
	cause := number(header, causeHeader)
	for attempt := 1; known.cause < cause; attempt++ {
		sequence, err := o.bus.publish(ctx, to, header, body, jetstream.WithExpectLastSequencePerSubject(known.sequence))
		if !overtaken(err) || attempt == attempts {
			return mark{sequence, cause}, err
		}
		found, err := last(ctx, o.bus.out, to)
		if err != nil {
			return mark{}, err
		}
		if found.Sequence == known.sequence { // The other message is still being replicated.
			time.Sleep(time.Duration(attempt) * time.Millisecond)
		}
		known = markOf(found)
	}
	return known, nil
}

// encodeWithin leaves off the end of a route that is too long for one message.
func encodeWithin(output any, room int) ([]byte, error) {
	body, err := json.Marshal(output)
	if err != nil || len(body) <= room {
		return body, err
	}
	if route, ok := output.(model.RouteUpdate); ok && len(route.Stops) > 1 {
		keep := len(route.Stops) * room / len(body) * 9 / 10
		route.Stops, route.MoreStops = route.Stops[:keep], route.MoreStops+len(route.Stops)-keep
		return encodeWithin(route, room)
	}
	return nil, fmt.Errorf("an output of %d bytes is over the server's max_payload", len(body))
}
