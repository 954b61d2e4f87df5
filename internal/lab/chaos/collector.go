package chaos

import (
	"context"
	"encoding/hex"
	"io"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	collectorpb "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	commonpb "go.opentelemetry.io/proto/otlp/common/v1"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
)

// maxSpans bounds a collector's memory. Later spans are only counted.
const maxSpans = 20_000

// Collector receives traces by OTLP, over both gRPC and HTTP on one port.
type Collector struct {
	collectorpb.UnimplementedTraceServiceServer
	addr   string
	server *http.Server

	mu       sync.Mutex
	spans    []Span
	received int
}

// Span is a span as it was received. Its ids are in hexadecimal.
type Span struct {
	Trace, ID, Parent string
	Service, Name     string
	Start, End        time.Time
	// Links are the ids of the spans that it links to.
	Links []string
	// Text is the whole span and its resource attributes, as text.
	Text string
}

// StartCollector listens on a free loopback port.
func StartCollector() (*Collector, error) {
	addr, err := FreeAddr()
	if err != nil {
		return nil, err
	}
	c := &Collector{addr: addr}
	return c, c.Start()
}

// URL is the value for OTEL_EXPORTER_OTLP_ENDPOINT.
func (c *Collector) URL() string { return "http://" + c.addr }

// Start listens again after Stop.
func (c *Collector) Start() error {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", c.addr)
	if err != nil {
		return err
	}
	rpc := grpc.NewServer()
	collectorpb.RegisterTraceServiceServer(rpc, c)
	mux := http.NewServeMux()
	mux.Handle("/", rpc)
	mux.HandleFunc("POST /v1/traces", c.post)
	c.server = &http.Server{Handler: mux, Protocols: new(http.Protocols)}
	c.server.Protocols.SetHTTP1(true)
	c.server.Protocols.SetUnencryptedHTTP2(true)
	go c.server.Serve(listener) //nolint:errcheck // It ends with Stop.
	return nil
}

// Stop closes the port and its connections.
func (c *Collector) Stop() { _ = c.server.Close() }

func (c *Collector) post(w http.ResponseWriter, r *http.Request) {
	var request collectorpb.ExportTraceServiceRequest
	body, err := io.ReadAll(r.Body)
	if err == nil {
		err = proto.Unmarshal(body, &request)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	c.store(&request)
	w.Header().Set("Content-Type", "application/x-protobuf")
}

// Export implements the gRPC service.
func (c *Collector) Export(_ context.Context, request *collectorpb.ExportTraceServiceRequest) (*collectorpb.ExportTraceServiceResponse, error) {
	c.store(request)
	return &collectorpb.ExportTraceServiceResponse{}, nil
}

func (c *Collector) store(request *collectorpb.ExportTraceServiceRequest) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, process := range request.GetResourceSpans() {
		for _, scope := range process.GetScopeSpans() {
			for _, span := range scope.GetSpans() {
				c.received++
				if c.received <= maxSpans {
					c.spans = append(c.spans, readSpan(process, span))
				}
			}
		}
	}
}

func readSpan(process *tracepb.ResourceSpans, sent *tracepb.Span) Span {
	span := Span{
		Trace: hex.EncodeToString(sent.GetTraceId()), ID: hex.EncodeToString(sent.GetSpanId()), Parent: hex.EncodeToString(sent.GetParentSpanId()),
		Name: sent.GetName(), Text: sent.String() + " " + process.GetResource().String(),
		Start: time.Unix(0, int64(sent.GetStartTimeUnixNano())), End: time.Unix(0, int64(sent.GetEndTimeUnixNano())),
	}
	attributes := process.GetResource().GetAttributes()
	if i := slices.IndexFunc(attributes, func(a *commonpb.KeyValue) bool { return a.GetKey() == "service.name" }); i >= 0 {
		span.Service = attributes[i].GetValue().GetStringValue()
	}
	for _, link := range sent.GetLinks() {
		span.Links = append(span.Links, hex.EncodeToString(link.GetSpanId()))
	}
	return span
}

// Spans returns the spans that were kept, in order of arrival.
func (c *Collector) Spans() []Span {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.spans)
}

// Received counts all spans, kept or not.
func (c *Collector) Received() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.received
}
