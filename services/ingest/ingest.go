// Package ingest turns a fleet's inputs into snapshots for the optimizer.
//
// It folds the log into the fleet's state, which validates each input, and sends
// a snapshot whenever something is left to plan. The next waits until the log
// holds a plan for the last, so load makes rounds larger and never makes a queue.
package ingest

import (
	"context"
	"errors"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/bus"
	"github.com/baton-dispatch/baton/internal/stream/round"
)

// Name is the service's name in flags, logs and metrics.
const Name = "ingest"

// tickPause is the least time between two ticks.
const tickPause = time.Second

// Service is what the fleets of one process share.
type Service struct {
	Bus       *bus.Bus
	Telemetry *telemetry.Telemetry
}

type worker struct {
	*Service
	name      string
	log       *bus.Follower
	snapshots *round.Sender
	pace      pace
	waiting   queue
	ticked    time.Time
}

// Serve works for one fleet until ctx ends or NATS fails.
func (s *Service) Serve(ctx context.Context, name string) error {
	log, err := s.Bus.Follow(ctx, name)
	if err != nil {
		return err
	}
	defer log.Close()
	w := &worker{Service: s, name: name, log: log, snapshots: round.NewSender(s.Bus, name)}
	for ctx.Err() == nil {
		if err := w.act(ctx); err != nil {
			return err
		}
		select {
		case delivery := <-log.Next():
			if err := log.Apply(ctx, delivery, w.receive); err != nil {
				return err
			}
			s.Telemetry.Metrics.Backlog(name, Name, log.Backlog())
		case <-w.alarm():
		case <-ctx.Done():
		}
	}
	return nil
}

// receive takes note of an entry that the state has taken in.
func (w *worker) receive(e *bus.Entry) error {
	if e.Input() && !e.Unreadable {
		w.Telemetry.Metrics.Input(w.name, string(e.Kind))
	}
	switch {
	case !w.log.State.Pending():
		w.pace.settled(time.Now())
		w.waiting = nil
	case e.Kind == fleet.Plan:
		w.pace.answered(e.Basis(), time.Now())
		w.waiting.dropThrough(e.Basis())
	case e.Effect.Replan:
		w.pace.stirred()
		w.waiting.add(e)
	}
	return nil
}

// due returns when the next snapshot and the next tick are to be sent. Each is
// zero if there is none to send.
func (w *worker) due() (snapshot, tick time.Time) {
	if !w.log.CaughtUp() {
		return snapshot, tick
	}
	if w.log.State.Pending() {
		snapshot = later(w.pace.next, time.Now())
	}
	if wake := w.log.State.Wake(); !wake.IsZero() {
		tick = later(wake, w.ticked.Add(tickPause))
	}
	return snapshot, tick
}

func (w *worker) alarm() <-chan time.Time {
	first, tick := w.due()
	if first.IsZero() || !tick.IsZero() && tick.Before(first) {
		first = tick
	}
	if first.IsZero() {
		return nil
	}
	return time.After(time.Until(first))
}

// act sends what is due.
func (w *worker) act(ctx context.Context) error {
	snapshot, tick := w.due()
	if reached(tick) {
		w.ticked = time.Now()
		if err := w.Bus.AppendTick(ctx, w.name); err != nil && !errors.Is(err, bus.ErrFull) {
			return err
		}
	}
	if reached(snapshot) {
		return w.sendSnapshot(ctx)
	}
	return nil
}

func (w *worker) sendSnapshot(ctx context.Context) (err error) {
	ctx, span, watch := w.waiting.beginRound(ctx, w.Telemetry, w.name)
	defer func() {
		telemetry.Fail(span, err)
		span.End()
	}()
	_, end := watch.Phase(ctx, telemetry.PhaseSnapshot)
	snapshot := w.log.State.Snapshot(time.Now())
	prepared, err := w.snapshots.Prepare(ctx, snapshot, w.pace.awaited != 0)
	end()
	if err != nil {
		return err
	}
	w.pace.sent(snapshot.Basis.Sequence, time.Now())
	return w.snapshots.Send(ctx, watch.Header(ctx), prepared)
}

func reached(t time.Time) bool { return !t.IsZero() && !time.Now().Before(t) }

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
