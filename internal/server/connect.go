package server

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/gate"
	"github.com/baton-dispatch/baton/internal/stream/outbox"
)

func (c *Config) storage() stream.Storage {
	return stream.Storage{Replicas: c.Replicas, MaxLogBytes: c.MaxLogBytes, UnsyncedOutputs: c.NATS.URL == ""}
}

// connect opens the bus, on the embedded server if no other is named.
func (s *Server) connect(ctx context.Context) (js jetstream.JetStream, b *stream.Bus, err error) {
	var options []nats.Option
	embedded, start := s.config.NATS.URL == "", time.Now()
	if embedded {
		if err := s.startEmbeddedNATS(ctx); err != nil {
			return nil, nil, err
		}
		options = []nats.Option{nats.InProcessServer(s.embedded.server), nats.Token(s.config.ListenToken)}
	}
	err = s.retryTransient(ctx, func() (err error) {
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
	err = s.retryTransient(ctx, func() (err error) {
		if err = stream.Provision(ctx, js, s.config.storage()); err == nil {
			b, err = stream.Open(ctx, js, s.tel)
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	if embedded { // It has one account, and so no use for the gate.
		return js, b, outbox.DropOrphanConsumers(ctx, b, start)
	}
	closeGate, err := gate.Open(context.WithoutCancel(ctx), js, s.tel.Log)
	if err == nil {
		s.onClose(closeGate)
	}
	return js, b, err
}

// retryTransient retries a startup step while its error is transient, up to
// startTimeout.
func (s *Server) retryTransient(ctx context.Context, step func() error) error {
	var errorLog stream.DedupLogger
	for limit := time.Now().Add(startTimeout); ; {
		err := step()
		if err == nil || !stream.IsTransient(err) || time.Now().After(limit) {
			return err
		}
		errorLog.Log(ctx, s.tel.Log, "waiting for NATS", err)
		select {
		case <-time.After(startRetryDelay):
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		}
	}
}
