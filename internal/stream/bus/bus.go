// Package bus is how the services use NATS: each fleet's log and checkpoints,
// the outputs, the parcels that pass between services, and the roster by which
// replicas share the fleets.
//
// Only a request that times out is repeated here. A worker that meets any other
// error returns it, and the roster starts it again from what JetStream holds.
package bus

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/fleet"
)

const (
	// format is the version of all that this package stores and sends.
	format       = 1
	formatHeader = "Baton-Format"
	// patience is the wait for one answer, which is lost when a server fails.
	patience = 3 * time.Second
	// mostOpening bounds the readers of logs that are being opened at once, so that
	// many fleets arriving together do not make one another time out.
	mostOpening = 8
	// headerRoom is kept free in each message, since headers count as payload.
	headerRoom = 4 << 10
)

// Bus is safe for concurrent use.
type Bus struct {
	js  jetstream.JetStream
	tel *telemetry.Telemetry
	// These handles are shared, so Info, which writes to its handle, is not for them.
	log, out, state, work jetstream.Stream
	// poison holds the sequences of the entries that made a fleet's state panic.
	poison  sync.Map
	opening chan struct{}
}

// Open returns the bus of a server whose streams exist: see [Provision].
func Open(ctx context.Context, js jetstream.JetStream, tel *telemetry.Telemetry) (*Bus, error) {
	b := &Bus{js: js, tel: tel, opening: make(chan struct{}, mostOpening)}
	for name, handle := range map[string]*jetstream.Stream{logStream: &b.log, outStream: &b.out, stateStream: &b.state, workStream: &b.work} {
		stream, err := js.Stream(ctx, name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			return nil, fmt.Errorf("there is no stream %s: has baton serve run on this server and account?", name)
		} else if err != nil {
			return nil, fmt.Errorf("open stream %s: %w", name, err)
		}
		if err := checkStream(stream.CachedInfo().Config); err != nil {
			return nil, err
		}
		*handle = stream
	}
	return b, nil
}

// room is the largest body that the server takes.
func (b *Bus) room() int {
	limit := int(b.js.Conn().MaxPayload())
	return max(limit-headerRoom, limit/2, 1)
}

// request bounds one exchange with the server. It outlives ctx, so that a worker
// that is told to stop completes the step it is on.
func request(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), patience)
}

// insist repeats a request that times out, and gives it longer. Under overload
// that costs far less than starting the worker again.
func insist[T any](ctx context.Context, ask func(context.Context) (T, error)) (answer T, err error) {
	for _, limit := range [...]time.Duration{patience, patience, 2 * patience, 4 * patience} {
		asking, cancel := context.WithTimeout(context.WithoutCancel(ctx), limit)
		answer, err = ask(asking)
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) || ctx.Err() != nil {
			break
		}
	}
	return answer, err
}

// publish stores a message and returns its sequence. It may store it twice.
func (b *Bus) publish(ctx context.Context, subject string, header nats.Header, body []byte, opts ...jetstream.PublishOpt) (uint64, error) {
	msg := &nats.Msg{Subject: subject, Header: nats.Header{formatHeader: {strconv.Itoa(format)}}, Data: body}
	maps.Copy(msg.Header, header)
	ack, err := insist(ctx, func(ctx context.Context) (*jetstream.PubAck, error) { return b.js.PublishMsg(ctx, msg, opts...) })
	if err != nil {
		return 0, fmt.Errorf("publish on %s: %w", subject, err)
	}
	return ack.Sequence, nil
}

// last returns the last message that a filter matches. If there is none, it
// returns an empty message, whose sequence is 0.
func last(ctx context.Context, stream jetstream.Stream, filter string) (*jetstream.RawStreamMsg, error) {
	msg, err := insist(ctx, func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
		return stream.GetLastMsgForSubject(ctx, filter)
	})
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return &jetstream.RawStreamMsg{}, nil
	} else if err != nil {
		return nil, fmt.Errorf("read the last of %s: %w", filter, err)
	}
	return msg, nil
}

// purge removes what a filter matches below a sequence.
func purge(ctx context.Context, stream jetstream.Stream, filter string, below uint64) error {
	if below <= 1 { // To the server, 0 means everything.
		return nil
	}
	_, err := insist(ctx, func(ctx context.Context) (any, error) {
		return nil, stream.Purge(ctx, jetstream.WithPurgeSubject(filter), jetstream.WithPurgeSequence(below))
	})
	if err != nil {
		return fmt.Errorf("purge %s: %w", filter, err)
	}
	return nil
}

// number reads a header that holds one. It is 0 when absent.
func number(header nats.Header, name string) uint64 {
	n, _ := strconv.ParseUint(header.Get(name), 10, 64)
	return n
}

func setNumber(header nats.Header, name string, n uint64) {
	header.Set(name, strconv.FormatUint(n, 10))
}

func checkFormat(what string, found uint64) error {
	if found > format {
		return fmt.Errorf("%s has format %d, not %d: %w", what, found, format, fleet.ErrNewerFormat)
	}
	return nil
}

// The server's error codes that the client has no name for.
const (
	codeNoPeers                 jetstream.ErrorCode = 10005
	codeClusterUnavailable      jetstream.ErrorCode = 10008
	codeStreamOffline           jetstream.ErrorCode = 10118
	codeStoreFailed             jetstream.ErrorCode = 10077
	codeWrongReplicatedSequence jetstream.ErrorCode = 10164
)

func hasCode(err error, code jetstream.ErrorCode) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && api.ErrorCode == code
}

// overtaken reports whether a publish failed because another came first.
func overtaken(err error) bool {
	return hasCode(err, jetstream.JSErrCodeStreamWrongLastSequence) || hasCode(err, codeWrongReplicatedSequence)
}
