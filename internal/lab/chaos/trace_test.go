//go:build unix

package chaos_test

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/internal/adapter/osrm/osrmtest"
	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/sim/city"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// traced runs the three services as processes, with every component that adds spans to a
// trace.
type traced struct {
	*app
	conn      *nats.Conn
	collector *chaos.Collector
	services  map[string]*chaos.Service
}

func startTraced(t *testing.T) *traced {
	t.Helper()
	url, redis, roads := testenv.NATS(t), testenv.Redis(t), osrmtest.Start(t)
	d := &traced{conn: testenv.Connect(t, url), collector: testenv.Collector(t), services: map[string]*chaos.Service{}}
	for name, protocol := range map[string]string{"ingest": "http/protobuf", "optimizer": "grpc", "publisher": "http/protobuf"} {
		d.services[name] = testenv.ServeEnv(t, []string{
			"OTEL_EXPORTER_OTLP_ENDPOINT=" + d.collector.URL(), "OTEL_EXPORTER_OTLP_PROTOCOL=" + protocol,
			"OTEL_SERVICE_NAME=" + name, "OTEL_BSP_SCHEDULE_DELAY=50",
		}, "--only", name, "--nats", url, "--redis", redis, "--osrm", roads.URL, "--log-level", "debug", "--budget", "60ms")
	}
	d.app = newApp(t, d.conn, "city")
	town := city.New(city.Options{})
	setup := town.Setup()
	setup.Travel = &model.Travel{Model: model.OSRM}
	testenv.Must(t, d.Setup(t.Context(), setup))
	testenv.Must(t, d.Submit(t.Context(), town.Demands(time.Now().Add(10*time.Minute), 15*time.Minute)...))
	d.book(t.Context(), t, "untraced")
	return d
}

// appSpan stands for the span that an app has open while it publishes.
func appSpan(t *testing.T) (context.Context, trace.SpanContext) {
	t.Helper()
	config := trace.SpanContextConfig{TraceFlags: trace.FlagsSampled}
	_, _ = rand.Read(config.TraceID[:])
	_, _ = rand.Read(config.SpanID[:])
	span := trace.NewSpanContext(config)
	return trace.ContextWithSpanContext(t.Context(), span), span
}

// under returns the spans that descend from one, by "service/name".
func (d *traced) under(root trace.SpanContext) map[string]chaos.Span {
	found, spans := map[string]chaos.Span{}, d.collector.Spans()
	for parents := []string{root.SpanID().String()}; len(parents) > 0; parents = parents[1:] {
		for _, span := range spans {
			if span.Parent == parents[0] && span.Trace == root.TraceID().String() {
				found[span.Service+"/"+span.Name], parents = span, append(parents, span.ID)
			}
		}
	}
	return found
}

func (d *traced) awaitSpans(t *testing.T, root trace.SpanContext, names ...string) map[string]chaos.Span {
	t.Helper()
	for _, name := range names {
		testenv.Eventually(t, "the span "+name, func() bool { return d.under(root)[name].ID != "" })
	}
	return d.under(root)
}

func TestOneTraceRunsFromTheAppToTheRoute(t *testing.T) {
	t.Parallel()
	d := startTraced(t)
	routes, err := d.conn.SubscribeSync(subject.Vehicles("city"))
	testenv.Must(t, err)
	ctx, sender := appSpan(t)
	d.book(ctx, t, "traced")

	spans := d.awaitSpans(t, sender, "ingest/ingest", "optimizer/optimizer", "ingest/queue", "ingest/snapshot",
		"optimizer/travel", "optimizer/repair", "optimizer/search", "optimizer/cache_write",
		"publisher/choice", "publisher/publish")
	id := sender.TraceID().String()
	for continued := false; !continued; {
		route, err := routes.NextMsg(waitTimeout)
		testenv.Must(t, err)
		continued = strings.HasPrefix(route.Header.Get("traceparent"), "00-"+id+"-")
	}
	testenv.Eventually(t, "a log line with the trace's id", func() bool {
		return strings.Contains(d.services["publisher"].Log(), fmt.Sprintf(`"trace_id":%q`, id))
	})
	t.Log("start and length in ms:\n" + drawTree(d.collector.Spans(), sender.SpanID().String(), spans["ingest/ingest"].Start, ""))
}

// drawTree writes the spans under a parent as docs/tracing.md shows them.
func drawTree(spans []chaos.Span, parent string, origin time.Time, indent string) string {
	ms := func(d time.Duration) float64 { return d.Seconds() * 1000 }
	children := slices.DeleteFunc(slices.Clone(spans), func(span chaos.Span) bool { return span.Parent != parent })
	slices.SortFunc(children, func(a, b chaos.Span) int { return a.Start.Compare(b.Start) })
	var text strings.Builder
	for _, span := range children {
		fmt.Fprintf(&text, "%7.1f %7.1f  %s%s\n", ms(span.Start.Sub(origin)), ms(span.End.Sub(span.Start)), indent, span.Name)
		text.WriteString(drawTree(spans, span.ID, origin, indent+"  "))
	}
	return text.String()
}

// The paper's method is the one that must call HiGHS.
func TestHiGHSIsInTheTrace(t *testing.T) {
	if !highs.Embedded() {
		t.Skip("this build has no HiGHS; `make test` fetches it")
	}
	t.Parallel()
	url, d := testenv.NATS(t), &traced{collector: testenv.Collector(t)}
	testenv.ServeEnv(t, []string{"OTEL_EXPORTER_OTLP_ENDPOINT=" + d.collector.URL(), "OTEL_BSP_SCHEDULE_DELAY=50"},
		"--nats", url, "--method", "paper", "--budget", waitTimeout.String())
	d.app = newApp(t, testenv.Connect(t, url), "city")
	ctx, sender := appSpan(t)
	testenv.Must(t, d.Setup(ctx, oneVan()))
	d.book(ctx, t, "traced")
	// Its parent, the optimizer's span, is not exported until the budget ends.
	testenv.Eventually(t, "a highs span in the app's trace", func() bool {
		return slices.ContainsFunc(d.collector.Spans(), func(span chaos.Span) bool {
			return span.Name == "highs" && span.Trace == sender.TraceID().String()
		})
	})
}

func TestEachSendersTraceLeadsToItsAnswer(t *testing.T) {
	t.Parallel()
	d := startTraced(t)
	// The inputs reach a paused optimizer, so that one answer is likely to have both.
	testenv.Must(t, d.services["optimizer"].Pause())
	firstCtx, first := appSpan(t)
	secondCtx, second := appSpan(t)
	testenv.Must(t, d.Submit(firstCtx, rider("first")))
	testenv.Must(t, d.Submit(secondCtx, rider("second")))
	d.awaitSpans(t, second, "ingest/queue")
	testenv.Must(t, d.services["optimizer"].Resume())
	d.awaitState(t, "second", model.StatePlanned)

	testenv.Eventually(t, "an answer in the second trace, or links both ways with a round of the first", func() bool {
		own, rounds := d.under(second), d.under(first)
		linked := func(service, sender string) bool {
			round := rounds[service+"/"+service]
			return slices.Contains(own[service+"/queue"].Links, round.ID) && slices.Contains(round.Links, sender)
		}
		return own["optimizer/optimizer"].ID != "" || linked("optimizer", own["ingest/ingest"].ID) || linked("ingest", second.SpanID().String())
	})
}

// Two bookings that have no traceparent reach a paused ingest, so that one round is likely to have both.
func TestADemandsIDLeadsToItsTraceAfterItIsFinished(t *testing.T) {
	t.Parallel()
	d, ids := startTraced(t), []string{"wanted-1", "wanted-2"}
	testenv.Must(t, d.services["ingest"].Pause())
	for _, id := range ids {
		testenv.Must(t, d.Submit(t.Context(), rider(id)))
	}
	testenv.Must(t, d.services["ingest"].Resume())
	for _, id := range ids {
		d.awaitState(t, id, model.StatePlanned)
		testenv.Must(t, d.Cancel(t.Context(), id))
		d.awaitState(t, id, model.StateCancelled)

		_, page, err := d.services["publisher"].Get(t.Context(), "/console/demand?fleet=city&id="+id)
		testenv.Must(t, err)
		var status model.Status
		testenv.Must(t, json.Unmarshal([]byte(page), &status))
		if len(status.History) < 3 || status.Answer == nil || status.Answer.PhasesMS["repair"] == 0 {
			t.Fatalf("the console has %s", page)
		}
		round := cmp.Or(status.Answer.TraceID, status.TraceID)
		for name, trace := range map[string]string{"queue": status.TraceID, "optimizer": round, "publish": round} {
			testenv.Eventually(t, fmt.Sprintf("a span %s that names %s", name, id), func() bool {
				return slices.ContainsFunc(d.collector.Spans(), func(span chaos.Span) bool {
					return span.Name == name && span.Trace == trace && strings.Contains(span.Text, id)
				})
			})
		}
		spans := slices.DeleteFunc(d.collector.Spans(), func(span chaos.Span) bool { return span.Trace != status.TraceID })
		root := slices.MinFunc(spans, func(a, b chaos.Span) int { return a.Start.Compare(b.Start) })
		t.Logf("%s\nstart and length in ms:\n%s", page, drawTree(spans, "", root.Start, ""))
	}
}
