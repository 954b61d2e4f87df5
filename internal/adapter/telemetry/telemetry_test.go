package telemetry

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/frontcache"
	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	traceID     = "0af7651916cd43dd8448eb211c80319c"
	traceparent = "00-" + traceID + "-b7ad6b7169203331-01"
)

// configure sets OTEL_* variables, and clears those that could name a collector.
func configure(t *testing.T, settings map[string]string) {
	t.Helper()
	for _, name := range []string{"TRACES_EXPORTER", "EXPORTER_OTLP_ENDPOINT", "EXPORTER_OTLP_TRACES_ENDPOINT"} {
		t.Setenv("OTEL_"+name, "")
	}
	for name, value := range settings {
		t.Setenv("OTEL_"+name, value)
	}
}

func open(t *testing.T, settings map[string]string) (*Telemetry, *strings.Builder) {
	t.Helper()
	configure(t, settings)
	log := new(strings.Builder)
	tel, err := New(t.Context(), Config{Log: log})
	testenv.Must(t, err)
	return tel, log
}

func TestTraceHeaderIsReadInAnyCaseAndWrittenInLower(t *testing.T) {
	for _, name := range []string{"traceparent", "Traceparent", "TRACEPARENT"} {
		header := nats.Header{name: {traceparent}}
		Inject(Extract(t.Context(), header), header)
		if len(header) != 1 || header.Get("traceparent") != traceparent {
			t.Errorf("%s became %v", name, header)
		}
	}
	for _, header := range []nats.Header{nil, {"traceparent": {}}, {"traceparent": {"nonsense"}}} {
		if trace.SpanContextFromContext(Extract(t.Context(), header)).IsValid() {
			t.Errorf("%v names a trace", header)
		}
	}
}

func TestLogLineHasTheTraceAndNoSecret(t *testing.T) {
	tel, log := open(t, nil)
	ctx := Extract(t.Context(), nats.Header{"traceparent": {traceparent}})
	tel.Log.With("server", "nats://hunter2@127.0.0.1:4222").WarnContext(ctx, "it failed",
		"error", errors.New(`Get "http://127.0.0.1/table/v1/car/6.8451,47.6423;-0.1276,51.5072?key=hunter2": refused`),
		"url", &url.URL{Scheme: "redis", User: url.UserPassword("u", "hunter2"), Host: "127.0.0.1"})
	var line map[string]any
	testenv.Must(t, json.Unmarshal([]byte(log.String()), &line))
	if line["trace_id"] != traceID || line["msg"] != "it failed" {
		t.Errorf("the line is %s", log)
	}
	for _, secret := range []string{"hunter2", "47.6423", "0.1276"} {
		if strings.Contains(log.String(), secret) {
			t.Errorf("%s is in %s", secret, log)
		}
	}
}

func TestRedact(t *testing.T) {
	for given, want := range map[string]string{
		"nats://a:4222":                      "nats://a:4222",
		"nats://token@a:4222":                "nats://xxxxx@a:4222",
		"u:p@a:4222":                         "xxxxx@a:4222",
		"redis://u:p@ss/w,rd@a/0?password=p": "redis://xxxxx@a/0?xxxxx",
		"nats://u:p@a, tls://u:p@b":          "nats://xxxxx@a,tls://xxxxx@b",
	} {
		if got := Redact(given); got != want {
			t.Errorf("Redact(%q) = %q, want %q", given, got, want)
		}
	}
}

func TestSpansReachTheCollector(t *testing.T) {
	for _, protocol := range []string{"http/protobuf", "grpc"} {
		t.Run(protocol, func(t *testing.T) {
			collector := testenv.Collector(t)
			tel, _ := open(t, map[string]string{
				"EXPORTER_OTLP_ENDPOINT": collector.URL(), "EXPORTER_OTLP_PROTOCOL": protocol,
				"SERVICE_NAME": "planner", "BSP_SCHEDULE_DELAY": "10",
			})
			ctx := Extract(t.Context(), nats.Header{"traceparent": {traceparent}})
			tel.RecordQueueWait(ctx, "city", time.Now().Add(-time.Hour))
			testenv.Eventually(t, "the span", func() bool { return len(collector.Spans()) > 0 })
			testenv.Must(t, tel.Shutdown(t.Context()))
			span := collector.Spans()[0]
			if span.Trace != traceID || span.Name != PhaseQueue || span.Service != "planner" || span.End.Sub(span.Start) < time.Hour {
				t.Errorf("the collector has %+v", span)
			}
		})
	}
}

func TestAbsentCollectorIsOnlyLogged(t *testing.T) {
	tel, log := open(t, map[string]string{"EXPORTER_OTLP_ENDPOINT": "http://" + testenv.FreeAddr(t)})
	tel.RecordQueueWait(t.Context(), "city", time.Now())
	testenv.Must(t, tel.Shutdown(t.Context()))
	if !strings.Contains(log.String(), "not exported") {
		t.Errorf("the log is %q", log)
	}
}

func TestBadSettingIsNamed(t *testing.T) {
	for name, value := range map[string]string{"TRACES_EXPORTER": "zipkin", "EXPORTER_OTLP_PROTOCOL": "http/json", "RESOURCE_ATTRIBUTES": "x"} {
		t.Run(name, func(t *testing.T) {
			configure(t, map[string]string{"EXPORTER_OTLP_ENDPOINT": "http://" + testenv.FreeAddr(t), name: value})
			if _, err := New(t.Context(), Config{}); err == nil || !strings.Contains(err.Error(), name) {
				t.Errorf("New = %v", err)
			}
		})
	}
}

func TestMalformedHeaderSettingIsNotQuoted(t *testing.T) {
	tel, log := open(t, map[string]string{"EXPORTER_OTLP_ENDPOINT": "http://" + testenv.FreeAddr(t), "EXPORTER_OTLP_HEADERS": "Bearer hunter2"})
	testenv.Must(t, tel.Shutdown(t.Context()))
	if !strings.Contains(log.String(), "malformed") || strings.Contains(log.String(), "hunter2") {
		t.Errorf("the log is %q", log)
	}
}

func TestForgetDeletesAFleetsGauges(t *testing.T) {
	tel := Discard()
	for _, fleet := range []string{"stays", "moves\xff"} {
		tel.Metrics.Plan(fleet, &model.PlanUpdate{Version: 7, Objectives: model.Objectives{Cost: 1200}, RepositionedM: 450}, 3)
		tel.Metrics.SolverPanic(fleet)
	}
	tel.Metrics.DeleteFleet("moves\xff")
	page := httptest.NewRecorder()
	tel.Handler().ServeHTTP(page, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", nil))
	for name, want := range map[string]float64{
		"baton_plan_version": 7, "baton_unassigned_demands": 3, "baton_plan_objective": 1200, "baton_solver_panics_total": 2,
		"baton_repositioned_meters": 450,
	} {
		if got := chaos.SumMetric(page.Body.String(), name); got != want {
			t.Errorf("%s = %g, want %g", name, got, want)
		}
	}
}

func TestWarmResult(t *testing.T) {
	for want, err := range map[string]error{
		"miss": nil, "corrupt": fmt.Errorf("%w: cut short", frontcache.ErrCorrupt), "newer": frontcache.ErrNewer, "unavailable": frontcache.ErrUnavailable,
	} {
		if got := WarmResult(nil, err); got != want {
			t.Errorf("WarmResult(nil, %v) = %s, want %s", err, got, want)
		}
	}
	if got := WarmResult([]model.Outline{{}}, nil); got != "hit" {
		t.Errorf("a front is a %s", got)
	}
}
