package client

import (
	"context"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// resumeOverlap allows for the clocks of a cluster's servers.
const resumeOverlap = 5 * time.Second

// reader passes the outputs that match one filter to a follower.
//
// After a lost connection or consumer it resumes by time, with a new consumer. An ordered consumer would
// resume by sequence, and a server that crashed may have given the same sequences to new messages.
type reader struct {
	client   *Client
	filter   string
	follower *follower
	// lost is closed when the current consumer has had an error, or following has ended.
	lost <-chan struct{}

	// mu guards the fields below, since an old consumer may still be calling.
	mu       sync.Mutex
	progress progress
	// retained counts the messages of the first consumer's backlog that are still to come.
	retained uint64
}

// start returns once there is a consumer, and replaces it whenever it is lost, until ctx ends.
func (r *reader) start(ctx context.Context) error {
	conn := r.client.js.Conn()
	reconnected := conn.StatusChanged(nats.CONNECTED)
	stop, err := r.consume(ctx)
	if err != nil {
		conn.RemoveStatusListener(reconnected)
		return err
	}
	go func() {
		defer conn.RemoveStatusListener(reconnected)
		for stop != nil {
			select {
			case <-reconnected:
			case <-r.lost:
			}
			stop()
			stop = r.resume(ctx)
		}
	}()
	return nil
}

// resume returns nil if ctx or the connection has ended. It pauses first, since a server that
// is stopping ends its consumers before its connections.
func (r *reader) resume(ctx context.Context) (stop func()) {
	for conn := r.client.js.Conn(); !conn.IsClosed(); {
		select {
		case <-time.After(retryPause):
		case <-ctx.Done():
			return nil
		}
		if !conn.IsConnected() {
			continue
		}
		stop, err := r.consume(ctx)
		if err == nil {
			return stop
		}
		r.follower.call(ctx, func() error { return err })
	}
	return nil
}

func (r *reader) consume(ctx context.Context) (stop func(), err error) {
	conn := r.client.js.Conn()
	reconnects := conn.Stats().Reconnects
	consumer, err := r.createConsumer(ctx)
	if err != nil {
		return nil, err
	}
	healthy, markLost := context.WithCancel(ctx)
	r.lost = healthy.Done()
	running, err := consumer.Consume(
		func(msg jetstream.Msg) {
			r.follower.call(ctx, func() error {
				if healthy.Err() != nil || conn.Stats().Reconnects != reconnects {
					return nil //nolint:nilerr // The next consumer reads it again.
				}
				return r.receive(msg)
			})
		},
		// Missed heartbeats reveal a consumer that was lost with its server.
		jetstream.PullHeartbeat(time.Second),
		jetstream.ConsumeErrHandler(func(_ jetstream.ConsumeContext, err error) {
			markLost()
			// The consumer is locked here, and a handler may be about to wait on it.
			go r.follower.call(ctx, func() error { return err })
		}))
	if err != nil {
		markLost()
		return nil, err
	}
	return func() {
		markLost()
		running.Stop()
	}, nil
}

func (r *reader) createConsumer(ctx context.Context) (consumer jetstream.Consumer, err error) {
	config := jetstream.OrderedConsumerConfig{
		FilterSubjects: []string{r.filter}, DeliverPolicy: jetstream.DeliverLastPerSubjectPolicy, InactiveThreshold: 30 * time.Second,
	}
	r.mu.Lock()
	last := r.progress.resume()
	r.mu.Unlock()
	if !last.IsZero() {
		config.DeliverPolicy, config.OptStartTime = jetstream.DeliverByStartTimePolicy, new(last.Add(-resumeOverlap))
	}
	err = r.client.retry(ctx, func(ctx context.Context) (err error) {
		consumer, err = r.client.js.OrderedConsumer(ctx, subject.OutStream, config)
		return err
	})
	r.mu.Lock()
	defer r.mu.Unlock()
	if err == nil && (last.IsZero() || r.retained > 0) {
		r.retained = consumer.CachedInfo().NumPending
	}
	return consumer, err
}

func (r *reader) receive(msg jetstream.Msg) error {
	meta, err := msg.Metadata()
	if err != nil {
		return err
	}
	r.mu.Lock()
	// Retained messages may expire unread, so the count alone is not enough.
	r.retained = min(r.retained-min(r.retained, 1), meta.NumPending)
	fresh, live := r.progress.advance(msg, meta), r.retained == 0
	r.mu.Unlock()
	if !fresh {
		return nil
	}
	return r.follower.receive(msg, live)
}
