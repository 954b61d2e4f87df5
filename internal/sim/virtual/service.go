package virtual

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// checkpointEvery is in events, and small so that a short day has several.
const checkpointEvery = 100

// service simulates ingest, the optimizer and the publisher, which share one event log.
type service struct {
	*simulation
	state      *fleet.State
	sequence   uint64
	optimizer  *optimizer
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

func (e *SolveError) Unwrap() error { return e.Err }

func newService(r *simulation) *service {
	s := &service{simulation: r, state: fleet.New("sim")}
	s.optimizer = newOptimizer(s)
	s.saveCheckpoint()
	return s
}

// append stores an event in the log.
func (s *service) append(kind fleet.Kind, body []byte) {
	s.sequence++
	e := logEntry{Event: fleet.Event{Kind: kind, Sequence: s.sequence, Position: s.sequence, Time: s.clock.now, Body: body}}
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

// crash loses the state, the engine and the rebalancer's timing. Plans and moves in
// progress still arrive, as they would from a replica that was paused and then resumed.
func (s *service) crash() {
	if s.down {
		return
	}
	s.trace("crash", s.sequence)
	lost, err := s.state.Checkpoint()
	s.audit.fail(err)
	last := s.sequence
	s.down, s.optimizer, s.rebalancer = true, newOptimizer(s), fleet.Rebalancer{}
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
	s.optimizer.poll(ctx)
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
