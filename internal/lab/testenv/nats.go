package testenv

import (
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

// NATS starts a server with JetStream on disk and returns its URL.
func NATS(tb testing.TB) string {
	tb.Helper()
	return NATSWith(tb, &server.Options{}).ClientURL()
}

// NATSWith starts a server with the given options, to which it adds JetStream,
// a store and a loopback port.
func NATSWith(tb testing.TB, opts *server.Options) *server.Server {
	tb.Helper()
	opts.Host, opts.Port = "127.0.0.1", server.RANDOM_PORT
	opts.JetStream, opts.StoreDir = true, tb.TempDir()
	opts.NoSigs, opts.NoLog = true, true
	srv, err := server.NewServer(opts)
	Must(tb, err)
	srv.Start()
	tb.Cleanup(func() {
		srv.Shutdown()
		srv.WaitForShutdown()
	})
	if !srv.ReadyForConnections(chaos.WaitTimeout) {
		tb.Fatal("the NATS server did not start")
	}
	return srv
}

// Connect opens a connection that is closed when the test ends.
func Connect(tb testing.TB, url string, opts ...nats.Option) *nats.Conn {
	tb.Helper()
	conn, err := nats.Connect(url, append([]nats.Option{nats.Timeout(chaos.WaitTimeout)}, opts...)...)
	Must(tb, err)
	tb.Cleanup(conn.Close)
	return conn
}
