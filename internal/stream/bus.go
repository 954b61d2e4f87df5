// Package stream is the NATS layer that the services share: the connection, the
// JetStream streams and their provisioning, retries, chunked bodies and dead
// letters. Its subpackages build the event log, the outbox, work messages and
// membership on it.
//
// Only requests that time out are retried here. A worker returns any other error,
// and package membership restarts it from what JetStream holds.
package stream

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
)

// headerReserve is kept free in each message, since headers count as payload.
const headerReserve = 4 << 10

// Bus is a connection to JetStream with handles on Baton's streams. It is safe for
// concurrent use.
type Bus struct {
	JetStream jetstream.JetStream
	Telemetry *telemetry.Telemetry
	// These handles are shared between goroutines. Do not call Info on them, because it
	// writes to the handle.
	// Spare is nil in a store that only format 1 has provisioned.
	Log, Out, State, Spare jetstream.Stream

	// async is for [Bus.PublishAsync].
	async jetstream.JetStream
}

// Open returns the bus of a server whose streams exist: see [Provision].
func Open(ctx context.Context, js jetstream.JetStream, tel *telemetry.Telemetry) (*Bus, error) {
	// Callers bound what they have in flight, so the client need not make them wait.
	async, err := jetstream.New(js.Conn(), jetstream.WithPublishAsyncTimeout(requestTimeout), jetstream.WithPublishAsyncMaxPending(math.MaxInt32))
	if err != nil {
		return nil, err
	}
	b := &Bus{JetStream: js, Telemetry: tel, async: async}
	for name, field := range map[string]*jetstream.Stream{LogStream: &b.Log, OutStream: &b.Out, StateStream: &b.State, SpareStream: &b.Spare} {
		handle, err := js.Stream(ctx, name)
		switch missing := errors.Is(err, jetstream.ErrStreamNotFound); {
		case missing && name == SpareStream:
			continue
		case missing:
			return nil, fmt.Errorf("there is no stream %s: has baton serve run on this server and account?", name)
		case err != nil:
			return nil, fmt.Errorf("open stream %s: %w", name, err)
		}
		if err := checkStreamFormat(handle.CachedInfo().Config); err != nil {
			return nil, err
		}
		*field = handle
	}
	return b, nil
}

// MaxBodyBytes is the largest body that the server takes.
func (b *Bus) MaxBodyBytes() int {
	limit := int(b.JetStream.Conn().MaxPayload())
	return max(limit-headerReserve, limit/2, 1)
}

// CheckReady returns an error unless every stream that a round needs has a leader and
// takes writes.
func (b *Bus) CheckReady(ctx context.Context) error {
	if !b.JetStream.Conn().IsConnected() {
		return errors.New("not connected to NATS")
	}
	for _, name := range []string{LogStream, OutStream, StateStream, SpareStream, DeadLetterStream} {
		handle, err := b.JetStream.Stream(ctx, name)
		if err != nil {
			return fmt.Errorf("stream %s: %w", name, err)
		}
		if cluster := handle.CachedInfo().Cluster; cluster != nil && cluster.Leader == "" {
			return fmt.Errorf("stream %s has no leader", name)
		}
		if err := checkWritable(ctx, handle); err != nil {
			return err
		}
	}
	return nil
}

// ErrWriteFailed means that a stream has had a failed write, as on a full disk. It then refuses
// all writes until its server restarts.
var ErrWriteFailed = errors.New("refuses writes")

// checkWritable purges a subject that has no messages. That writes nothing, and is the only
// request to which a stream replies with its earlier write error. A replicated stream needs no
// check, since a server that cannot write stops leading it.
func checkWritable(ctx context.Context, handle jetstream.Stream) error {
	config := &handle.CachedInfo().Config
	if config.Replicas > 1 {
		return nil
	}
	err := handle.Purge(ctx, jetstream.WithPurgeSubject("baton.probe"))
	if api, ok := errors.AsType[*jetstream.APIError](err); ok && !IsTransient(err) {
		return fmt.Errorf("stream %s %w: %s", config.Name, ErrWriteFailed, api.Description)
	}
	return err
}
