package main

import (
	"context"
	"errors"
	"log/slog"
	"strings"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/pkg/solver"
)

type serveCommand struct {
	server.Config `embed:""`

	LogLevel slog.Level `env:"BATON_LOG_LEVEL" placeholder:"info" help:"One of debug, info, warn and error. Logs are JSON lines on standard error."`
}

// Run serves until it is interrupted, and then drains.
func (c *serveCommand) Run(ctx context.Context, term *terminal) (err error) {
	name := strings.Join(append([]string{"baton"}, c.Only...), "-")
	tel, err := telemetry.New(ctx, telemetry.Config{Service: name, Version: version(), Log: term.err, Level: c.LogLevel})
	if err != nil {
		return usageError{err}
	}
	defer func() { err = errors.Join(err, tel.Shutdown(ctx)) }()
	c.Telemetry = tel
	s, err := server.Start(ctx, c.Config)
	switch {
	case errors.As(err, new(server.ConfigError)):
		return usageError{err}
	case err != nil && ctx.Err() != nil:
		return nil // It was told to stop before it was ready.
	case err != nil:
		return err
	}
	if c.Method == solver.Hybrid && !highs.Embedded() {
		tel.Log.InfoContext(ctx, "this build has no HiGHS, so exact polishing is off; `make build` includes it")
	}
	tel.Log.InfoContext(ctx, "ready", "version", version(), "nats", telemetry.Redact(s.NATSURL()), "http", s.HTTPURL())
	<-ctx.Done()
	tel.Log.InfoContext(ctx, "draining")
	return s.Close()
}
