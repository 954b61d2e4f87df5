package telemetry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/go-logr/logr"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"golang.org/x/time/rate"
)

// newProvider makes spans even when none is exported, so that logs and messages
// still carry trace ids. Its queue drops spans when full and never blocks.
func newProvider(ctx context.Context, config Config, log *slog.Logger) (*sdktrace.TracerProvider, error) {
	routeSDKErrors(log)
	res, err := resource.New(ctx,
		resource.WithAttributes(attribute.String("service.name", config.Service), attribute.String("service.version", config.Version)),
		resource.WithHost(), resource.WithProcessPID(), resource.WithTelemetrySDK(), resource.WithFromEnv())
	if err != nil {
		return nil, fmt.Errorf("OTEL_RESOURCE_ATTRIBUTES: %w", err)
	}
	options := []sdktrace.TracerProviderOption{sdktrace.WithResource(res)}
	exporter, err := newExporter(ctx)
	if err == nil {
		options = append(options, sdktrace.WithBatcher(exporter))
	} else if !errors.Is(err, errNoExport) {
		return nil, err
	}
	return sdktrace.NewTracerProvider(options...), nil
}

var errNoExport = errors.New("no export of traces was asked for")

// newExporter reads the variables that the Go SDK leaves to its user. Export is
// off until an endpoint or an exporter is named.
func newExporter(ctx context.Context) (sdktrace.SpanExporter, error) {
	name := os.Getenv("OTEL_TRACES_EXPORTER")
	switch {
	case strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true"), name == "none", name == "" && otlpSetting("ENDPOINT") == "":
		return nil, errNoExport
	case name != "" && name != "otlp":
		return nil, fmt.Errorf("OTEL_TRACES_EXPORTER is %q: use otlp or none", name)
	}
	switch protocol := otlpSetting("PROTOCOL"); protocol {
	case "", "http/protobuf":
		return otlptracehttp.New(ctx)
	case "grpc":
		return otlptracegrpc.New(ctx)
	default:
		return nil, fmt.Errorf("OTEL_EXPORTER_OTLP_PROTOCOL is %q: use http/protobuf or grpc", protocol)
	}
}

func otlpSetting(name string) string {
	return cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_"+name), os.Getenv("OTEL_EXPORTER_OTLP_"+name))
}

// routeSDKErrors sends the SDK's errors to the log. Failed exports are logged at most once a
// minute.
func routeSDKErrors(log *slog.Logger) {
	throttle := &rate.Sometimes{Interval: time.Minute}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) {
		throttle.Do(func() { log.Warn("spans were not exported", "error", err) })
	}))
	otel.SetLogger(logr.New(settingsSink{log}))
}

// settingsSink logs the SDK's reports of malformed variables without their details, which can
// quote secrets such as the token in OTEL_EXPORTER_OTLP_HEADERS.
type settingsSink struct{ log *slog.Logger }

func (s settingsSink) Error(_ error, step string, _ ...any) {
	s.log.Warn("an OTEL_* variable is malformed and ignored", "step", step)
}
func (settingsSink) Init(logr.RuntimeInfo)            {}
func (settingsSink) Enabled(int) bool                 { return false }
func (settingsSink) Info(int, string, ...any)         {}
func (s settingsSink) WithValues(...any) logr.LogSink { return s }
func (s settingsSink) WithName(string) logr.LogSink   { return s }
