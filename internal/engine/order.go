package engine

import (
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// maxOrderTries is how many proposals an order gets, so that it cannot hold up bookings for ever.
const maxOrderTries = 5

// orderTries counts the refused proposals for the order that was last tried.
type orderTries struct {
	demand string
	count  int
}

// answerOrder proposes routes that keep a demand's order, or says why there are none. It first
// leaves the other demands where they are, and then lets those on the vehicle make room.
func (e *Engine) answerOrder(ctx context.Context, demand string, wall time.Time, options solver.Options) *fleet.Proposal {
	trial := e.TryOrder(demand, wall)
	if e.orderTries.demand != demand {
		e.orderTries = orderTries{demand: demand}
	}
	e.orderTries.count++
	if e.orderTries.count > maxOrderTries {
		trial.Outcome.Refusal = "its routes kept changing meanwhile; give the order again"
	}
	var p *fleet.Proposal
	if trial.Outcome.Refusal == "" {
		var err error
		if p, err = e.solveOrder(ctx, trial, options); err != nil && trial.MakeRoom(e.limits().Candidates) {
			p, err = e.solveOrder(ctx, trial, options)
		}
		if err != nil {
			trial.Outcome.Refusal = err.Error()
		}
	}
	if p == nil {
		p = &fleet.Proposal{Snapshot: *e.snapshot(e.NewPart(wall), osrm.Answering), Plan: &model.Plan{}}
	}
	p.Order, p.Unfinished, p.Front, p.Chosen = &trial.Outcome, true, e.front, e.chosen
	p, _ = e.Trim(p, math.MaxInt)
	return p
}

// solveOrder fails, in words for the dispatcher, unless it serves every demand of the trial.
func (e *Engine) solveOrder(ctx context.Context, trial *fleet.OrderTrial, options solver.Options) (*fleet.Proposal, error) {
	snapshot := trial.Snapshot()
	trial.Restate(snapshot.Problem)
	e.addRoads(snapshot.Problem, osrm.Answering)
	e.fetchForInsertion(ctx, snapshot.Problem)
	result, err := e.config.Solve(ctx, trial.Pinned(snapshot.Problem), options)
	if err != nil {
		return nil, fmt.Errorf("no plan keeps the order: %w", err)
	}
	plan := &result.Front[result.Chosen]
	for _, u := range plan.Unassigned {
		if u.Demand == trial.Outcome.Demand {
			return nil, fmt.Errorf("%s (%s)", u.Message, u.Reason)
		} else if e.Assigned(u.Demand) {
			return nil, fmt.Errorf("no vehicle would be left for demand %q", u.Demand)
		}
	}
	if _, err := verify.Plan(snapshot.Problem, plan); err != nil {
		first, _, _ := strings.Cut(err.Error(), "\n")
		return nil, fmt.Errorf("it would break a rule: %s", first)
	}
	plan.Unassigned = nil
	return markEstimates(&fleet.Proposal{Snapshot: *snapshot, Plan: plan}), nil
}
