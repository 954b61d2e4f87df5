package server

import (
	"context"
	"fmt"
	"math"
	"net"
	"strconv"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"
)

// syncInterval bounds what a power cut can take from a stream that is not synced at each message.
const syncInterval = time.Second

// embeddedNATS is the NATS server inside the process.
type embeddedNATS struct {
	server *natsserver.Server
	store  *natsserver.JetStreamConfig
	dir    string
	log    *natsLog
}

func parsePort(text string) (int, error) {
	port, err := strconv.ParseUint(text, 10, 16)
	return int(port), err
}

// startEmbeddedNATS starts a NATS server, which only this process can reach until [embeddedNATS.listen].
func (s *Server) startEmbeddedNATS(ctx context.Context) error {
	dir, err := s.lockDataDir()
	if err != nil {
		return err
	}
	if err = checkRoom(dir); err == nil {
		err = unsyncOutputs(dir)
	}
	if err != nil {
		return fmt.Errorf("--data: %w", err)
	}
	host, portText, _ := net.SplitHostPort(s.config.Listen) // The address has been checked.
	port, _ := parsePort(portText)
	if port == 0 {
		port = natsserver.RANDOM_PORT
	}
	server, err := natsserver.NewServer(&natsserver.Options{
		ServerName: "baton", Host: host, Port: port, DontListen: true, Authorization: s.config.ListenToken, NoSigs: true,
		JetStream: true, StoreDir: dir, SyncInterval: syncInterval, SyncAlways: s.config.syncs(),
		// The default is a share of the space that is free at the start, and stays so when more is freed.
		JetStreamMaxStore: math.MaxInt64 / 2,
	})
	if err != nil {
		return fmt.Errorf("start the embedded NATS server: %w", err)
	}
	s.embedded = &embeddedNATS{server: server, dir: dir, log: &natsLog{log: s.tel.Log.With("component", "nats"), fatal: make(chan error, 1)}}
	s.onClose(func() error {
		server.Shutdown()
		server.WaitForShutdown()
		return nil
	})
	return s.embedded.start(ctx)
}

func (e *embeddedNATS) start(ctx context.Context) error {
	e.server.SetLogger(e.log, false, false)
	e.server.Start()
	for !e.server.ReadyForConnections(10 * time.Millisecond) {
		select {
		case err := <-e.log.fatal:
			return fmt.Errorf("start the embedded NATS server (see --data): %w", err)
		case <-ctx.Done():
			return ctx.Err()
		default:
		}
	}
	e.store = e.server.JetStreamConfig()
	e.store.StoreDir = e.dir // The server reports the subfolder that it adds to this.
	return nil
}

// listen lets other processes in, and returns their URL.
func (e *embeddedNATS) listen() (string, error) {
	e.server.AcceptLoop(make(chan struct{}))
	if e.server.Addr() == nil {
		return "", fmt.Errorf("start the embedded NATS server (see --listen): %w", e.log.lastFatal())
	}
	return "nats://" + e.server.Addr().String(), nil
}

// reopenStore closes the streams and reads them from their files again. Clients stay connected.
func (e *embeddedNATS) reopenStore() error {
	if err := e.server.ShutdownJetStream(); err != nil {
		return err
	}
	return e.server.EnableJetStream(e.store)
}
