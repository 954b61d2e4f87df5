package optimizer

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/internal/engine"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/wire"
	"github.com/baton-dispatch/baton/pkg/solver"
)

const (
	// An input that follows quietAfter of silence cuts a long search short.
	quietAfter = 2 * maxQuantum
	// proposalLatency allows for writing a plan out and publishing it.
	proposalLatency = 50 * time.Millisecond
	// maxAnswerWait is how long the next search waits for a fleet to have no answer pending.
	maxAnswerWait = 80 * time.Millisecond
	// HiGHS is compiled once, which takes seconds of CPU from the answers. So that waits until
	// a fleet is calm enough for a quantum of calmQuantum, or has had compileAfter of search.
	calmQuantum, compileAfter = 500 * time.Millisecond, 30 * time.Second
	// maxBudgets bounds how many budgets of search its own gains can earn a fleet after an input.
	maxBudgets = 30
)

// searchLane runs one search at a time beside the worker, on threads leased from the pool.
type searchLane struct {
	pool *threadPool
	// lease is nil unless the fleet is waiting for threads or holds them.
	lease *lease

	// last is the search that began last. While it runs, it will report on done, and stop ends it early.
	last *engine.Search
	done chan error
	stop func()
	// found is a finished search whose improvements are being proposed. foundAt is when it
	// finished, or last proposed.
	found   *engine.Search
	foundAt time.Time

	// trace is the context of the last answer, whose trace the searches continue. timer
	// times the current search.
	trace context.Context //nolint:containedctx // It outlives the call that made it.
	timer *wire.PhaseTimer

	// The lane searches between notBefore and until.
	notBefore, until, lastInputAt time.Time
	// owed says that an input has had no search. It gets one even if its answer took the whole budget.
	owed       bool
	quantum    quantum
	spent      time.Duration
	sizeErrors stream.DedupLogger
}

func (l *searchLane) running() bool { return l.done != nil }

// granted returns a channel that is closed when a search that waits for threads has them.
func (l *searchLane) granted() <-chan struct{} {
	if l.lease == nil || l.running() {
		return nil
	}
	return l.lease.granted
}

func (l *searchLane) releaseThreads() {
	if l.lease != nil {
		l.pool.release(l.lease)
		l.lease = nil
	}
}

// close ends the search, and leaves its population for the fleet's next owner.
func (w *worker) close(ctx context.Context) {
	if l := &w.searches; l.running() {
		l.stop()
		w.finishSearch(ctx, <-l.done)
	}
	w.searches.releaseThreads()
	w.cache.close()
}

// onInput renews the budget, and cuts short a search that would keep new work waiting.
func (w *worker) onInput() {
	l, now := &w.searches, time.Now()
	quiet := now.Sub(l.lastInputAt) > quietAfter || !l.running() && !now.Before(l.until)
	l.lastInputAt, l.until, l.owed = now, now.Add(w.Budget), true
	if quiet || w.Method == solver.Paper || l.last != nil && w.engine.Aged(l.last, now) {
		l.quantum.restart()
		if l.running() {
			l.stop()
		}
	}
}

// onGain renews the budget, since a search that still gains may need several.
func (w *worker) onGain() {
	if l := &w.searches; w.Method == solver.Hybrid && time.Since(l.lastInputAt) < (maxBudgets-1)*w.Budget {
		l.until = time.Now().Add(w.Budget)
	}
}

// startSearch starts the next quantum, if one is due and the fleet has threads.
func (w *worker) startSearch(ctx context.Context) {
	l, now := &w.searches, time.Now()
	if l.running() {
		return
	}
	resting := !l.owed && !now.Before(l.until) || now.Before(l.notBefore)
	if resting {
		w.cache.flush(trace.SpanContextFromContext(l.trace))
	}
	// A proposal would change the routes under the search.
	improving := l.found != nil || w.flight != nil && w.flight.answer == nil
	if resting || improving || w.engine.Pending() && now.Sub(l.foundAt) < maxAnswerWait {
		l.releaseThreads()
		return
	}
	if l.lease == nil {
		l.lease = l.pool.request()
	}
	if !isClosed(l.lease.granted) {
		return
	}
	_, l.timer = wire.Resume(l.trace, w.Telemetry, w.name, nil)
	l.owed = l.owed && w.engine.Pending()
	quantum := w.nextQuantum()
	search := w.engine.NewSearch(now.Add(min(quantum, maxQuantum)+proposalLatency), phasesOf(l.trace, l.timer))
	if search == nil {
		l.quantum.restart()
		l.releaseThreads()
		return
	}
	if w.Method == solver.Insertion { // It gains nothing from a second try.
		l.until = now
	}
	if l.spent += quantum; w.usesHiGHS() && (quantum >= calmQuantum || l.spent > compileAfter) {
		highs.Precompile()
	}
	search.Options.Time, search.Options.Threads = quantum, l.lease.threads
	ctx, l.stop = context.WithCancel(ctx)
	l.last, l.done = search, make(chan error, 1)
	go func(done chan<- error) {
		done <- stream.Guard(ctx, w.Telemetry.Log, w.name, func() error { return search.Run(ctx) })
	}(l.done)
}

func (w *worker) nextQuantum() time.Duration {
	if w.Method == solver.Paper { // One of its generations takes longer than a quantum.
		return w.Budget
	}
	l := &w.searches
	demands, whole := w.engine.SearchSize()
	return min(l.quantum.next(demands, !whole || l.pool.contended()), max(minQuantum, time.Until(l.until)))
}

func (w *worker) finishSearch(ctx context.Context, err error) {
	l := &w.searches
	search := l.last
	l.stop()
	l.releaseThreads()
	l.done = nil
	if err != nil {
		w.engine.Forget()
		w.cache.unsaved = nil
		l.notBefore = time.Now().Add(maxBackoff)
		w.reportFailure(ctx, err)
		return
	}
	w.reportSkipped(ctx, search.Skipped)
	if search.TooLarge {
		l.sizeErrors.Log(ctx, w.Telemetry.Log, "the fleet is too large for its method, so hybrid plans it", solver.ErrTooLarge, "fleet", w.name, "method", w.Method)
	} else {
		l.sizeErrors.Reset()
	}
	w.Telemetry.Metrics.Searched(w.name, &search.Result.Stats)
	w.cache.offer(trace.SpanContextFromContext(l.trace), search.Population)
	l.found, l.foundAt = search, time.Now()
}

// improve proposes the next routes of the finished search, if it has any.
func (w *worker) improve(ctx context.Context) error {
	l := &w.searches
	p, err := w.engine.Improvement(ctx, l.found, time.Now())
	if err != nil {
		w.reportFailure(ctx, err)
	}
	if p == nil {
		l.found = nil
		return nil
	}
	l.foundAt = time.Now()
	return w.propose(l.timer.Header(l.trace), p, nil)
}
