// Package ingest turns a fleet's inputs into snapshots for the optimizer.
//
// It applies the log to the fleet's state, which validates each input, and sends a
// snapshot whenever something is left to plan. The next snapshot waits until the log
// holds a plan for the previous one, so under load inputs are batched into larger
// rounds and snapshots never queue. It also appends the entries that only time causes: ticks, and
// the moves of idle vehicles.
package ingest

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/wire"
)

// Name is the service's name in flags, logs and metrics.
const Name = "ingest"

// minTickInterval is the least time between two ticks.
const minTickInterval = time.Second

// Service holds what all fleets of one process share.
type Service struct {
	Bus       *stream.Bus
	Telemetry *telemetry.Telemetry
	// Logs is the store of the fleets' logs on Bus.
	Logs *eventlog.Store
}

type worker struct {
	*Service
	name       string
	follower   *eventlog.Follower
	snapshots  *wire.SnapshotSender
	schedule   schedule
	unanswered inputQueue
	lastTick   time.Time
	rebalancer fleet.Rebalancer
}

// Serve works for one fleet until ctx ends or NATS fails.
func (s *Service) Serve(ctx context.Context, name string) error {
	follower, err := s.Logs.Follow(ctx, name)
	if err != nil {
		return err
	}
	defer follower.Close()
	w := &worker{Service: s, name: name, follower: follower, snapshots: wire.NewSnapshotSender(s.Bus, name)}
	for ctx.Err() == nil {
		if err := w.sendDue(ctx); err != nil {
			return err
		}
		select {
		case delivery := <-follower.Next():
			if err := follower.Apply(ctx, delivery, w.observe); err != nil {
				return err
			}
			s.Telemetry.Metrics.Backlog(name, Name, follower.Backlog())
		case <-w.nextDue():
		case <-ctx.Done():
		}
	}
	return nil
}

// observe updates the schedule after an entry has been applied.
func (w *worker) observe(e *eventlog.Entry) error {
	if e.IsInput() && !e.Unreadable {
		w.Telemetry.Metrics.Input(w.name, string(e.Kind))
	}
	switch {
	case !w.follower.State.Pending():
		w.schedule.onIdle(time.Now())
		w.unanswered = nil
	case e.Kind == fleet.Plan:
		w.schedule.onPlan(e.Basis(), time.Now())
		w.unanswered.dropThrough(e.Basis())
	case e.Effect.Replan:
		w.schedule.onInput()
		w.unanswered.add(e)
	}
	return nil
}

// due returns when the next snapshot, tick and moves are to be sent. Each is zero if
// there is none to send.
func (w *worker) due() (snapshot, tick, moves time.Time) {
	if !w.follower.CaughtUp() {
		return snapshot, tick, moves
	}
	state, now := w.follower.State, time.Now()
	if state.Pending() {
		snapshot = later(w.schedule.next, now)
	}
	if wake := state.Wake(); !wake.IsZero() {
		tick = later(wake, w.lastTick.Add(minTickInterval))
	}
	return snapshot, tick, w.rebalancer.Due(state, now)
}

func (w *worker) nextDue() <-chan time.Time {
	snapshot, tick, moves := w.due()
	times := slices.DeleteFunc([]time.Time{snapshot, tick, moves}, time.Time.IsZero)
	if len(times) == 0 {
		return nil
	}
	return time.After(time.Until(slices.MinFunc(times, time.Time.Compare)))
}

// sendDue sends what is due. A full log only puts off a tick or moves until the next time.
func (w *worker) sendDue(ctx context.Context) error {
	snapshot, tick, moves := w.due()
	if isDue(tick) {
		w.lastTick = time.Now()
		if err := w.Logs.AppendTick(ctx, w.name); err != nil && !errors.Is(err, eventlog.ErrFull) {
			return err
		}
	}
	if isDue(snapshot) {
		if err := w.sendSnapshot(ctx); err != nil {
			return err
		}
	}
	if isDue(moves) {
		return w.sendMoves(ctx)
	}
	return nil
}

func (w *worker) sendMoves(ctx context.Context) error {
	record := w.rebalancer.Propose(w.follower.State, time.Now())
	if record == nil {
		return nil
	}
	if err := w.Logs.AppendMoves(ctx, w.name, record); !errors.Is(err, eventlog.ErrFull) {
		return err
	}
	return nil
}

func (w *worker) sendSnapshot(ctx context.Context) (err error) {
	ctx, span, timer := w.unanswered.beginRound(ctx, w.Telemetry, w.name)
	defer func() {
		telemetry.Fail(span, err)
		span.End()
	}()
	_, end := timer.Phase(ctx, telemetry.PhaseSnapshot)
	snapshot := w.follower.State.Snapshot(time.Now())
	prepared, err := w.snapshots.Prepare(ctx, snapshot, w.schedule.awaited != 0)
	end()
	if err != nil {
		return err
	}
	w.schedule.onSnapshot(snapshot.Basis.Sequence, time.Now())
	return w.snapshots.Send(ctx, timer.Header(ctx), prepared)
}

func isDue(t time.Time) bool { return !t.IsZero() && !time.Now().Before(t) }

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
