package stream

import (
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// ConnectOptions says how to reach a NATS server. Its tags make it command-line flags.
type ConnectOptions struct {
	URL   string `name:"nats" env:"BATON_NATS" placeholder:"URL" help:"NATS servers, separated by commas. A URL may hold a user and password, or a token."`
	Creds string `name:"nats-creds" env:"BATON_NATS_CREDS" placeholder:"FILE" help:"Credentials file for NATS."`
	CA    string `name:"nats-ca" env:"BATON_NATS_CA" placeholder:"FILE" help:"Certificate authority by which to trust NATS. It turns TLS on."`
	Cert  string `name:"nats-cert" env:"BATON_NATS_CERT" placeholder:"FILE" help:"Client certificate for NATS."`
	Key   string `name:"nats-key" env:"BATON_NATS_KEY" placeholder:"FILE" help:"Key of that certificate."`
}

// Connect connects to NATS. Once connected, it reconnects without limit.
func (a ConnectOptions) Connect(log *slog.Logger, more ...nats.Option) (jetstream.JetStream, error) {
	options := []nats.Option{
		nats.Name("baton"),
		// A client that listens on all of _INBOX.> would otherwise be sent every log.
		nats.CustomInboxPrefix("_BATON"),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(250 * time.Millisecond),
		// No buffering while disconnected: messages are recomputed, not delivered late.
		nats.ReconnectBufSize(-1),
		// Detects a frozen server within six seconds.
		nats.PingInterval(2 * time.Second),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { log.Warn("lost the connection to NATS", "error", err) }),
		nats.ReconnectHandler(func(nc *nats.Conn) { log.Info("connected to NATS again", "server", nc.ConnectedAddr()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { log.Warn("NATS reports an error", "error", err) }),
	}
	if a.Creds != "" {
		options = append(options, nats.UserCredentials(a.Creds))
	}
	if a.CA != "" {
		options = append(options, nats.RootCAs(a.CA))
	}
	if a.Cert != "" || a.Key != "" {
		options = append(options, nats.ClientCert(a.Cert, a.Key))
	}
	nc, err := nats.Connect(a.URL, append(options, more...)...)
	if errors.As(err, new(*url.Error)) { // That error would quote the password.
		return nil, errors.New("--nats is not a URL like nats://user:password@host:4222; percent-encode the password")
	} else if err != nil {
		return nil, fmt.Errorf("connect to NATS: %w", err)
	}
	if err := checkVersion(nc.ConnectedServerVersion()); err != nil {
		nc.Close()
		return nil, err
	}
	return jetstream.New(nc)
}

// checkVersion requires NATS 2.11, the first release with per-message TTLs.
func checkVersion(version string) error {
	const oldestMajor, oldestMinor = 2, 11
	var major, minor int
	_, err := fmt.Sscanf(version, "%d.%d", &major, &minor)
	if err == nil && (major < oldestMajor || major == oldestMajor && minor < oldestMinor) {
		return fmt.Errorf("the NATS server is version %s, and Baton needs %d.%d or later", version, oldestMajor, oldestMinor)
	}
	return nil
}
