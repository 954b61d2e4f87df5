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

// Inbox holds the latest work message of one kind for one fleet. It may miss a message
// while the connection is down, so the sender must resend if it gets no answer.
type Inbox struct {
	bus          *stream.Bus
	subscription *nats.Subscription

	mu     sync.Mutex
	latest WorkMessage
	ready  chan struct{}
}

// OpenInbox subscribes to a fleet's messages of one kind. The inbox must be closed.
func OpenInbox(ctx context.Context, b *stream.Bus, name, kind string) (*Inbox, error) {
	in := &Inbox{bus: b, ready: make(chan struct{})}
	// Messages that arrive during the opening wait for the lock, and so replace the stored
	// one.
	in.mu.Lock()
	defer in.mu.Unlock()
	var err error
	in.subscription, err = b.JetStream.Conn().Subscribe(workSubject(name, kind), func(msg *nats.Msg) {
		if msg.Subject != msg.Sub.Subject { // Any client's push consumer could deliver here.
			return
		}
		in.mu.Lock()
		defer in.mu.Unlock()
		in.put(WorkMessage{msg.Header, msg.Data})
	})
	if err != nil {
		return nil, fmt.Errorf("subscribe to %s messages: %w", kind, err)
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

// Ready returns a channel that is closed once there is a message to take.
func (in *Inbox) Ready() <-chan struct{} {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.ready
}

// Take removes and returns the waiting message. Call it only once the inbox is ready.
func (in *Inbox) Take(ctx context.Context) (WorkMessage, error) {
	in.mu.Lock()
	msg := in.latest
	in.latest, in.ready = WorkMessage{}, make(chan struct{})
	in.mu.Unlock()
	return decode(ctx, in.bus, msg)
}

// Discard empties the inbox if its message has the named header.
func (in *Inbox) Discard(header string) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.latest.Header.Get(header) != "" {
		in.latest, in.ready = WorkMessage{}, make(chan struct{})
	}
}

// Close stops receiving.
func (in *Inbox) Close() { _ = in.subscription.Unsubscribe() } // It fails only when the connection has closed.
