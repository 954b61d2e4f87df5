package httpapi

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/auth"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

const (
	// heartbeat is the longest silence on an event stream, so that proxies keep it open.
	heartbeat = 15 * time.Second
	// prefetch is how many outputs the server holds for a stream. The rest wait in JetStream, so
	// a slow reader holds up nobody.
	prefetch   = 32
	maxFilters = 100
)

// events sends outputs as server-sent events. An event's id is its sequence in the store.
func (a *api) events(r *request) error {
	filters, err := r.filters()
	if err != nil {
		return err
	}
	if err := a.streams.take(r); err != nil {
		return err
	}
	defer a.streams.release(r)
	consumer, err := a.newConsumer(r, filters)
	if err != nil {
		return err
	}
	defer a.deleteConsumer(r.Context(), consumer)
	outputs, err := consumer.Messages(jetstream.PullMaxMessages(prefetch))
	if err != nil {
		return err
	}
	defer outputs.Stop()
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	defer context.AfterFunc(a.open, cancel)()

	r.w.Header().Set("Content-Type", "text/event-stream")
	r.w.Header().Set("X-Accel-Buffering", "no") // Stops nginx from buffering events.
	for event := comment; event != "" && a.stillAdmitted(r) && r.send(event); {
		event = nextEvent(ctx, outputs)
	}
	return nil
}

// comment is an event that clients ignore.
const comment = ":\n\n"

// nextEvent returns the next output, a comment if none comes in time, or "" at the stream's end.
func nextEvent(ctx context.Context, outputs jetstream.MessagesContext) string {
	waiting, cancel := context.WithTimeout(ctx, heartbeat)
	defer cancel()
	msg, err := outputs.Next(jetstream.NextContext(waiting))
	if errors.Is(err, context.DeadlineExceeded) {
		return comment
	} else if err != nil {
		return "" // The client resumes from its last event.
	}
	name, nameErr := subject.Parse(msg.Subject())
	metadata, err := msg.Metadata()
	if err != nil || nameErr != nil {
		return comment
	}
	return fmt.Sprintf("id: %d\nevent: %s\ndata: %s\n\n", metadata.Sequence.Stream, name.Kind, msg.Data())
}

func (r *request) send(event string) bool {
	extendWriteDeadline(r.w)
	_, err := r.w.Write([]byte(event))
	return err == nil && http.NewResponseController(r.w).Flush() == nil
}

// stillAdmitted reports whether a request's token has kept its grant.
func (a *api) stillAdmitted(r *request) bool {
	grant, err := a.Guard.Identify(r.Request)
	return err == nil && grant == r.grant
}

// filters returns the subjects that a request asks for, or else all that its role may read.
func (r *request) filters() (filters []string, err error) {
	query, role := r.URL.Query(), r.grant.Role
	demands, vehicles := query["demand"], query["vehicle"]
	switch {
	case len(demands) > 0 && role == auth.Driver, len(vehicles) > 0 && role == auth.App:
		return nil, refusal(http.StatusForbidden, "the role %s may not follow those outputs", role)
	case len(demands)+len(vehicles) > maxFilters:
		return nil, refusal(http.StatusBadRequest, "%v", stream.OverLimit("the demands and vehicles of one stream", maxFilters))
	case len(demands)+len(vehicles) > 0:
	case role == auth.Driver:
		vehicles = []string{r.grant.Vehicle}
	case role == auth.App:
		return []string{subject.Statuses(r.fleet), subject.Rejected(r.fleet)}, nil
	default:
		return []string{subject.Out(r.fleet)}, nil
	}
	for _, id := range demands {
		filters, err = append(filters, subject.Demand(r.fleet, id)), errors.Join(err, checkID("demand", id))
	}
	for _, id := range vehicles {
		filters, err = append(filters, subject.Vehicle(r.fleet, id)), errors.Join(err, r.checkVehicle("vehicle", id))
	}
	return slices.Compact(slices.Sorted(slices.Values(filters))), err
}

// newConsumer starts after the request's Last-Event-ID, or else with the latest of each subject.
func (a *api) newConsumer(r *request, filters []string) (jetstream.Consumer, error) {
	ctx, cancel := context.WithTimeout(r.Context(), ioTimeout)
	defer cancel()
	config := jetstream.OrderedConsumerConfig{
		FilterSubjects: filters, DeliverPolicy: jetstream.DeliverLastPerSubjectPolicy, InactiveThreshold: 2 * ioTimeout, MaxResetAttempts: 1,
	}
	if text := r.Header.Get("Last-Event-ID"); text != "" {
		last, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			return nil, invalid("Last-Event-ID", "must be the id of an event")
		}
		info, err := a.Bus.Info(ctx, subject.OutStream)
		if err != nil {
			return nil, err
		}
		if last <= info.State.LastSeq { // A later id is from a store that has since been replaced.
			config.DeliverPolicy, config.OptStartSeq = jetstream.DeliverByStartSequencePolicy, last+1
		}
	}
	return a.Bus.JetStream.OrderedConsumer(ctx, subject.OutStream, config)
}

// deleteConsumer keeps the consumers within the limit on streams, however fast clients reconnect.
func (a *api) deleteConsumer(ctx context.Context, consumer jetstream.Consumer) {
	ctx, cancel := stream.RequestContext(ctx)
	defer cancel()
	if info := consumer.CachedInfo(); info != nil {
		_ = a.Bus.Out.DeleteConsumer(ctx, info.Name) // It also expires by itself.
	}
}
