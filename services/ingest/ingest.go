// Package ingest turns a fleet's log into changes for the optimizer.
//
// It applies the log to the fleet's state, which validates each input, and sends the vehicles
// and demands that changed. It waits for no plan. It also appends the entries that only time
// causes: ticks, and the moves of idle vehicles.
package ingest

import (
	"context"
	"errors"
	"slices"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/wire"
)

// Name is the service's name in flags, logs and metrics.
const Name = "ingest"

const (
	// minTickInterval is the least time between two ticks.
	minTickInterval = time.Second
	// reminderInterval is the longest silence while a fleet has something to plan. An optimizer
	// that has missed some changes learns so from the next.
	reminderInterval = 500 * time.Millisecond
)

// Service holds what all fleets of one process share.
type Service struct {
	Bus       *stream.Bus
	Telemetry *telemetry.Telemetry
	// Logs is the store of the fleets' logs on Bus.
	Logs *eventlog.Store
	// Network is the extract along which idle vehicles are repositioned, or nil.
	Network *roads.Network
}

type worker struct {
	*Service
	name     string
	follower *eventlog.Follower
	// unsent says that entries have been applied since sentAt.
	unsent     bool
	unplanned  unplanned
	sentAt     time.Time
	lastTick   time.Time
	rebalancer fleet.Rebalancer
	// stalled says that bookings were last logged as going unanswered.
	stalled bool
}

// Serve works for one fleet until ctx ends or NATS fails.
func (s *Service) Serve(ctx context.Context, name string) error {
	follower, err := s.Logs.Follow(ctx, name)
	if err != nil {
		return err
	}
	defer follower.Close()
	resends, err := wire.Open(s.Bus, name, wire.Resend)
	if err != nil {
		return err
	}
	defer resends.Close()
	w := &worker{Service: s, name: name, follower: follower}
	if s.Network != nil {
		w.rebalancer.Roads = s.Network
	}
	healthDue := time.Tick(healthInterval)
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
		case <-resends.C:
			follower.State.ResendAll()
			w.unplanned.resend()
			w.sentAt = time.Time{}
		case <-healthDue:
			w.reportHealth(ctx)
		case <-w.nextDue():
		case <-ctx.Done():
		}
	}
	return nil
}

// observe notes an entry that has been applied.
func (w *worker) observe(e *eventlog.Entry) error {
	if e.IsInput() && !e.Unreadable {
		w.Telemetry.Metrics.Input(w.name, string(e.Kind))
	}
	w.unsent = true
	if e.Kind == fleet.Plan {
		w.unplanned.dropThrough(w.follower.State.PlannedSeq)
	} else if e.Effect.Replan {
		w.unplanned.add(e)
	}
	return nil
}

// due returns when the next changes, tick and moves are to be sent. Each is zero if
// there is none to send.
func (w *worker) due() (changes, tick, moves time.Time) {
	if !w.follower.CaughtUp() {
		return changes, tick, moves
	}
	state, now := w.follower.State, time.Now()
	if w.unsent {
		changes = now
	} else if state.Pending() {
		changes = later(w.sentAt.Add(reminderInterval), now)
	}
	if wake := state.Wake(); !wake.IsZero() {
		tick = later(wake, w.lastTick.Add(minTickInterval))
	}
	return changes, tick, w.rebalancer.Due(state, now)
}

func (w *worker) nextDue() <-chan time.Time {
	changes, tick, moves := w.due()
	times := slices.DeleteFunc([]time.Time{changes, tick, moves}, time.Time.IsZero)
	if len(times) == 0 {
		return nil
	}
	return time.After(time.Until(slices.MinFunc(times, time.Time.Compare)))
}

// sendDue sends what is due. A full log only puts off a tick or moves until the next time.
func (w *worker) sendDue(ctx context.Context) error {
	changes, tick, moves := w.due()
	if isDue(tick) {
		w.lastTick = time.Now()
		if err := w.Logs.AppendTick(ctx, w.name); err != nil && !errors.Is(err, eventlog.ErrFull) {
			return err
		}
	}
	if isDue(changes) {
		if err := w.sendChanges(ctx); err != nil {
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

// sendChanges sends what has changed. Only changes that inputs caused are traced.
func (w *worker) sendChanges(ctx context.Context) (err error) {
	inputs := w.unplanned.takeUnsent()
	w.unsent, w.sentAt = false, time.Now()
	var msg wire.Message
	if len(inputs) == 0 {
		msg.Body, err = w.follower.State.Changes()
	} else {
		ctx, timer := wire.Resume(ctx, w.Telemetry, w.name, nil)
		ctx, span := timer.Begin(ctx, Name, inputs, trace.WithAttributes(attribute.Int("baton.inputs", len(inputs))), telemetry.WithDemands(booked(inputs)))
		defer func() {
			telemetry.Fail(span, err)
			span.End()
		}()
		_, end := timer.Phase(ctx, telemetry.PhaseSnapshot)
		msg.Body, err = w.follower.State.Changes()
		end()
		msg.Header = timer.Header(ctx)
	}
	if err != nil {
		return err
	}
	return wire.Send(w.Bus, w.name, wire.Changes, msg)
}

func booked(inputs []wire.Queued) (ids []string) {
	for _, input := range inputs {
		ids = append(ids, input.Demands...)
	}
	return ids
}

func isDue(t time.Time) bool { return !t.IsZero() && !time.Now().Before(t) }

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
