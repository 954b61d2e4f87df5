package client

import (
	"context"
	"encoding/json"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Handlers receive a fleet's outputs, one call at a time. Any may be nil.
//
// Status and Rejection need only an app's permissions. Route and Plan need a
// dispatcher's, and with either set all calls come in the order of publication.
type Handlers struct {
	// Route receives a vehicle's new route. A route with no stops withdraws its work.
	Route func(model.RouteUpdate)
	// Status receives a demand's new status.
	Status func(model.Status)
	// Plan is called when a version is complete, with consistent routes: a demand is
	// on two of them only if it transfers. The handler may keep the map, but the stops
	// in it are shared and must not be changed.
	Plan func(model.PlanUpdate, Routes)
	// Rejection receives the errors of an input, whoever sent it.
	Rejection func(model.Rejection)
	// Error receives errors that do not end Follow, such as a lost connection or a
	// message that cannot be decoded.
	Error func(error)
}

// Follow passes the fleet's outputs to the handlers: first the last message of
// each vehicle and demand, the last plan and the last rejection, then all that
// is published. After a lost connection it resumes where it stopped. A follower
// that falls far behind skips to what the server still retains.
//
// It returns once it is subscribed. Following ends with ctx or with stop. Stop
// waits for a running handler, so a handler must cancel ctx instead.
func (c *Client) Follow(ctx context.Context, handlers Handlers) (stop func(), err error) {
	if c.fleet == "" {
		return nil, errNoFleet
	}
	ctx, cancel := context.WithCancel(ctx)
	f := &follower{handlers: handlers, tracker: planTracker{routes: Routes{}}}
	for _, filter := range c.filters(&handlers) {
		if err := (&reader{client: c, filter: filter, follower: f}).start(ctx); err != nil {
			cancel()
			return nil, fmt.Errorf("follow %s: %w", filter, err)
		}
	}
	return func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		cancel()
	}, nil
}

// filters returns the subjects that the handlers need. Each gets its own consumer,
// because NATS permissions can name a consumer's filter only if it has just one.
func (c *Client) filters(h *Handlers) []string {
	if h.Route != nil || h.Plan != nil {
		return []string{subject.Out(c.fleet)}
	}
	var filters []string
	if h.Status != nil {
		filters = append(filters, subject.Statuses(c.fleet))
	}
	if h.Rejection != nil {
		filters = append(filters, subject.Rejected(c.fleet))
	}
	return filters
}

// follower joins the messages of one or two consumers into one series of calls.
type follower struct {
	mu       sync.Mutex
	handlers Handlers
	tracker  planTracker
}

func (f *follower) call(ctx context.Context, handle func() error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if ctx.Err() != nil {
		return
	}
	if err := handle(); err != nil && f.handlers.Error != nil {
		f.handlers.Error(err)
	}
}

// receive handles a message. live is true if no retained message follows it.
func (f *follower) receive(msg jetstream.Msg, live bool) error {
	name, err := subject.Parse(msg.Subject())
	if err != nil {
		return nil //nolint:nilerr // a later release may add subjects
	}
	switch name.Kind { //nolint:exhaustive // inputs do not come here
	case subject.KindVehicle:
		err = deliver(msg, f.route)
	case subject.KindDemand:
		err = deliver(msg, f.handlers.Status)
	case subject.KindRejected:
		err = deliver(msg, f.handlers.Rejection)
	case subject.KindPlan:
		err = deliver(msg, f.tracker.complete)
	}
	if live && f.handlers.Plan != nil {
		if plan, routes, ok := f.tracker.take(); ok {
			f.handlers.Plan(plan, routes)
		}
	}
	return err
}

func (f *follower) route(update model.RouteUpdate) {
	f.tracker.setRoute(update)
	if f.handlers.Route != nil {
		f.handlers.Route(update)
	}
}

// deliver decodes leniently, so that a later release may add fields.
func deliver[T any](msg jetstream.Msg, handler func(T)) error {
	if handler == nil {
		return nil
	}
	var body T
	if err := json.Unmarshal(msg.Data(), &body); err != nil {
		return fmt.Errorf("read %s: %w", msg.Subject(), err)
	}
	handler(body)
	return nil
}
