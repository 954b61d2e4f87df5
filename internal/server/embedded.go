package server

import (
	"context"
	"fmt"
	"math"
	"net"
	"strconv"
	"sync/atomic"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// syncInterval bounds what a power cut can take from a stream that is not synced at each message.
const syncInterval = time.Second

// embeddedNATS is the NATS server inside the process. It can be restarted under Baton's own
// connection, which then reconnects.
type embeddedNATS struct {
	options natsserver.Options
	log     *natsLog
	running atomic.Pointer[natsserver.Server]
}

func parsePort(text string) (int, error) {
	port, err := strconv.ParseUint(text, 10, 16)
	return int(port), err
}

// startEmbeddedNATS starts a NATS server, and returns the options with which to reach it.
// Other processes cannot until [embeddedNATS.listen].
func (s *Server) startEmbeddedNATS(ctx context.Context) ([]nats.Option, error) {
	dir, err := s.lockDataDir()
	if err != nil {
		return nil, err
	}
	if err := unsyncOutputs(dir); err != nil {
		return nil, fmt.Errorf("--data: %w", err)
	}
	host, portText, _ := net.SplitHostPort(s.config.Listen) // The address has been checked.
	port, _ := parsePort(portText)
	if port == 0 {
		port = natsserver.RANDOM_PORT
	}
	s.embedded = &embeddedNATS{
		log: &natsLog{log: s.tel.Log.With("component", "nats"), fatal: make(chan error, 1)},
		options: natsserver.Options{
			ServerName: "baton", Host: host, Port: port, DontListen: true, Authorization: s.config.ListenToken, NoSigs: true,
			JetStream: true, StoreDir: dir, SyncInterval: syncInterval, SyncAlways: s.config.syncs(),
			// The default is a share of the space that is free at the start, and stays so when more is freed.
			JetStreamMaxStore: math.MaxInt64 / 2,
		},
	}
	s.onClose(func() error {
		s.embedded.stop()
		return nil
	})
	return []nats.Option{nats.InProcessServer(s.embedded), nats.Token(s.config.ListenToken)}, s.embedded.start(ctx)
}

// InProcessConn implements [nats.InProcessConnProvider].
func (e *embeddedNATS) InProcessConn() (net.Conn, error) { return e.running.Load().InProcessConn() }

func (e *embeddedNATS) start(ctx context.Context) error {
	if err := checkRoom(e.options.StoreDir); err != nil {
		return fmt.Errorf("--data: %w", err)
	}
	running, err := natsserver.NewServer(e.options.Clone())
	if err != nil {
		return fmt.Errorf("start the embedded NATS server: %w", err)
	}
	running.SetLogger(e.log, false, false)
	running.Start()
	e.running.Store(running)
	for !running.ReadyForConnections(10 * time.Millisecond) {
		select {
		case err := <-e.log.fatal:
			return fmt.Errorf("start the embedded NATS server (see --data): %w", err)
		case <-ctx.Done():
			return ctx.Err()
		default:
		}
	}
	return nil
}

// listen lets clients in, and returns their URL. A restart keeps the port.
func (e *embeddedNATS) listen() (string, error) {
	running := e.running.Load()
	running.AcceptLoop(make(chan struct{}))
	address, ok := running.Addr().(*net.TCPAddr)
	if !ok {
		return "", fmt.Errorf("start the embedded NATS server (see --listen): %w", e.log.lastFatal())
	}
	e.options.Port = address.Port
	return "nats://" + address.String(), nil
}

func (e *embeddedNATS) stop() {
	if running := e.running.Load(); running != nil {
		running.Shutdown()
		running.WaitForShutdown()
	}
}
