package optimizer

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/engine"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/wire"
	"github.com/baton-dispatch/baton/pkg/solver"
)

const (
	// minResendInterval is the least time between two requests for the whole fleet.
	minResendInterval = 500 * time.Millisecond
	// maxImprovementWait is how long answers may keep an improvement back.
	maxImprovementWait = 50 * time.Millisecond
)

// worker drives one fleet's engine. All its methods run on one goroutine.
type worker struct {
	*Config
	name   string
	engine *engine.Engine

	answers   answerLane
	quotes    quoteLane
	searches  searchLane
	refreshes refreshLane
	cache     *frontSaver
	// flight is the proposal that the mirror does not reflect yet. There is at most one.
	flight *flight
	// lastInput is the last input that the lanes have been told of.
	lastInput       uint64
	resendRequested time.Time
}

// Serve works for one fleet until ctx ends or NATS fails.
func (s *Service) Serve(ctx context.Context, name string) error {
	changes, err := wire.Open(s.config.Bus, name, wire.Changes)
	if err != nil {
		return err
	}
	defer changes.Close()
	verdicts, err := wire.Open(s.config.Bus, name, wire.Verdicts)
	if err != nil {
		return err
	}
	defer verdicts.Close()
	w := &worker{Config: &s.config, name: name, searches: searchLane{pool: &s.pool, trace: ctx}, cache: startFrontSaver(ctx, &s.config, name)}
	defer w.close(ctx)
	w.engine = engine.New(engine.Config{
		Solver: solver.Options{Method: w.Method, Without: w.Without}, Solve: w.solve, OSRM: w.newOSRMCache(), Network: w.Network, Seed: rand.Uint64(),
	})
	if err := w.openQuotes(); err != nil {
		return err
	}
	defer w.closeQuotes()
	timer := time.NewTimer(0)
	for err = w.requestResend(); err == nil && ctx.Err() == nil; {
		select {
		case msg := <-changes.C:
			err = w.applyChanges(msg)
			for range len(changes.C) {
				err = errors.Join(err, w.applyChanges(<-changes.C))
			}
		case msg := <-verdicts.C:
			w.takeVerdict(ctx, msg)
		case front := <-w.cache.loaded:
			w.engine.WarmStart(front)
		case searchErr := <-w.searches.done:
			w.finishSearch(ctx, searchErr)
		case <-w.quotes.arrived:
		case refresh := <-w.refreshes.done:
			w.finishRefresh(refresh)
		case <-w.searches.granted():
		case <-timer.C:
		case <-ctx.Done():
		}
		if err == nil && ctx.Err() == nil && w.engine.Ready() {
			err = w.advance(ctx)
			w.resetTimer(timer)
		}
	}
	return err
}

func (w *worker) requestResend() error {
	if time.Since(w.resendRequested) < minResendInterval {
		return nil // Ingest repeats itself while there is work, which brings another request.
	}
	w.resendRequested = time.Now()
	return wire.Send(w.Bus, w.name, wire.Resend, wire.Message{})
}

func (w *worker) applyChanges(msg wire.Message) error {
	if err := w.engine.Apply(msg.Body); errors.Is(err, fleet.ErrGap) {
		return w.requestResend()
	} else if err != nil {
		return err
	}
	if input := w.engine.LastInput(); input != w.lastInput || w.engine.Pending() && w.searches.lastInputAt.IsZero() {
		w.lastInput = input
		w.answers.onInput(msg.Header)
		w.onInput()
	}
	return nil
}

// advance starts whatever can start. An answer goes before an improvement, unless that has
// waited too long.
func (w *worker) advance(ctx context.Context) (err error) {
	if w.land(); w.flight == nil {
		w.giveQuotes(ctx)
		w.startRefresh(ctx)
	}
	if w.flight == nil && w.searches.found != nil && (!w.answerDue() || time.Since(w.searches.foundAt) > maxImprovementWait) {
		err = w.improve(ctx)
	}
	if err == nil && w.flight == nil && w.answerDue() {
		err = w.answer(ctx)
	}
	w.startSearch(ctx)
	backlog := 0
	if w.engine.Pending() {
		backlog = 1
	}
	w.Telemetry.Metrics.Backlog(w.name, Name, backlog)
	return err
}

// resetTimer sets the timer for the next thing that only time brings about.
func (w *worker) resetTimer(timer *time.Timer) {
	var due []time.Time
	switch {
	case w.flight != nil:
		due = append(due, w.flight.deadline)
	case w.engine.Pending():
		due = append(due, w.answers.notBefore)
	}
	if time.Now().Before(w.searches.notBefore) {
		due = append(due, w.searches.notBefore)
	}
	if w.flight == nil && !w.refreshes.due.IsZero() {
		due = append(due, w.refreshes.due)
	}
	if timer.Stop(); len(due) > 0 {
		timer.Reset(time.Until(slices.MinFunc(due, time.Time.Compare)))
	}
}
