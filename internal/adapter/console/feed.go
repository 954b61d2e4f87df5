package console

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream/subject"
)

const (
	frameInterval = 500 * time.Millisecond
	// A snapshot is read every sceneInterval, or less often if it would take more
	// than one part in sceneRest of the time.
	sceneInterval = time.Second
	sceneRest     = 30
	// consumerLinger is how long NATS keeps the consumer of a page that has closed.
	consumerLinger = 10 * time.Second
)

// serveFeed sends a fleet's frames as server-sent events until the page closes.
func (c *console) serveFeed(w http.ResponseWriter, r *http.Request) {
	fleet := r.FormValue("fleet")
	if !nameable(fleet) {
		http.Error(w, "fleet: want a fleet's id", http.StatusBadRequest)
		return
	}
	select {
	case c.viewers <- struct{}{}:
		defer func() { <-c.viewers }()
	default:
		http.Error(w, fmt.Sprintf("this console has its limit of %d open pages", maxViewers), http.StatusTooManyRequests)
		return
	}

	news := newDigest()
	outputs, err := c.follow(r.Context(), fleet, news)
	if err != nil {
		c.unavailable(w, r, err)
		return
	}
	defer outputs.Stop()

	var scenes sync.WaitGroup
	defer scenes.Wait()
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	scenes.Go(func() { c.readScenes(ctx, fleet, news) })

	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // Or nginx would hold frames back.
	frames := time.NewTicker(frameInterval)
	defer frames.Stop()
	// Without NATS the feed ends, so that the page stops saying that it is live.
	for c.JetStream.Conn().IsConnected() && send(w, news.take()) == nil {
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

// follow adds the fleet's retained outputs to news, and then each new one.
func (c *console) follow(ctx context.Context, fleet string, news *digest) (jetstream.ConsumeContext, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	consumer, err := c.JetStream.OrderedConsumer(ctx, subject.OutStream, jetstream.OrderedConsumerConfig{
		FilterSubjects:    []string{subject.Out(fleet)},
		DeliverPolicy:     jetstream.DeliverLastPerSubjectPolicy,
		InactiveThreshold: consumerLinger,
		MaxResetAttempts:  1, // The page reconnects by itself.
	})
	if err != nil {
		return nil, fmt.Errorf("follow a fleet: %w", err)
	}
	return consumer.Consume(func(message jetstream.Msg) {
		if name, err := subject.Parse(message.Subject()); err == nil {
			news.add(name, message.Data())
		}
	})
}

func (c *console) readScenes(ctx context.Context, fleet string, news *digest) {
	for {
		began := time.Now()
		attempt, cancel := context.WithTimeout(ctx, patience)
		problem, err := c.Snapshot(attempt, fleet)
		cancel()
		if err != nil {
			c.Log.DebugContext(ctx, "the console has no snapshot", "fleet", fleet, "error", err)
		} else {
			news.setScene(newScene(problem))
		}
		select {
		case <-time.After(min(max(sceneInterval, sceneRest*time.Since(began)), time.Minute)):
		case <-ctx.Done():
			return
		}
	}
}

// send writes one event. An empty frame is sent too, as a sign of life.
func send(w http.ResponseWriter, f frame) error {
	body, err := json.Marshal(f)
	if err != nil {
		return err
	}
	control := http.NewResponseController(w)
	_ = control.SetWriteDeadline(time.Now().Add(patience)) // A writer with no deadlines still works.
	if _, err := fmt.Fprintf(w, "data: %s\n\n", body); err != nil {
		return err
	}
	return control.Flush()
}
