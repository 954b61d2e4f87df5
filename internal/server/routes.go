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
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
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
	table, err := s.attachRoads(ctx, p)
	if err != nil {
		return nil, model.Errors{{Path: "travel.model", Code: model.CodeInvalid, Message: err.Error()}}
	}
	result, err := solver.Solve(ctx, p, options)
	if err != nil {
		return nil, err
	}
	if table != nil {
		table.MarkEstimated(p, result)
	}
	if err := verify.Result(p, result); err != nil {
		return nil, fmt.Errorf("the solver's result does not verify, which is a bug in Baton: %w", err)
	}
	return result, nil
}

// attachRoads gives a problem the roads that it needs, and returns them under the osrm model.
func (s *Server) attachRoads(ctx context.Context, p *model.Problem) (*osrm.Table, error) {
	switch travel, network := &p.Travel, s.config.Network; {
	case network != nil && (travel.Model == model.RoadsModel || travel.Unspecified()):
		travel.Model, travel.Roads = model.RoadsModel, network.Table(p)
	case travel.Model == model.RoadsModel:
		return nil, roads.ErrNoExtract
	case travel.Model == model.OSRM:
		client, err := osrm.New(s.config.OSRM)
		if err != nil {
			return nil, err
		}
		table, err := client.Table(ctx, p)
		if errors.Is(err, osrm.ErrNoServer) {
			return nil, err
		}
		travel.Roads = table // After another error it has estimates, and the result says so.
		return table, nil
	}
	return nil, nil
}
