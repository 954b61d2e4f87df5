package membership

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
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
	// refusalBackoff applies to data that is damaged or in a newer format, which only an
	// operator can fix.
	refusalBackoff = 5 * time.Second
	// healthyAfter is how long a worker must run without a failure to count as healthy.
	healthyAfter = 2 * refusalBackoff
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
		err := stream.Guard(ctx, w.tel.Log.With("service", w.service), w.fleet, func() error { return w.serve(ctx, w.fleet) })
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
		w.lastFailure.Store(&failure{err, time.Now()})
		w.tel.Metrics.WorkerFailed(w.fleet)
		if errors.Is(err, fleet.ErrNewerFormat) || errors.Is(err, eventlog.ErrDamaged) {
			backoff = refusalBackoff
			errorLog.LogAt(ctx, log, slog.LevelError, "a fleet is not being served", err)
		} else {
			errorLog.Log(ctx, log, "a fleet's worker failed and will restart", err)
		}
		select {
		case <-time.After(backoff/2 + rand.N(backoff/2)): // Jitter spreads out fleets that failed together.
		case <-ctx.Done():
			return
		}
	}
}

// recentError returns the worker's last error, if that is recent.
func (w *worker) recentError() error {
	if last := w.lastFailure.Load(); last != nil && time.Since(last.at) < healthyAfter {
		return last.err
	}
	return nil
}
