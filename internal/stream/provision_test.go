package stream_test

import (
	"errors"
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/streamtest"
)

func openBus(t *testing.T) *stream.Bus {
	t.Helper()
	return streamtest.Open(t, testenv.NATSWith(t, streamtest.Options()).ClientURL())
}

func TestAStreamOfANewerFormatIsNotModified(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	config := b.State.CachedInfo().Config
	config.Metadata[stream.FormatKey] = "2"
	_, err := b.JetStream.UpdateStream(t.Context(), config)
	testenv.Must(t, err)

	if err := stream.Provision(t.Context(), b.JetStream, stream.Storage{MaxLogBytes: 1 << 20}); !errors.Is(err, fleet.ErrNewerFormat) || stream.IsTransient(err) {
		t.Errorf("Provision gives %v", err)
	}
	if _, err := stream.Open(t.Context(), b.JetStream, b.Telemetry); !errors.Is(err, fleet.ErrNewerFormat) {
		t.Errorf("Open gives %v", err)
	}
	log, err := b.JetStream.Stream(t.Context(), stream.LogStream)
	testenv.Must(t, err)
	if size := log.CachedInfo().Config.MaxBytes; size != -1 {
		t.Errorf("the log's limit became %d", size)
	}
}
