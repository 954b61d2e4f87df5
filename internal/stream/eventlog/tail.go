package eventlog

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
)

// Delivery is one of three things: the next entry of a log, a notice that the log is
// idle, or the error that ended the consumer.
type Delivery struct {
	// entry has no sequence or mark until it is applied.
	entry    Entry
	position uint64
	// backlog counts the messages that the server holds after this one.
	backlog uint64
	err     error
}

// Idle reports whether the delivery is only a notice that the log is idle.
func (d *Delivery) Idle() bool { return d.err == nil && d.position == 0 }

const (
	// A consumer requests up to tailBatch messages and buffers up to tailBuffer. A limit
	// in bytes would make the client allocate room for a million messages.
	tailBatch  = 32
	tailBuffer = 256
	// A log is idle once a whole idlePeriod has passed with no entry.
	idlePeriod = 3 * time.Second
	// idleRepeatPeriods is the number of periods between idle notices.
	idleRepeatPeriods = 20
	// tailHeartbeat is the consumer's heartbeat interval. Two missed heartbeats mean that
	// the consumer was lost with its server.
	tailHeartbeat = 2 * time.Second
)

// tail delivers a fleet's log from a position on, until stop is called. It never
// skips or repeats: if the server loses its place, that is an error.
func (s *Store) tail(ctx context.Context, name string, from uint64) (_ <-chan Delivery, stop func(), _ error) {
	config := jetstream.ConsumerConfig{
		Name: rand.Text(), FilterSubject: logFilter(name), DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: from,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: 15 * time.Second,
	}
	consumer, err := stream.Retry(ctx, func(ctx context.Context) (jetstream.Consumer, error) {
		return s.bus.JetStream.CreateConsumer(ctx, stream.LogStream, config)
	})
	if err != nil {
		return nil, nil, fmt.Errorf("read the log: %w", err)
	}
	messages, err := consumer.Messages(jetstream.PullMaxMessages(tailBatch), jetstream.PullHeartbeat(tailHeartbeat))
	if err != nil {
		return nil, nil, fmt.Errorf("read the log: %w", err)
	}
	s.recent.forget()
	deliveries, stopped := make(chan Delivery, tailBuffer), make(chan struct{})
	var received atomic.Bool
	go func() {
		for count := uint64(1); ; count++ {
			delivery := receive(messages, count)
			received.Store(true)
			if delivery.err == nil {
				s.recent.add(delivery.position, name)
			}
			select {
			case deliveries <- delivery:
			case <-stopped:
				return
			}
			if delivery.err != nil {
				return
			}
		}
	}()
	go func() {
		reportIdle(&received, deliveries, stopped)
		// If this fails, the server removes the consumer for being inactive.
		deleteCtx, cancel := stream.RequestContext(ctx)
		defer cancel()
		_ = s.bus.JetStream.DeleteConsumer(deleteCtx, stream.LogStream, config.Name)
	}()
	return deliveries, sync.OnceFunc(func() { messages.Stop(); close(stopped) }), nil
}

// reportIdle sends a notice when a log becomes idle. It repeats the notice rarely,
// because each one costs the follower a request.
func reportIdle(received *atomic.Bool, deliveries chan<- Delivery, stopped <-chan struct{}) {
	for periods, tick := 0, time.Tick(idlePeriod); ; {
		select {
		case <-tick:
		case <-stopped:
			return
		}
		periods++
		if received.Swap(false) || len(deliveries) > 0 {
			periods = 0
		} else if periods%idleRepeatPeriods == 1 {
			select {
			case deliveries <- Delivery{}:
			default:
			}
		}
	}
}

func receive(messages jetstream.MessagesContext, count uint64) Delivery {
	msg, err := messages.Next()
	if err != nil {
		return Delivery{err: fmt.Errorf("read the log: %w", err)}
	}
	meta, err := msg.Metadata()
	if err != nil || meta.Sequence.Consumer != count {
		return Delivery{err: errors.New("read the log: a delivery was lost")}
	}
	return Delivery{position: meta.Sequence.Stream, backlog: meta.NumPending, entry: Entry{
		Event:   fleet.Event{Time: meta.Timestamp.UTC(), Body: msg.Data()},
		Subject: msg.Subject(), Header: msg.Headers(),
	}}
}
