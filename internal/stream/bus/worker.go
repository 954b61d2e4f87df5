package bus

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
)

const (
	// A worker that fails waits twice as long each time, between these bounds.
	shortestPause = 25 * time.Millisecond
	longestPause  = 2 * time.Second
	// stuckPause is for a failure that only an operator can mend.
	stuckPause = 5 * time.Second
	// recovered is how long after its last failure a worker counts as sound.
	recovered = 2 * stuckPause
)

// worker keeps one service running for one fleet, apart from all others.
type worker struct {
	duty
	work   Work
	tel    *telemetry.Telemetry
	stop   func()
	failed atomic.Pointer[failure]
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
	var trouble Complaint
	for pause := shortestPause; ; pause = min(2*pause, longestPause) {
		began := time.Now()
		err := w.attempt(ctx, log)
		if ctx.Err() != nil {
			return
		}
		if errors.Is(err, errRewind) && time.Since(began) > longestPause {
			log.DebugContext(ctx, "starting again from the checkpoint", "cause", err)
			continue
		}
		if w.failure() == nil {
			pause, trouble = shortestPause, Complaint{}
		}
		if errors.Is(err, fleet.ErrNewerFormat) {
			pause = stuckPause
		}
		w.failed.Store(&failure{err, time.Now()})
		trouble.Log(ctx, log, "work on a fleet failed and will start again", err)
		select {
		case <-time.After(pause/2 + rand.N(pause/2)): // Fleets that failed together come back apart.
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
	return w.work(ctx, w.fleet)
}

// failure returns the worker's last error, if that is recent.
func (w *worker) failure() error {
	if last := w.failed.Load(); last != nil && time.Since(last.at) < recovered {
		return last.err
	}
	return nil
}
