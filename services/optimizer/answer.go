package optimizer

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/engine"
	"github.com/baton-dispatch/baton/internal/stream/wire"
	"github.com/baton-dispatch/baton/pkg/solver"
)

const (
	// answerLimit is how long an answer may spend on its batch, and so hold up the next booking.
	answerLimit = 150 * time.Millisecond
	// Answers back off between these bounds while no input arrives and the backlog does not shrink.
	minBackoff, maxBackoff = 25 * time.Millisecond, 2 * time.Second
)

// answerLane decides when a pending fleet is answered.
type answerLane struct {
	// rounds holds the header of each message from ingest whose inputs have had no answer.
	rounds []nats.Header
	// proposed holds the rounds of the last answer until it is in the log. If it is lost or
	// refused, the next answer continues their traces.
	proposed  []nats.Header
	notBefore time.Time
	backoff   time.Duration
	// backlog is what the last answer found waiting.
	backlog int
}

func (l *answerLane) onInput(header nats.Header) {
	if len(l.rounds) < wire.MaxQueued {
		l.rounds = append(l.rounds, header)
	}
	l.notBefore, l.backoff = time.Time{}, 0
}

// onAnswer is told what an answer found waiting.
func (l *answerLane) onAnswer(backlog int) {
	if len(l.rounds) > 0 || backlog < l.backlog {
		l.backoff = 0
	} else {
		l.backoff = min(max(2*l.backoff, minBackoff), maxBackoff)
	}
	l.rounds, l.proposed, l.backlog, l.notBefore = nil, nil, backlog, time.Now().Add(l.backoff)
}

// unanswered returns the rounds that the next answer is for, oldest first.
func (l *answerLane) unanswered() []nats.Header {
	rounds := slices.Concat(l.proposed, l.rounds)
	return rounds[:min(len(rounds), wire.MaxQueued)]
}

func (w *worker) answerDue() bool {
	return w.engine.Pending() && !time.Now().Before(w.answers.notBefore)
}

// answer proposes a plan for what is waiting. If planning fails, the previous plan stays in force.
func (w *worker) answer(ctx context.Context) error {
	rounds := w.answers.unanswered()
	ctx, span, timer := wire.Receive(ctx, w.Telemetry, w.name, Name, rounds...)
	defer span.End()
	w.searches.trace = ctx
	vehicles, demands := w.engine.Size()
	span.SetAttributes(attribute.Int("baton.demands", demands), attribute.Int("baton.vehicles", vehicles))
	// A fleet that is too large to plan anything within the limit gets longer each time.
	answer, err := w.engine.Answer(ctx, time.Now(), answerLimit+w.answers.backoff, phasesOf(ctx, timer))
	if errors.Is(err, engine.ErrBreaksRule) || err == nil && errors.Is(answer.Skipped, engine.ErrBreaksRule) {
		w.Telemetry.Metrics.FailedVerification(w.name)
	}
	if err != nil {
		w.answers.onAnswer(w.answers.backlog)
		w.reportFailure(ctx, err)
		return nil
	}
	span.SetAttributes(telemetry.Demands(answer.Demands)...)
	w.reportSkipped(ctx, answer.Skipped)
	w.answers.onAnswer(answer.Backlog)
	if len(answer.Demands) > 0 && w.answers.backoff == 0 { // A large batch takes many answers, and the last deserves a search too.
		w.searches.until = time.Now().Add(w.Budget)
	}
	w.searches.quantum.answered += answer.Backlog
	if answer.Proposal == nil {
		return nil
	}
	w.answers.proposed = rounds
	return w.propose(timer.Header(ctx), answer.Proposal, answer)
}

func phasesOf(ctx context.Context, timer *wire.PhaseTimer) func(solver.Phase) func() {
	return func(phase solver.Phase) func() {
		_, end := timer.Phase(ctx, string(phase))
		return end
	}
}

func (w *worker) reportFailure(ctx context.Context, err error) {
	if ctx.Err() == nil {
		telemetry.Fail(trace.SpanFromContext(ctx), err)
		w.Telemetry.Log.ErrorContext(ctx, "planning failed, so the previous plan stays in force", "fleet", w.name, "error", err)
	}
}

func (w *worker) reportSkipped(ctx context.Context, err error) {
	if err != nil && ctx.Err() == nil {
		w.Telemetry.Log.ErrorContext(ctx, "a route cannot be planned, so it stays as it is and the others are planned without it", "fleet", w.name, "error", err)
	}
}
