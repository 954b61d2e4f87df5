package engine

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

const (
	// The demands of a batch share about batchCandidates times the candidates of one demand,
	// and each has at least minCandidates.
	batchCandidates, minCandidates = 24, 8
	// An answer costs in proportion to its candidates' demands. So where routes are long, a demand
	// has only as many candidates as hold about candidateDemands.
	candidateDemands = 120
	// Before a demand is refused, widening times the usual candidates are tried. They include
	// those that seem late by up to graceS, since an estimate may be that far out.
	widening, graceS = 6, 300
	// An answer that adds more than minDelayS of delay is tried with the vehicles that seem less late.
	minDelayS = 1
)

// Answer is a plan for some of what the fleet's inputs have left to plan.
type Answer struct {
	// Proposal is nil if there is nothing to record.
	Proposal *fleet.Proposal
	// Backlog counts the demands and vehicles that were waiting, with those that it leaves.
	Backlog int
	// Demands are the waiting demands that it takes up.
	Demands []string
	// Skipped is why a route could not be planned, if it stays as it is while the others change.
	Skipped error

	retimed []fleet.StaleVehicle
	// ordered says that it answers a dispatcher's order.
	ordered bool
}

// Answer plans a dispatcher's order or else the waiting demands, small batches first, and the stale
// vehicles. Call it while the fleet is pending, and the mirror has the previous proposal's record.
// Demands that it cannot try within the time limit stay pending. A limit of zero is none.
func (e *Engine) Answer(ctx context.Context, wall time.Time, limit time.Duration, onPhase func(solver.Phase) func()) (*Answer, error) {
	if e.lacksExtract() {
		return e.answerWithoutExtract(wall), nil
	}
	backlog, limits := e.Backlog(), e.limits()
	options := e.answerOptions(limit, onPhase)
	if len(backlog.Stale) == 0 {
		clear(e.retimed)
	}
	stale := slices.DeleteFunc(backlog.Stale, func(v fleet.StaleVehicle) bool { return e.retimed[v.ID] == v.Since })
	answer := &Answer{Backlog: len(backlog.Ordered) + len(backlog.Waiting) + len(stale)}
	// Orders take turns with the other work, so that a long list of them holds up no booking.
	answer.ordered = len(backlog.Ordered) > 0 && (!e.answeredOrder || answer.Backlog == len(backlog.Ordered))
	e.answeredOrder = answer.ordered
	if answer.ordered {
		answer.Proposal = e.answerOrder(ctx, backlog.Ordered[0], wall, options)
		return answer, nil
	}
	batch := backlog.Waiting[:min(len(backlog.Waiting), limits.Batch)]
	answer.Demands, answer.retimed = batch, stale[:min(len(stale), limits.Batch)]

	part := e.NewPart(wall)
	for _, v := range answer.retimed {
		part.AddVehicle(v.ID)
	}
	for _, id := range e.refreshes.fetched {
		part.AddVehicle(id)
	}
	e.refreshes.fetched = nil
	e.addBatch(part, batch, backlog.Refused)
	p, skipped, err := e.solveWidening(ctx, part, batch, options)
	if err != nil {
		return nil, err
	}
	answer.Skipped = skipped
	// A demand that a plan took off its route, or had no time for, is waiting again.
	refused := setOf(backlog.Refused)
	p.Unfinished = answer.Backlog > len(batch)+len(answer.retimed) || len(p.Obstacles) > 0 ||
		slices.ContainsFunc(p.Plan.Unassigned, func(u model.Unassigned) bool { return u.Untried && !refused[u.Demand] })
	answer.Proposal, _ = e.Trim(p, math.MaxInt)
	e.unaccepted = answer.Proposal != nil
	e.newest = append(e.newest, batch...)
	e.newest = e.newest[max(0, len(e.newest)-limits.Batch):]
	return answer, nil
}

func (e *Engine) answerOptions(limit time.Duration, onPhase func(solver.Phase) func()) solver.Options {
	options := firstOnly(e.options(onPhase))
	if limit > 0 {
		options.Time = limit
	}
	return options
}

// small reports whether the fleet is answered whole.
func (e *Engine) small() bool {
	vehicles, demands := e.Size()
	return vehicles <= e.limits().SmallVehicles && demands <= e.limits().SmallDemands
}

// routesHolding returns how many routes of the fleet's mean length hold some demands.
func (e *Engine) routesHolding(demands int) int {
	vehicles, open := e.Size()
	return max(1, demands*vehicles/max(1, open))
}

// addBatch adds new demands to a part, with the vehicles that could take them. In a small fleet
// the refused demands are tried again too.
func (e *Engine) addBatch(part *fleet.Part, batch, refused []string) {
	limits := e.limits()
	part.MaxLinked = limits.Linked
	if e.small() {
		part.AddAllVehicles()
		for _, id := range refused {
			part.AddDemand(id, 0)
		}
	}
	alone := min(limits.Candidates, e.routesHolding(candidateDemands))
	candidates := min(limits.Candidates, max(minCandidates, min(alone, batchCandidates*alone/max(1, len(batch)))))
	if vehicles, _ := e.Size(); len(batch) > 1 && len(batch)*candidates >= vehicles {
		part.AddAllVehicles() // Shortlists would save little, and the demands would compete for them.
	}
	for _, id := range batch {
		part.AddDemand(id, candidates)
	}
}

// solveWidening solves a part. If that refuses a demand or adds delay, it solves again with
// more vehicles. Skipped is as in [Answer].
func (e *Engine) solveWidening(ctx context.Context, part *fleet.Part, batch []string, options solver.Options) (_ *fleet.Proposal, skipped, err error) {
	inBatch, solve := setOf(batch), e.config.Solve
	if e.unaccepted { // The publisher may have found that the last answer breaks a rule.
		solve = verifying(solve)
	}
	for widened := false; ; widened = true {
		found, err := e.solveFetching(ctx, solve, part, options)
		if err != nil {
			return nil, nil, err
		}
		p := e.propose(found, func(id string) bool { return inBatch[id] || part.HasAllVehicles() })
		before, _ := part.Size()
		if !widened {
			e.widen(part, batch, p.Plan)
		}
		if after, _ := part.Size(); after == before {
			return p, found.skipped, nil
		}
	}
}

func (e *Engine) widen(part *fleet.Part, batch []string, plan *model.Plan) {
	candidates := widening * e.limits().Candidates
	if added := plan.Objectives.TotalDelayS - part.TotalDelayS(); added > minDelayS {
		for _, id := range batch {
			part.AddLateDemand(id, max(minCandidates, e.limits().Candidates/len(batch)), added)
		}
	}
	for _, u := range plan.Unassigned {
		if !u.Untried {
			part.AddLateDemand(u.Demand, candidates, graceS)
		}
	}
}

// Accepted tells the engine that the publisher refused nothing of an answer.
func (e *Engine) Accepted(a *Answer) {
	e.unaccepted = false
	e.ForgetTries(a)
	for _, v := range a.retimed {
		e.retimed[v.ID] = v.Since
	}
}

// ForgetTries gives the order of an answer all its tries again. Call it when no publisher replied.
func (e *Engine) ForgetTries(a *Answer) {
	if a.ordered {
		e.orderTries = orderTries{}
	}
}

func setOf(ids []string) map[string]bool {
	set := make(map[string]bool, len(ids))
	for _, id := range ids {
		set[id] = true
	}
	return set
}
