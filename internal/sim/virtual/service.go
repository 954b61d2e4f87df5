package virtual

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// checkpointEvery is in events, and small so that a short day has several.
const checkpointEvery = 100

// service simulates ingest, the optimizer and the publisher, which share one event log.
type service struct {
	*simulation
	state    *fleet.State
	sequence uint64
	// front is the optimizer's cache.
	front []model.Outline
	// round is the number of the latest round. solving is true until its results are proposed.
	round      int
	solving    bool
	rebalancer fleet.Rebalancer
	// rebalanceAt is the time of the latest timer that was set for the rebalancer.
	rebalanceAt time.Time
	// down is true between a crash and the restart. The log still stores events.
	down bool

	// checkpoint is the latest saved state, and tail is the log after it. They are updated
	// only when crashes are enabled.
	checkpoint []byte
	tail       []logEntry
}

// logEntry is an event, with its encoded effect if it has been applied.
type logEntry struct {
	fleet.Event
	effect []byte
}

// SolveError holds a snapshot that the solver failed on, or whose plan failed verification.
type SolveError struct {
	Problem *model.Problem
	Err     error
}

func (e *SolveError) Error() string { return "solving a snapshot: " + e.Err.Error() }

func newService(r *simulation) *service {
	s := &service{simulation: r, state: fleet.New("sim")}
	s.saveCheckpoint()
	return s
}

// append stores an event in the log.
func (s *service) append(kind fleet.Kind, body []byte) {
	s.sequence++
	e := logEntry{Event: fleet.Event{Kind: kind, Sequence: s.sequence, Time: s.clock.now, Body: body}}
	if s.Trace != nil {
		s.trace(fmt.Sprintf("%s #%d", kind, e.Sequence), json.RawMessage(body))
	}
	if !s.down {
		s.apply(&e)
	}
	if s.Faults.Crashes > 0 {
		s.tail = append(s.tail, e)
		if len(s.tail) >= checkpointEvery && !s.down {
			s.saveCheckpoint()
		}
	}
}

// apply applies an event to the state and sends the resulting routes. An event replayed after
// a crash must have the same effect as it had before.
func (s *service) apply(e *logEntry) {
	effect, err := s.state.Apply(e.Event)
	s.audit.fail(err)
	if e.effect == nil {
		s.audit.recordInput(&e.Event)
		s.audit.checkEffect(&effect)
	}
	if s.Faults.Crashes > 0 {
		encoded := encode(effect)
		if e.effect != nil && !bytes.Equal(e.effect, encoded) {
			s.audit.failf("event %d gave %s, and after a restart %s", e.Sequence, e.effect, encoded)
		}
		e.effect = encoded
	}
	for _, route := range effect.Routes {
		s.trace("route", route)
		s.deliver(s.Faults.MaxDelay, func() { s.world.Route(route) })
	}
}

func (s *service) saveCheckpoint() {
	saved, err := s.state.Checkpoint()
	s.audit.fail(err)
	s.checkpoint, s.tail = saved, nil
}

// crash loses the state, the cached front and the rebalancer's timing. Plans and moves in
// progress still arrive, as they would from a replica that was paused and then resumed.
func (s *service) crash() {
	if s.down {
		return
	}
	s.trace("crash", s.sequence)
	lost, err := s.state.Checkpoint()
	s.audit.fail(err)
	last := s.sequence
	s.down, s.solving, s.front, s.rebalancer = true, false, nil, fleet.Rebalancer{}
	s.audit.outcome.Crashes++
	const takeover = 10 * time.Second
	s.clock.after(s.randomDuration(takeover), func() { s.restart(last, lost) })
}

// restart restores the checkpoint and replays the log. At sequence last, the state must equal
// lost, the state at the crash.
func (s *service) restart(last uint64, lost []byte) {
	state, err := fleet.Restore(s.checkpoint)
	if err != nil {
		s.audit.fail(err)
		return
	}
	s.state, s.down = state, false
	for i := range s.tail {
		s.apply(&s.tail[i])
		if s.tail[i].Sequence != last {
			continue
		}
		if rebuilt, _ := state.Checkpoint(); !bytes.Equal(rebuilt, lost) {
			s.audit.failf("the state %s was rebuilt as %s", lost, rebuilt)
		}
	}
}

// poll fires a due timer, and starts a round and proposes moves if they are needed. It waits
// until all events of the current instant have run.
func (s *service) poll(ctx context.Context) {
	if s.down || s.clock.hasDueEvent() {
		return
	}
	if wake := s.state.Wake(); !wake.IsZero() && !wake.After(s.clock.now) {
		s.append(fleet.Tick, []byte("null"))
	}
	if s.state.Pending() && !s.solving {
		s.runRound(ctx)
	}
	s.rebalance()
}

// rebalance proposes moves if they are due. Other events may get into the log before them.
func (s *service) rebalance() {
	switch due := s.rebalancer.Due(s.state, s.clock.now); {
	case due.IsZero():
	case !due.After(s.clock.now):
		if record := s.rebalancer.Propose(s.state, s.clock.now); record != nil {
			s.appendRecord(fleet.Moves, record, func() {})
		}
	case !due.Equal(s.rebalanceAt) && s.running():
		s.rebalanceAt = due
		s.clock.after(due.Sub(s.clock.now), func() {}) // A poll follows every event.
	}
}

// appendRecord stores a record of the service's own after a delay, and calls stored. Sometimes
// a duplicate follows.
func (s *service) appendRecord(kind fleet.Kind, record []byte, stored func()) {
	store := func() { s.append(kind, record) }
	s.clock.after(s.randomDuration(s.Faults.MaxDelay/4), func() {
		store()
		if s.chance(s.Faults.Duplicates) {
			s.clock.after(s.randomDuration(2*s.Faults.MaxDelay), store)
		}
		stored()
	})
}

// runRound solves a snapshot. Like the optimizer, it proposes its first solution and then its
// best. The fleet may change before either is reviewed.
func (s *service) runRound(ctx context.Context) {
	snapshot := s.state.Snapshot(s.clock.now)
	if s.OnRound != nil {
		s.OnRound(snapshot.Problem)
	}
	s.round++
	s.audit.outcome.Rounds++
	results, err := s.solve(ctx, snapshot.Problem)
	if err != nil {
		s.audit.fail(&SolveError{snapshot.Problem, err})
		return
	}
	best := results[len(results)-1]
	s.solving, s.front = true, []model.Outline{best.Front[best.Chosen].Outline()}
	s.propose(s.round, snapshot.Basis, results)
}

func (s *service) solve(ctx context.Context, problem *model.Problem) (results []*model.Result, err error) {
	if err := problem.Validate(); err != nil {
		return nil, err
	}
	options := s.Solver
	options.Seed, options.Warm = s.random.Uint64(), s.front
	if options.Method != solver.Insertion {
		options.OnFirst = func(first *model.Result) { results = append(results, first) }
	}
	best, err := solver.Solve(ctx, problem, options)
	if err != nil {
		return nil, err
	}
	results = append(results, best)
	for _, result := range results {
		_, violations := verify.Plan(problem, &result.Front[result.Chosen])
		err = errors.Join(err, violations)
	}
	return results, err
}

// propose reviews a round's results one after another. Inputs may get into the
// log between a review and its record.
func (s *service) propose(round int, basis fleet.Basis, results []*model.Result) {
	if len(results) == 0 {
		s.solving = s.solving && round != s.round
		return
	}
	rest := func() { s.propose(round, basis, results[1:]) }
	s.clock.after(s.randomDuration(s.Faults.MaxDelay/2), func() {
		verdict := s.state.Review(fleet.Proposal{Basis: basis, Plan: &results[0].Front[results[0].Chosen]})
		s.audit.outcome.Refused += verdict.Refused
		if verdict.Record == nil {
			rest()
			return
		}
		s.appendRecord(fleet.Plan, verdict.Record, rest)
	})
}
