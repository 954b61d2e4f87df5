// Package optimizer answers each snapshot with a front of plans.
//
// It answers first and improves afterwards. The fleet's cached front is repaired and
// proposed at once. The search then continues in time quanta, each starting from the
// front of the previous one, until the budget ends or a newer snapshot arrives.
package optimizer

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/frontcache"
	"github.com/baton-dispatch/baton/internal/adapter/osrm"
	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/wire"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// Name is the service's name in flags, logs and metrics.
const Name = "optimizer"

const defaultBudget = 2 * time.Second

// SolveFunc is the type of [solver.Solve].
type SolveFunc func(context.Context, *model.Problem, solver.Options) (*model.Result, error)

// Config holds the service's dependencies and settings.
type Config struct {
	Bus       *stream.Bus
	Telemetry *telemetry.Telemetry
	Fronts    frontcache.Cache
	Roads     *osrm.Client

	// Method is hybrid unless given.
	Method solver.Method
	// Budget is how long the search goes on after a snapshot (2 s).
	Budget time.Duration
	// Threads is the number of search threads for all fleets together. The default leaves
	// one core free, so that messages never wait for the search.
	Threads int
	// Solve is solver.Solve unless given.
	Solve SolveFunc
}

// Service holds what all fleets of one process share.
type Service struct {
	config Config
	pool   threadPool
}

// New returns a service.
func New(config Config) *Service {
	config.Method = cmp.Or(config.Method, solver.Hybrid)
	config.Budget = cmp.Or(config.Budget, defaultBudget)
	if config.Solve == nil {
		config.Solve = solver.Solve
	}
	return &Service{config: config, pool: threadPool{free: cmp.Or(config.Threads, max(1, runtime.GOMAXPROCS(0)-1))}}
}

// worker is what one fleet keeps from round to round.
type worker struct {
	Config
	name  string
	inbox *wire.SnapshotInbox
	pool  *threadPool
	// lease is nil unless the fleet is waiting for threads or holds them. It survives a
	// new snapshot, or a busy fleet would never reach the head of the queue.
	lease *lease
	// firstPlanLatency is how long the last solve took to give its first plan.
	firstPlanLatency time.Duration
	// lastSolveFailed makes the next solve skip the warm start, which may have been the
	// cause.
	lastSolveFailed bool
	// These log a persistent error only once.
	cacheErrors, roadErrors, sizeErrors stream.DedupLogger
}

// Serve works for one fleet until ctx ends.
func (s *Service) Serve(ctx context.Context, name string) error {
	inbox, err := wire.OpenSnapshotInbox(ctx, s.config.Bus, name)
	if err != nil {
		return err
	}
	defer inbox.Close()
	w := &worker{Config: s.config, name: name, inbox: inbox, pool: &s.pool}
	defer w.releaseThreads()
	for ctx.Err() == nil {
		if !isClosed(inbox.Ready()) {
			w.releaseThreads()
			w.Telemetry.Metrics.Backlog(name, Name, 0)
		}
		select {
		case <-inbox.Ready():
		case <-ctx.Done():
			return nil
		}
		w.Telemetry.Metrics.Backlog(name, Name, 1)
		if snapshot, err := inbox.Take(ctx); err == nil {
			w.answer(ctx, snapshot)
		} else if !errors.Is(err, stream.ErrGone) {
			w.Telemetry.Log.WarnContext(ctx, "a snapshot could not be read", "fleet", name, "error", err)
		}
	}
	return nil
}

// requestThreads joins the queue for threads, unless the fleet is in it.
func (w *worker) requestThreads() *lease {
	if w.lease == nil {
		w.lease = w.pool.request()
	}
	return w.lease
}

func (w *worker) releaseThreads() {
	if w.lease != nil {
		w.pool.release(w.lease)
		w.lease = nil
	}
}
