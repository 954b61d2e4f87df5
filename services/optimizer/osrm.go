package optimizer

import (
	"context"
	"sync"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/engine"
	"github.com/baton-dispatch/baton/internal/stream"
)

// The pauses between two looks for estimates to replace.
const refreshPause, failedRefreshPause = 200 * time.Millisecond, time.Second

// refreshLane replaces estimated road times beside the worker, however long OSRM takes.
type refreshLane struct {
	// done is nil unless a refresh is running.
	done chan *engine.Refresh
	// due is when to look again, or zero if there is no reason to.
	due time.Time
}

// newOSRMCache returns a cache whose fetches, from any lane, are timed and logged.
func (w *worker) newOSRMCache() *osrm.Cache {
	var (
		mu       sync.Mutex
		failures stream.DedupLogger
	)
	return w.Roads.NewCache(func(ctx context.Context) (context.Context, func(error)) {
		ctx, end := w.Telemetry.Phase(ctx, w.name, telemetry.PhaseTravel)
		return ctx, func(err error) {
			defer end()
			mu.Lock()
			defer mu.Unlock()
			failures.Log(ctx, w.Telemetry.Log, "some road times are estimates", err, "fleet", w.name)
		}
	})
}

// startRefresh starts a refresh if one is needed.
func (w *worker) startRefresh(ctx context.Context) {
	l := &w.refreshes
	if l.done != nil || time.Now().Before(l.due) {
		return
	}
	refresh := w.engine.NewRefresh(time.Now())
	if l.due = (time.Time{}); refresh == nil {
		return
	}
	l.done = make(chan *engine.Refresh, 1)
	go func(done chan<- *engine.Refresh) {
		// Guard logs a panic, and the refresh is then tried again.
		_ = stream.Guard(ctx, w.Telemetry.Log, w.name, func() error {
			refresh.Run(ctx)
			return nil
		})
		done <- refresh
	}(l.done)
}

func (w *worker) finishRefresh(refresh *engine.Refresh) {
	w.refreshes = refreshLane{due: time.Now().Add(failedRefreshPause)}
	if w.engine.Refreshed(refresh) {
		w.refreshes.due, w.answers.notBefore = time.Now().Add(refreshPause), time.Time{}
		w.onInput()
	}
}
