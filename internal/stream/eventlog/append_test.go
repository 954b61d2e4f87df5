package eventlog

import (
	"errors"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/streamtest"
)

func TestASizeLimitNeverDeletesInputs(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	for range 5 {
		streamtest.Publish(t, b, "baton.in.f.demands", streamtest.Noise(1000))
	}
	if err := stream.Provision(t.Context(), b.JetStream, stream.Storage{MaxLogBytes: 2000}); err == nil || !strings.Contains(err.Error(), "--max-log-bytes") {
		t.Errorf("a limit below the log's size gives %v", err)
	}
	testenv.Must(t, stream.Provision(t.Context(), b.JetStream, stream.Storage{MaxLogBytes: 6000}))
	if _, err := NewStore(b).AppendPlan(t.Context(), "f", nats.Header{}, []byte(streamtest.Noise(1000))); !errors.Is(err, ErrFull) {
		t.Errorf("an append to a full log gives %v", err)
	}
	if n := streamtest.Count(t, b, stream.LogStream, ">"); n != 5 {
		t.Errorf("the log holds %d inputs of 5", n)
	}
}
