package bus

import (
	"context"
	"fmt"
	"maps"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// Parcel is a message of any size from one service to another. Only the latest
// of a kind matters, so a new one replaces one that has not been read.
type Parcel struct {
	Header nats.Header
	Body   []byte
}

// freshness is the age up to which a new inbox starts with the last parcel.
const freshness = 10 * time.Second

func workSubject(name, kind string) string { return "baton.work." + subject.Escape(name) + "." + kind }

// Send stores a fleet's latest parcel of a kind.
func (b *Bus) Send(ctx context.Context, name, kind string, parcel Parcel) error {
	to, header, body := workSubject(name, kind), nats.Header{}, compress(parcel.Body)
	maps.Copy(header, parcel.Header)
	if len(body) > b.room() {
		if _, err := b.scatter(ctx, header, body, func(piece int) string { return to + "." + strconv.Itoa(piece) }); err != nil {
			return err
		}
		body = nil
	}
	_, err := b.publish(ctx, to, header, body)
	return err
}

// Fetch returns a fleet's latest parcel of a kind.
func (b *Bus) Fetch(ctx context.Context, name, kind string) (Parcel, error) {
	msg, err := last(ctx, b.work, workSubject(name, kind))
	if err != nil {
		return Parcel{}, err
	} else if msg.Sequence == 0 {
		return Parcel{}, fmt.Errorf("the last %s: %w", kind, ErrGone)
	}
	return b.unwrap(ctx, Parcel{msg.Header, msg.Data})
}

// Peek returns the header of a fleet's latest parcel of a kind, if there is one.
func (b *Bus) Peek(ctx context.Context, name, kind string) (nats.Header, error) {
	msg, err := last(ctx, b.work, workSubject(name, kind))
	if err != nil {
		return nil, err
	}
	return msg.Header, nil
}

func (b *Bus) unwrap(ctx context.Context, p Parcel) (_ Parcel, err error) {
	if err := checkFormat("the parcel", number(p.Header, formatHeader)); err != nil {
		return Parcel{}, err
	}
	p.Body, err = gather(ctx, b.work, p.Header, p.Body)
	return p, err
}

// Inbox holds the latest parcel of one kind for one fleet. It may miss a parcel
// while the connection is down, so the sender must repeat what goes unanswered.
type Inbox struct {
	bus          *Bus
	subscription *nats.Subscription

	mu     sync.Mutex
	latest Parcel
	full   chan struct{}
}

// Inbox begins to receive parcels.
func (b *Bus) Inbox(ctx context.Context, name, kind string) (*Inbox, error) {
	in := &Inbox{bus: b, full: make(chan struct{})}
	// Parcels that come meanwhile wait, and so replace the stored one.
	in.mu.Lock()
	defer in.mu.Unlock()
	var err error
	in.subscription, err = b.js.Conn().Subscribe(workSubject(name, kind), func(msg *nats.Msg) {
		if msg.Subject != msg.Sub.Subject { // Anyone's push consumer can deliver here.
			return
		}
		in.mu.Lock()
		defer in.mu.Unlock()
		in.put(Parcel{msg.Header, msg.Data})
	})
	if err != nil {
		return nil, fmt.Errorf("subscribe to each %s: %w", kind, err)
	}
	stored, err := last(ctx, b.work, workSubject(name, kind))
	if err != nil {
		in.Close()
		return nil, err
	}
	if time.Since(stored.Time) < freshness {
		in.put(Parcel{stored.Header, stored.Data})
	}
	return in, nil
}

func (in *Inbox) put(p Parcel) {
	in.latest = p
	select {
	case <-in.full:
	default:
		close(in.full)
	}
}

// Full returns a channel that is closed once there is a parcel to take.
func (in *Inbox) Full() <-chan struct{} {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.full
}

// Take empties an inbox that is full.
func (in *Inbox) Take(ctx context.Context) (Parcel, error) {
	in.mu.Lock()
	parcel := in.latest
	in.latest, in.full = Parcel{}, make(chan struct{})
	in.mu.Unlock()
	return in.bus.unwrap(ctx, parcel)
}

// Discard empties the inbox if its parcel has the named header.
func (in *Inbox) Discard(header string) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.latest.Header.Get(header) != "" {
		in.latest, in.full = Parcel{}, make(chan struct{})
	}
}

// Close stops receiving.
func (in *Inbox) Close() { _ = in.subscription.Unsubscribe() } // It fails only when the connection has closed.
