package server

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/baton-dispatch/baton/internal/adapter/console"
	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/auth"
	"github.com/baton-dispatch/baton/internal/httpapi"
	"github.com/baton-dispatch/baton/internal/oneshot"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// mountRoutes adds the API and the console to the HTTP port.
func (s *Server) mountRoutes(ctx context.Context, mux *http.ServeMux, b *stream.Bus, logs *eventlog.Store, census *census) error {
	guard, err := auth.NewGuard(s.config.API.Tokens, s.config.HTTP, s.tel.Log)
	if err != nil {
		return fmt.Errorf("--tokens: %w", err)
	}
	problems := &problemCache{logs: logs, byFleet: map[string]*cachedProblem{}}
	pages, err := console.New(ctx, console.Config{
		Options: s.config.Console, JetStream: b.JetStream, Snapshot: problems.get, MissingServices: census.missingServices, Log: s.tel.Log, Roads: s.config.Network,
	})
	if err != nil {
		return err
	}
	mux.Handle("/", httpapi.GuardConsole(guard, pages))
	mux.Handle("/v1/", httpapi.New(ctx, httpapi.Config{Options: s.config.API, Bus: b, Guard: guard, Solve: s.solve, Limits: s.config.APILimits}))
	return nil
}

// solve is `baton solve` with the server's roads.
func (s *Server) solve(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
	client, err := osrm.New(s.config.OSRM)
	if err != nil {
		return nil, err
	}
	// After any other error the problem has estimates, and the result says so.
	if err := oneshot.AttachRoads(ctx, p, s.config.Network, client); errors.Is(err, roads.ErrNoExtract) || errors.Is(err, osrm.ErrNoServer) {
		return nil, model.Errors{{Path: "travel.model", Code: model.CodeInvalid, Message: err.Error()}}
	}
	return oneshot.Solve(ctx, p, options)
}
