// Package streamtest has helpers for the tests of package stream and its subpackages.
package streamtest

import (
	"crypto/rand"
	"strings"
	"testing"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream"
)

// MaxPayload is small, so that a body of a few kilobytes is already chunked.
const MaxPayload = 8 << 10

// Options returns the settings of a NATS server whose max_payload is [MaxPayload].
func Options() *natsserver.Options { return &natsserver.Options{MaxPayload: MaxPayload} }

// Open provisions the streams on the server at url, and returns its bus.
func Open(tb testing.TB, url string) *stream.Bus {
	tb.Helper()
	tel := telemetry.Discard()
	js, err := stream.ConnectOptions{URL: url}.Connect(tel.Log)
	must(tb, err)
	tb.Cleanup(js.Conn().Close)
	must(tb, stream.Provision(tb.Context(), js, stream.Storage{}))
	b, err := stream.Open(tb.Context(), js, tel)
	must(tb, err)
	return b
}

// Publish stores a message as a client would, with no format header, and returns its
// sequence. The header is given as pairs of name and value.
func Publish(t *testing.T, b *stream.Bus, subject, body string, header ...string) uint64 {
	t.Helper()
	msg := &nats.Msg{Subject: subject, Data: []byte(body), Header: nats.Header{}}
	for i := 0; i < len(header); i += 2 {
		msg.Header.Set(header[i], header[i+1])
	}
	ack, err := b.JetStream.PublishMsg(t.Context(), msg)
	must(t, err)
	return ack.Sequence
}

// Count returns how many messages of a stream match a filter.
func Count(t *testing.T, b *stream.Bus, name, filter string) (n uint64) {
	t.Helper()
	subjects, err := b.Subjects(t.Context(), name, filter)
	must(t, err)
	for _, count := range subjects {
		n += count
	}
	return n
}

// Noise returns random text that does not compress.
func Noise(bytes int) string {
	var text strings.Builder
	for text.Len() < bytes {
		text.WriteString(rand.Text())
	}
	return text.String()[:bytes]
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
