package mailbox

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/stream"
)

// maxInitialAge is how old a stored message may be for a new inbox to start with it.
const maxInitialAge = 10 * time.Second

// Inbox holds the latest parcel of one kind for one fleet. It may miss a parcel
// while the connection is down, so the sender must repeat what goes unanswered.
type Inbox struct {
	bus          *stream.Bus
	subscription *nats.Subscription

	mu     sync.Mutex
	latest WorkMessage
	ready  chan struct{}
}

// OpenInbox begins to receive parcels.
func OpenInbox(ctx context.Context, b *stream.Bus, name, kind string) (*Inbox, error) {
	in := &Inbox{bus: b, ready: make(chan struct{})}
	// Parcels that come meanwhile wait, and so replace the stored one.
	in.mu.Lock()
	defer in.mu.Unlock()
	var err error
	in.subscription, err = b.JetStream.Conn().Subscribe(workSubject(name, kind), func(msg *nats.Msg) {
		if msg.Subject != msg.Sub.Subject { // Anyone's push consumer can deliver here.
			return
		}
		in.mu.Lock()
		defer in.mu.Unlock()
		in.put(WorkMessage{msg.Header, msg.Data})
	})
	if err != nil {
		return nil, fmt.Errorf("subscribe to each %s: %w", kind, err)
	}
	stored, err := stream.LastMessage(ctx, b.Work, workSubject(name, kind))
	if err != nil {
		in.Close()
		return nil, err
	}
	if time.Since(stored.Time) < maxInitialAge {
		in.put(WorkMessage{stored.Header, stored.Data})
	}
	return in, nil
}

func (in *Inbox) put(p WorkMessage) {
	in.latest = p
	select {
	case <-in.ready:
	default:
		close(in.ready)
	}
}

// Ready returns a channel that is closed once there is a parcel to take.
func (in *Inbox) Ready() <-chan struct{} {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.ready
}

// Take empties an inbox that is full.
func (in *Inbox) Take(ctx context.Context) (WorkMessage, error) {
	in.mu.Lock()
	msg := in.latest
	in.latest, in.ready = WorkMessage{}, make(chan struct{})
	in.mu.Unlock()
	return decode(ctx, in.bus, msg)
}

// Discard empties the inbox if its parcel has the named header.
func (in *Inbox) Discard(header string) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.latest.Header.Get(header) != "" {
		in.latest, in.ready = WorkMessage{}, make(chan struct{})
	}
}

// Close stops receiving.
func (in *Inbox) Close() { _ = in.subscription.Unsubscribe() } // It fails only when the connection has closed.
