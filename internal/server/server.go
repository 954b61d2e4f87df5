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

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream/bus"
	"github.com/baton-dispatch/baton/services/ingest"
	"github.com/baton-dispatch/baton/services/optimizer"
	"github.com/baton-dispatch/baton/services/publisher"
)

const (
	// startLimit is how long a start waits for NATS, which may be starting too.
	startLimit = time.Minute
	startPause = 250 * time.Millisecond
	// drainLimit is how long an exit waits for the services to finish their steps.
	drainLimit = 8 * time.Second
)

// Server is a running process's services.
type Server struct {
	config           Config
	tel              *telemetry.Telemetry
	natsURL, httpURL string

	// serving is nil before the services have started and while they drain.
	serving atomic.Pointer[serving]
	// closers run in reverse.
	closers []func() error
	close   func() error
}

// Start returns a server that is ready. The context bounds only the start.
// The error for bad settings is a [ConfigError].
func Start(ctx context.Context, config Config) (*Server, error) {
	config.HTTP, config.Listen = cmp.Or(config.HTTP, anyLoopbackPort), cmp.Or(config.Listen, anyLoopbackPort)
	if err := config.check(); err != nil {
		return nil, ConfigError{err}
	}
	tel := *cmp.Or(config.Telemetry, telemetry.Discard())
	tel.Log = cmp.Or(config.Log, tel.Log)
	s := &Server{config: config, tel: &tel, natsURL: config.NATS.URL}
	s.close = sync.OnceValue(func() (err error) {
		s.serving.Store(nil)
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
	planning, err := s.planning()
	if err != nil {
		return ConfigError{err}
	}
	mux, err := s.listen(ctx)
	if err != nil {
		return err
	}
	js, b, err := s.connect(ctx)
	if err != nil {
		return err
	}
	living, stop := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	s.onClose(func() error {
		stop()
		return await(&running)
	})
	if err := s.mountConsole(living, mux, js, b); err != nil {
		return ConfigError{err}
	}

	planning.Bus = b
	services := map[string]bus.Work{
		ingest.Name:    (&ingest.Service{Bus: b, Telemetry: s.tel}).Serve,
		optimizer.Name: optimizer.New(planning).Serve,
		publisher.Name: (&publisher.Service{Bus: b, Telemetry: s.tel, CheckpointEvery: cmp.Or(s.config.CheckpointEvery, defaultCheckpointEvery)}).Serve,
	}
	for _, name := range serviceNames {
		if !s.config.runs(name) {
			delete(services, name)
		}
	}
	if s.config.runs(ingest.Name) {
		door, err := b.Door(cmp.Or(s.config.MaxFleets, defaultMaxFleets))
		if err != nil {
			return err
		}
		running.Go(func() { door.Run(living) })
	}
	roster, err := b.Roster(s.config.storage(), services)
	if err != nil {
		return err
	}
	running.Go(func() { roster.Run(living) })
	if err := roster.Joined(ctx, startLimit); err != nil {
		return err
	}
	s.serving.Store(&serving{b, roster})
	return nil
}

// planning returns the optimizer's settings, all but its bus.
func (s *Server) planning() (optimizer.Config, error) {
	c := optimizer.Config{Telemetry: s.tel, Method: s.config.Method, Budget: s.config.Budget, Threads: s.config.Threads, Solve: s.config.Solve}
	if !s.config.runs(optimizer.Name) {
		return c, nil
	}
	var err error
	if c.Roads, err = osrm.New(s.config.OSRM); err == nil {
		c.Fronts, err = s.openCache()
	}
	return c, err
}

func (c *Config) storage() bus.Storage {
	return bus.Storage{Replicas: c.Replicas, MaxLogBytes: c.MaxLogBytes}
}

// connect opens the bus, on the embedded server if no other is named.
func (s *Server) connect(ctx context.Context) (js jetstream.JetStream, b *bus.Bus, err error) {
	var options []nats.Option
	embedded, began := s.config.NATS.URL == "", time.Now()
	if embedded {
		if options, err = s.embed(ctx); err != nil {
			return nil, nil, err
		}
	}
	err = s.patiently(ctx, func() (err error) {
		js, err = s.config.NATS.Connect(s.tel.Log, options...)
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	s.onClose(func() error {
		js.Conn().Close()
		return nil
	})
	err = s.patiently(ctx, func() (err error) {
		if err = bus.Provision(ctx, js, s.config.storage()); err == nil {
			b, err = bus.Open(ctx, js, s.tel)
		}
		return err
	})
	if err == nil && embedded {
		err = b.DropOrphans(ctx, began)
	}
	return js, b, err
}

// patiently repeats a step of the start while its error is one that may pass.
func (s *Server) patiently(ctx context.Context, step func() error) error {
	var trouble bus.Complaint
	for limit := time.Now().Add(startLimit); ; {
		err := step()
		if err == nil || !bus.Passing(err) || time.Now().After(limit) {
			return err
		}
		trouble.Log(ctx, s.tel.Log, "waiting for NATS", err)
		select {
		case <-time.After(startPause):
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		}
	}
}

func await(running *sync.WaitGroup) error {
	done := make(chan struct{})
	go func() {
		running.Wait()
		close(done)
	}()
	select {
	case <-done:
		return nil
	case <-time.After(drainLimit):
		return fmt.Errorf("a service was still at work after %v; the next owner takes up from the log", drainLimit)
	}
}
