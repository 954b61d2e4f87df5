package frontcache

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/extra/redisotel/v9"
	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	defaultTimeout = 150 * time.Millisecond
	probeInterval  = time.Second
)

// storeScript sets a key unless it holds a newer format, whose version it then
// returns. As one script, it cannot race with a newer release's write.
const storeScript = `
local head = redis.call('TYPE', KEYS[1]).ok == 'string' and redis.call('GETRANGE', KEYS[1], 0, 31) or ''
local version = tonumber(string.match(head, '^baton%-front/(%d+)\n') or '0')
if version > tonumber(ARGV[2]) and version < 2^32 then return version end
redis.call('SET', KEYS[1], ARGV[1], 'EX', ARGV[3])
return 0`

// Key is the Redis key of a fleet's front.
func Key(fleet string) string { return "baton:front:" + fleet }

// Redis is a Cache that replicas share. It has a circuit breaker: after a timeout or a failed
// connection, calls fail immediately until a background probe succeeds.
type Redis struct {
	client  redis.UniversalClient
	timeout time.Duration
	outage  atomic.Pointer[error] // the error that opened the breaker; nil while Redis answers
	closed  chan struct{}
}

// Option adjusts NewRedis.
type Option func(*redisConfig)

type redisConfig struct {
	tls     *tls.Config
	tracing []redisotel.TracingOption
}

// WithTLS connects with the given TLS settings, unless they are nil.
func WithTLS(config *tls.Config) Option { return func(c *redisConfig) { c.tls = config } }

// WithTracing sends a span for each command to provider, not to the global one.
func WithTracing(provider trace.TracerProvider) Option {
	return func(c *redisConfig) { c.tracing = append(c.tracing, redisotel.WithTracerProvider(provider)) }
}

// silenceClient stops go-redis from writing plain text among the JSON logs. The same failures
// reach the caller as errors.
var silenceClient = sync.OnceFunc(logging.Disable)

// NewRedis returns a cache at a redis:// or rediss:// URL, which may hold a user
// and password. Its read_timeout parameter bounds each call (150ms). The server
// need not be up. A scheme that ends in +sentinel or +cluster reaches such a deployment.
func NewRedis(address string, options ...Option) (*Redis, error) {
	config := redisConfig{tracing: []redisotel.TracingOption{
		redisotel.WithDBStatement(false), redisotel.WithCallerEnabled(false),
	}}
	for _, option := range options {
		option(&config)
	}
	silenceClient()
	client, timeout, err := newClient(address, config.tls)
	if err != nil {
		return nil, err
	}
	r := &Redis{client: client, timeout: timeout, closed: make(chan struct{})}
	if err := redisotel.InstrumentTracing(r.client, config.tracing...); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// Load implements [Cache].
func (r *Redis) Load(ctx context.Context, fleet string) ([]model.Outline, error) {
	var entry []byte
	err := r.call(ctx, func(ctx context.Context) (err error) {
		entry, err = r.client.Get(ctx, Key(fleet)).Bytes()
		return err
	})
	switch {
	case errors.Is(err, redis.Nil):
		return nil, nil
	case redis.HasErrorPrefix(err, "WRONGTYPE"):
		return nil, fmt.Errorf("%w: its key is not a string", ErrCorrupt)
	case err != nil:
		return nil, unavailable(err)
	}
	return decode(entry)
}

// Store implements [Cache].
func (r *Redis) Store(ctx context.Context, fleet string, front []model.Outline) error {
	entry, err := encode(front)
	if err != nil {
		return err
	}
	var found uint64
	err = r.call(ctx, func(ctx context.Context) (err error) {
		found, err = r.client.Eval(ctx, storeScript, []string{Key(fleet)}, entry, formatVersion, int(Expiry.Seconds())).Uint64()
		return err
	})
	switch {
	case err != nil:
		return unavailable(err)
	case found != 0:
		return newerFormatError(found)
	}
	return nil
}

// unavailable adds the remedy to the errors that mean the URL has the wrong scheme.
func unavailable(err error) error {
	switch {
	case redis.HasErrorPrefix(err, "MOVED"), redis.HasErrorPrefix(err, "ASK"):
		return fmt.Errorf("%w: the server is part of a Redis Cluster; use a redis+cluster:// URL", ErrUnavailable)
	case redis.HasErrorPrefix(err, "unknown command"): // Its text quotes the front.
		return fmt.Errorf("%w: the server lacks GET or EVAL; if it is a Redis Sentinel, use a redis+sentinel:// URL", ErrUnavailable)
	}
	return fmt.Errorf("%w: %w", ErrUnavailable, err)
}

// call runs a command within the timeout, or not at all during an outage.
func (r *Redis) call(ctx context.Context, command func(context.Context) error) error {
	if cause := r.outage.Load(); cause != nil {
		return *cause
	}
	deadline := time.Now().Add(r.timeout)
	limited, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	err := command(limited)
	if err == nil || errors.As(err, new(redis.Error)) {
		return err // Redis answered, possibly with an error reply
	}
	if effective, _ := limited.Deadline(); ctx.Err() != nil || effective.Before(deadline) && !time.Now().Before(effective) {
		return err // the caller gave up first
	}
	if r.outage.CompareAndSwap(nil, &err) {
		go r.probe(context.WithoutCancel(ctx))
	}
	return err
}

// probe ends the outage once Redis answers. Only the per-read timeout limits it, so a slow
// handshake completes here instead of delaying a round.
func (r *Redis) probe(ctx context.Context) {
	ctx = trace.ContextWithSpanContext(ctx, trace.SpanContextFromContext(ctx).WithTraceFlags(0)) // unsampled
	for {
		select {
		case <-r.closed:
			return
		case <-time.After(probeInterval):
		}
		if err := r.client.Ping(ctx).Err(); err == nil || errors.As(err, new(redis.Error)) {
			r.outage.Store(nil)
			return
		}
	}
}

// Close implements [Cache].
func (r *Redis) Close() error {
	if err := r.client.Close(); err != nil {
		return err
	}
	close(r.closed)
	return nil
}
