package server

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/gofrs/flock"
	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// syncInterval bounds the acknowledged input that a power cut can lose. A crash of the
// process loses none, because a message is written before it is acknowledged.
const syncInterval = time.Second

func parsePort(text string) (int, error) {
	port, err := strconv.ParseUint(text, 10, 16)
	return int(port), err
}

// startEmbeddedNATS starts a NATS server, and returns the options with which to reach it.
func (s *Server) startEmbeddedNATS(ctx context.Context) ([]nats.Option, error) {
	dir, err := s.lockDataDir()
	if err != nil {
		return nil, err
	}
	host, portText, _ := net.SplitHostPort(s.config.Listen) // The address has been checked.
	port, _ := parsePort(portText)
	if port == 0 {
		port = natsserver.RANDOM_PORT
	}
	embedded, err := natsserver.NewServer(&natsserver.Options{
		ServerName: "baton", Host: host, Port: port, Authorization: s.config.ListenToken, NoSigs: true,
		JetStream: true, StoreDir: dir, SyncInterval: syncInterval, SyncAlways: s.config.Fsync,
	})
	if err != nil {
		return nil, fmt.Errorf("start the embedded NATS server: %w", err)
	}
	log := &natsLog{log: s.tel.Log.With("component", "nats"), fatal: make(chan error, 1)}
	embedded.SetLogger(log, false, false)
	embedded.Start()
	s.onClose(func() error {
		embedded.Shutdown()
		embedded.WaitForShutdown()
		return nil
	})
	for !embedded.ReadyForConnections(10 * time.Millisecond) {
		select {
		case err := <-log.fatal:
			return nil, fmt.Errorf("start the embedded NATS server (see --listen and --data): %w", err)
		case <-ctx.Done():
			return nil, ctx.Err()
		default:
		}
	}
	s.natsURL = "nats://" + embedded.Addr().String()
	return []nats.Option{nats.InProcessServer(embedded), nats.Token(s.config.ListenToken)}, nil
}

// lockDataDir locks the data directory, which two servers at once would corrupt.
func (s *Server) lockDataDir() (dir string, err error) {
	if dir = s.config.Data; dir == "" {
		if dir, err = os.MkdirTemp("", "baton-"); err != nil {
			return "", err
		}
		s.onClose(func() error { return os.RemoveAll(dir) })
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", fmt.Errorf("--data: %w", err)
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	if locked, err := lock.TryLock(); err != nil {
		return "", fmt.Errorf("--data: %w", err)
	} else if !locked {
		return "", fmt.Errorf("--data: another baton serve is using %s", dir)
	}
	s.onClose(lock.Close)
	return dir, nil
}

// natsLog forwards the embedded server's log. It drops debug lines and traces, which
// hold whole messages.
type natsLog struct {
	log   *slog.Logger
	fatal chan error
}

func (l *natsLog) Tracef(string, ...any) {}
func (l *natsLog) Debugf(string, ...any) {}

func (l *natsLog) Noticef(format string, args ...any) {
	l.log.Debug("notice from the embedded server", "text", fmt.Sprintf(format, args...))
}

func (l *natsLog) Warnf(format string, args ...any) {
	l.log.Warn("warning from the embedded server", "text", fmt.Sprintf(format, args...))
}

func (l *natsLog) Errorf(format string, args ...any) {
	l.log.Error("error from the embedded server", "text", fmt.Sprintf(format, args...))
}

func (l *natsLog) Fatalf(format string, args ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, args...):
	default:
	}
}
