// Package oneshot solves one problem from start to end, as `baton solve` and POST /v1/solve do.
package oneshot

import (
	"context"
	"fmt"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// TakesExtract reports whether a problem is planned on an extract's roads when there is one.
func TakesExtract(p *model.Problem) bool {
	return p.Travel.Model == model.RoadsModel || p.Travel.Unspecified()
}

// AttachRoads gives a problem the road times that its travel model needs. The network may be nil.
// After any error but [roads.ErrNoExtract], the problem has estimates for the times that it lacks.
func AttachRoads(ctx context.Context, p *model.Problem, network *roads.Network, client *osrm.Client) (err error) {
	switch travel := &p.Travel; {
	case network != nil && TakesExtract(p):
		travel.Model, travel.Roads = model.RoadsModel, network.Table(p)
	case travel.Model == model.RoadsModel:
		return roads.ErrNoExtract
	case travel.Model == model.OSRM:
		travel.Roads, err = client.Table(ctx, p)
	}
	return err
}

// Solve returns a verified result, which says whether it rests on estimated road times.
func Solve(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
	result, err := solver.Solve(ctx, p, options)
	if err != nil {
		return nil, err
	}
	if table, ok := p.Travel.Roads.(*osrm.Table); ok {
		table.MarkEstimated(p, result)
	}
	if err := verify.Result(p, result); err != nil {
		return nil, fmt.Errorf("the solver's result does not verify, which is a bug in Baton: %w", err)
	}
	return result, nil
}
