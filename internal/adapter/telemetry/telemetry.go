// Package telemetry gives the services their traces, metrics and logs. None of
// the three may hold a message's body, a coordinate or a secret.
package telemetry

import (
	"cmp"
	"context"
	"io"
	"log/slog"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.opentelemetry.io/otel/trace"
	"go.opentelemetry.io/otel/trace/noop"
)

const (
	scope = "github.com/baton-dispatch/baton"
	// flushTimeout is how long a collector that is down can delay an exit.
	flushTimeout = 2 * time.Second
)

// Config describes the process. The standard OTEL_* variables say the rest.
type Config struct {
	// Service is the service.name unless OTEL_SERVICE_NAME gives one ("baton").
	Service string
	Version string
	// Log receives one JSON object a line. Nil discards them.
	Log   io.Writer
	Level slog.Level
}

// Telemetry bundles a service's logger, tracer and metrics.
type Telemetry struct {
	// Log adds trace_id and span_id when it is given a context with a span.
	Log      *slog.Logger
	Provider trace.TracerProvider
	Tracer   trace.Tracer
	Metrics  *Metrics

	flush func(context.Context) error
}

// New sets telemetry up. It never waits for the trace collector.
func New(ctx context.Context, config Config) (*Telemetry, error) {
	config.Service = cmp.Or(config.Service, "baton")
	t := Discard()
	if config.Log != nil {
		t.Log = newLogger(config.Log, config.Level)
	}
	provider, err := newProvider(ctx, config, t.Log)
	if err != nil {
		return nil, err
	}
	t.Provider, t.Tracer, t.flush = provider, provider.Tracer(scope), provider.Shutdown
	return t, nil
}

// Discard returns telemetry that keeps metrics and drops logs and spans.
func Discard() *Telemetry {
	provider := noop.NewTracerProvider()
	return &Telemetry{
		Log:      slog.New(slog.DiscardHandler),
		Provider: provider,
		Tracer:   provider.Tracer(scope),
		Metrics:  newMetrics(),
		flush:    func(context.Context) error { return nil },
	}
}

// Handler serves the metrics to Prometheus.
func (t *Telemetry) Handler() http.Handler {
	return promhttp.HandlerFor(t.Metrics.registry, promhttp.HandlerOpts{EnableOpenMetrics: true})
}

// Shutdown flushes the remaining spans, even if ctx has ended. If the collector does not
// accept them in time, it logs the loss and returns nil.
func (t *Telemetry) Shutdown(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), flushTimeout)
	defer cancel()
	err := t.flush(ctx)
	if err != nil && ctx.Err() != nil {
		t.Log.WarnContext(ctx, "the last spans were not exported", "error", err)
		return nil
	}
	return err
}
