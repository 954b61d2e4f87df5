package console

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream/subject"
)

const (
	frameInterval = 500 * time.Millisecond
	// The pause between two snapshot reads is viewInterval or, if that is longer,
	// viewBackoffFactor times the duration of the last read.
	viewInterval      = time.Second
	viewBackoffFactor = 30
	// consumerInactiveThreshold is how long NATS keeps the consumer of a page that has closed.
	consumerInactiveThreshold = 10 * time.Second
)

// serveFeed sends a fleet's frames as server-sent events until the page closes.
func (c *console) serveFeed(w http.ResponseWriter, r *http.Request) {
	fleet, ok := fleetOf(w, r)
	if !ok {
		return
	}
	select {
	case c.viewers <- struct{}{}:
		defer func() { <-c.viewers }()
	default:
		http.Error(w, fmt.Sprintf("this console has its limit of %d open pages", maxViewers), http.StatusTooManyRequests)
		return
	}

	buffer := newFrameBuffer()
	outputs, err := c.follow(r.Context(), fleet, buffer)
	if err != nil {
		c.unavailable(w, r, err)
		return
	}
	defer outputs.Stop()

	var polling sync.WaitGroup
	defer polling.Wait()
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	polling.Go(func() { c.pollSnapshots(ctx, fleet, buffer) })

	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // Stops nginx from buffering frames.
	frames := time.NewTicker(frameInterval)
	defer frames.Stop()
	// End the feed when NATS is disconnected, so that the page stops showing "Live".
	for c.JetStream.Conn().IsConnected() {
		next := buffer.flush()
		next.Stall = cmp.Or(c.absence(), next.Stall)
		if send(w, next) != nil {
			return
		}
		select {
		case <-frames.C:
		case <-outputs.Closed():
			return
		case <-ctx.Done():
			return
		case <-c.closed:
			return
		}
	}
}

// follow adds the fleet's retained outputs to buffer, and then each new output.
func (c *console) follow(ctx context.Context, fleet string, buffer *frameBuffer) (jetstream.ConsumeContext, error) {
	ctx, cancel := context.WithTimeout(ctx, ioTimeout)
	defer cancel()
	outputs, err := c.JetStream.Stream(ctx, subject.OutStream)
	if err != nil {
		return nil, fmt.Errorf("follow a fleet: %w", err)
	}
	if err := readRejections(ctx, outputs, fleet, buffer); err != nil {
		return nil, err
	}
	consumer, err := outputs.OrderedConsumer(ctx, jetstream.OrderedConsumerConfig{
		FilterSubjects:    []string{subject.Out(fleet)},
		DeliverPolicy:     jetstream.DeliverLastPerSubjectPolicy,
		InactiveThreshold: consumerInactiveThreshold,
		MaxResetAttempts:  1, // The page reconnects by itself.
	})
	if err != nil {
		return nil, fmt.Errorf("follow a fleet: %w", err)
	}
	return consumer.Consume(func(message jetstream.Msg) {
		name, err := subject.Parse(message.Subject())
		if err != nil {
			return
		}
		if stored, err := message.Metadata(); err == nil {
			buffer.add(name, message.Data(), receipt{stored.Sequence.Stream, stored.Timestamp})
		}
	})
}

// readRejections adds the retained rejections to buffer. They share a subject, of which the
// consumer gets only the last message.
func readRejections(ctx context.Context, outputs jetstream.Stream, fleet string, buffer *frameBuffer) error {
	next := uint64(1)
	for range maxListed {
		message, err := outputs.GetMsg(ctx, next, jetstream.WithGetMsgSubject(subject.Rejected(fleet)))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			break
		} else if err != nil {
			return fmt.Errorf("read the rejections: %w", err)
		}
		buffer.add(subject.Name{Kind: subject.KindRejected}, message.Data, receipt{message.Sequence, message.Time})
		next = message.Sequence + 1
	}
	return nil
}

func (c *console) pollSnapshots(ctx context.Context, fleet string, buffer *frameBuffer) {
	for {
		began := time.Now()
		attempt, cancel := context.WithTimeout(ctx, ioTimeout)
		snapshot, err := c.Snapshot(attempt, fleet)
		cancel()
		buffer.setStall(describeStall(snapshot, err))
		if err != nil {
			c.Log.DebugContext(ctx, "the console has no snapshot", "fleet", fleet, "error", err)
		} else {
			buffer.setView(newFleetView(snapshot.Problem))
		}
		select {
		case <-time.After(min(max(viewInterval, viewBackoffFactor*time.Since(began)), time.Minute)):
		case <-ctx.Done():
			return
		}
	}
}

// send writes one event. An empty frame serves as a heartbeat.
func send(w http.ResponseWriter, f frame) error {
	body, err := json.Marshal(f)
	if err != nil {
		return err
	}
	control := http.NewResponseController(w)
	_ = control.SetWriteDeadline(time.Now().Add(ioTimeout)) // A writer with no deadlines still works.
	if _, err := fmt.Fprintf(w, "data: %s\n\n", body); err != nil {
		return err
	}
	return control.Flush()
}
