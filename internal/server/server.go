// Package server wires the services to NATS, Redis and an HTTP port. It is
// `baton serve`, and what the demo, replays and tests run in their own process.
package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/membership"
	"github.com/baton-dispatch/baton/services/ingest"
	"github.com/baton-dispatch/baton/services/optimizer"
	"github.com/baton-dispatch/baton/services/publisher"
)

const (
	// startTimeout is how long a start waits for NATS, which may be starting too.
	startTimeout    = time.Minute
	startRetryDelay = 250 * time.Millisecond
	// drainTimeout is how long an exit waits for the services to finish their steps.
	drainTimeout = 8 * time.Second
)

// Server is a running process's services.
type Server struct {
	config           Config
	tel              *telemetry.Telemetry
	natsURL, httpURL string
	// embedded is nil if NATS runs elsewhere.
	embedded *embeddedNATS

	// dead holds the error after which only a restart of the process may help.
	dead atomic.Pointer[error]
	// readiness is nil before the services have started and while they drain.
	readiness atomic.Pointer[readiness]
	// closers run in reverse.
	closers []func() error
	close   func() error
}

// Start returns a server that is ready. The context bounds only the start.
// The error for bad settings is a [ConfigError].
func Start(ctx context.Context, config Config) (*Server, error) {
	config.HTTP, config.Listen = cmp.Or(config.HTTP, anyLoopbackPort), cmp.Or(config.Listen, anyLoopbackPort)
	if err := config.validate(); err != nil {
		return nil, ConfigError{err}
	}
	tel := *cmp.Or(config.Telemetry, telemetry.Discard())
	tel.Log = cmp.Or(config.Log, tel.Log)
	s := &Server{config: config, tel: &tel, natsURL: config.NATS.URL}
	s.close = sync.OnceValue(func() (err error) {
		s.readiness.Store(nil)
		for _, closer := range slices.Backward(s.closers) {
			err = errors.Join(err, closer())
		}
		return err
	})
	if err := s.start(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// NATSURL returns where apps and dispatchers connect.
func (s *Server) NATSURL() string { return s.natsURL }

// HTTPURL returns where the console is, with no slash at the end.
func (s *Server) HTTPURL() string { return s.httpURL }

// Close lets each service finish its step, hands the fleets to the other
// replicas, and stops. It may be called again.
func (s *Server) Close() error { return s.close() }

func (s *Server) onClose(closer func() error) { s.closers = append(s.closers, closer) }

func (s *Server) start(ctx context.Context) error {
	optimizerConfig, err := s.optimizerConfig()
	if err != nil {
		return ConfigError{err}
	}
	mux, err := s.listen(ctx)
	if err != nil {
		return err
	}
	// This may take a minute, in which the process is already seen to be alive.
	if err := s.loadRoads(ctx); err != nil {
		return err
	}
	_, b, err := s.connect(ctx)
	if err != nil {
		return err
	}
	runCtx, stop := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	s.onClose(func() error {
		stop()
		return awaitDrain(&running)
	})
	logs := eventlog.NewStore(b)
	census := newCensus(s.tel)
	if err := s.mountRoutes(runCtx, mux, b, logs, census); err != nil {
		return ConfigError{err}
	}

	optimizerConfig.Bus, optimizerConfig.Network = b, s.config.Network
	publishers := &publisher.Service{Bus: b, Logs: logs, Telemetry: s.tel, Network: s.config.Network, CheckpointEvery: cmp.Or(s.config.CheckpointEvery, defaultCheckpointEvery)}
	services := map[string]membership.ServeFunc{
		ingest.Name:    (&ingest.Service{Bus: b, Logs: logs, Telemetry: s.tel, Network: s.config.Network}).Serve,
		optimizer.Name: optimizer.New(optimizerConfig).Serve,
		publisher.Name: publishers.Serve,
	}
	for _, name := range serviceNames {
		if !s.config.runs(name) {
			delete(services, name)
		}
	}
	if s.config.runs(ingest.Name) {
		admission, err := membership.NewAdmission(b, cmp.Or(s.config.MaxFleets, defaultMaxFleets))
		if err != nil {
			return err
		}
		running.Go(func() { admission.Run(runCtx) })
	}
	members, err := membership.New(b, s.config.storage(), services)
	if err != nil {
		return err
	}
	running.Go(func() { members.Run(runCtx) })
	if err := members.WaitJoined(ctx, startTimeout); err != nil {
		return err
	}
	if s.embedded != nil {
		awaitOutputs(ctx, members, publishers)
		if s.natsURL, err = s.embedded.listen(); err != nil {
			return err
		}
		running.Go(func() { s.watchStore(runCtx, b) })
	}
	ready := &readiness{b, members}
	running.Go(func() { census.run(runCtx, ready) })
	s.readiness.Store(ready)
	return nil
}

func (s *Server) loadRoads(ctx context.Context) (err error) {
	if s.config.Network == nil {
		s.config.Network, err = roads.Open(ctx, s.config.Roads, func(news string) { s.tel.Log.InfoContext(ctx, "roads", "news", news) })
	}
	if err != nil && ctx.Err() == nil {
		return ConfigError{err}
	}
	return err
}

// optimizerConfig returns the optimizer's settings, except for the bus and the roads.
func (s *Server) optimizerConfig() (optimizer.Config, error) {
	c := optimizer.Config{Telemetry: s.tel, Method: s.config.Method, Without: s.config.Without, Budget: s.config.Budget, Threads: s.config.Threads, Solve: s.config.Solve}
	if !s.config.runs(optimizer.Name) {
		return c, nil
	}
	var err error
	c.Roads, err = osrm.New(s.config.OSRM)
	if err == nil {
		c.Fronts, err = s.openFrontCache()
	}
	return c, err
}

func awaitDrain(running *sync.WaitGroup) error {
	done := make(chan struct{})
	go func() {
		running.Wait()
		close(done)
	}()
	select {
	case <-done:
		return nil
	case <-time.After(drainTimeout):
		return fmt.Errorf("a service did not stop within %v; the next owner resumes from the log", drainTimeout)
	}
}
