package membership

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
)

const (
	// The backoff of a failing worker doubles between these bounds.
	minBackoff = 25 * time.Millisecond
	maxBackoff = 2 * time.Second
	// newerFormatBackoff applies to data in a newer format, which only an operator can
	// fix.
	newerFormatBackoff = 5 * time.Second
	// healthyAfter is how long a worker must run without a failure to count as healthy.
	healthyAfter = 2 * newerFormatBackoff
)

// worker runs one service for one fleet and restarts it when it fails, without
// affecting other workers.
type worker struct {
	assignment
	serve       ServeFunc
	tel         *telemetry.Telemetry
	stop        func()
	lastFailure atomic.Pointer[failure]
}

type failure struct {
	err error
	at  time.Time
}

func (w *worker) run(ctx context.Context) {
	log := w.tel.Log.With("service", w.service, "fleet", w.fleet)
	log.InfoContext(ctx, "took a fleet")
	defer log.InfoContext(ctx, "left a fleet")
	w.tel.Metrics.Backlog(w.fleet, w.service, 0)
	var errorLog stream.DedupLogger
	for backoff := minBackoff; ; backoff = min(2*backoff, maxBackoff) {
		start := time.Now()
		err := w.attempt(ctx, log)
		if ctx.Err() != nil {
			return
		}
		if errors.Is(err, eventlog.ErrStaleState) && time.Since(start) > maxBackoff {
			log.DebugContext(ctx, "starting again from the checkpoint", "cause", err)
			continue
		}
		if w.recentError() == nil {
			backoff, errorLog = minBackoff, stream.DedupLogger{}
		}
		if errors.Is(err, fleet.ErrNewerFormat) {
			backoff = newerFormatBackoff
		}
		w.lastFailure.Store(&failure{err, time.Now()})
		errorLog.Log(ctx, log, "a fleet's worker failed and will restart", err)
		select {
		case <-time.After(backoff/2 + rand.N(backoff/2)): // Jitter spreads out fleets that failed together.
		case <-ctx.Done():
			return
		}
	}
}

func (w *worker) attempt(ctx context.Context, log *slog.Logger) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
			log.ErrorContext(ctx, "a service panicked", "error", err, "stack", string(debug.Stack()))
		}
	}()
	return w.serve(ctx, w.fleet)
}

// recentError returns the worker's last error, if that is recent.
func (w *worker) recentError() error {
	if last := w.lastFailure.Load(); last != nil && time.Since(last.at) < healthyAfter {
		return last.err
	}
	return nil
}
