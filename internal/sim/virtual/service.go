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

// service stands for ingest, the optimizer and the publisher around one log.
type service struct {
	*run
	state    *fleet.State
	sequence uint64
	// front is the optimizer's cache.
	front []model.Outline
	// round numbers the rounds, and solving says that the last has not been answered.
	round   int
	solving bool
	// down says that the service has crashed. The log goes on storing events.
	down bool

	// saved is the last checkpoint, and tail the log since. They are kept only on
	// a day with crashes.
	saved []byte
	tail  []entry
}

// entry is an event, with its encoded effect if it has been applied.
type entry struct {
	fleet.Event
	effect []byte
}

// SolveError is a snapshot that got no plan, or one that does not verify.
type SolveError struct {
	Problem *model.Problem
	Err     error
}

func (e *SolveError) Error() string { return "solving a snapshot: " + e.Err.Error() }

func newService(r *run) *service {
	s := &service{run: r, state: fleet.New("sim")}
	s.save()
	return s
}

// append stores an event in the log.
func (s *service) append(kind fleet.Kind, body []byte) {
	s.sequence++
	e := entry{Event: fleet.Event{Kind: kind, Sequence: s.sequence, Time: s.now, Body: body}}
	if s.Trace != nil {
		s.trace(fmt.Sprintf("%s #%d", kind, e.Sequence), json.RawMessage(body))
	}
	if !s.down {
		s.apply(&e)
	}
	if s.Faults.Crashes > 0 {
		if s.tail = append(s.tail, e); len(s.tail) >= checkpointEvery && !s.down {
			s.save()
		}
	}
}

// apply folds in an event and sends what follows from it. An event that was
// applied before a crash must have the same effect after it.
func (s *service) apply(e *entry) {
	effect, err := s.state.Apply(e.Event)
	s.audit.fail(err)
	if e.effect == nil {
		s.audit.told(&effect)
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
		s.carry(s.Faults.Delay, func() { s.world.Route(route) })
	}
}

func (s *service) save() {
	saved, err := s.state.Checkpoint()
	s.audit.fail(err)
	s.saved, s.tail = saved, nil
}

// crash loses the state and the cached front. A round that was under way still
// arrives, as from a replica that froze and woke.
func (s *service) crash() {
	if s.down {
		return
	}
	s.trace("crash", s.sequence)
	lost, err := s.state.Checkpoint()
	s.audit.fail(err)
	last := s.sequence
	s.down, s.solving, s.front = true, false, nil
	s.audit.outcome.Crashes++
	const takeover = 10 * time.Second
	s.after(s.upTo(takeover), func() { s.restart(last, lost) })
}

// restart rebuilds the state, which at the last event before the crash must be
// the one that was lost.
func (s *service) restart(last uint64, lost []byte) {
	state, err := fleet.Restore(s.saved)
	if err != nil {
		s.audit.fail(err)
		return
	}
	s.state, s.down = state, false
	for i := range s.tail {
		if s.apply(&s.tail[i]); s.tail[i].Sequence != last {
			continue
		}
		if rebuilt, _ := state.Checkpoint(); !bytes.Equal(rebuilt, lost) {
			s.audit.failf("the state %s was rebuilt as %s", lost, rebuilt)
		}
	}
}

// attend does what the service does between messages.
func (s *service) attend(ctx context.Context) {
	if s.down || s.busy() {
		return
	}
	if wake := s.state.Wake(); !wake.IsZero() && !wake.After(s.now) {
		s.append(fleet.Tick, []byte("null"))
	}
	if s.state.Pending() && !s.solving {
		s.plan(ctx)
	}
}

// plan solves a snapshot. Like the optimizer, it proposes its first answer and
// then its best, each of which meets a fleet that has moved on.
func (s *service) plan(ctx context.Context) {
	snapshot := s.state.Snapshot(s.now)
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
		_, broken := verify.Plan(problem, &result.Front[result.Chosen])
		err = errors.Join(err, broken)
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
	s.after(s.upTo(s.Faults.Delay/2), func() {
		verdict := s.state.Review(fleet.Proposal{Basis: basis, Plan: &results[0].Front[results[0].Chosen]})
		s.audit.outcome.Refused += verdict.Refused
		if verdict.Record == nil {
			rest()
			return
		}
		store := func() { s.append(fleet.Plan, verdict.Record) }
		s.after(s.upTo(s.Faults.Delay/4), func() {
			store()
			if s.chance(s.Faults.Duplicates) {
				s.after(s.upTo(2*s.Faults.Delay), store)
			}
			rest()
		})
	})
}
