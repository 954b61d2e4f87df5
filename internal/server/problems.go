package server

import (
	"context"
	"sync"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/console"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
)

const (
	// A problem is cached for problemTTLFactor times as long as it took to build, and at
	// least minProblemTTL. Open console pages of a large fleet then use only a small share
	// of one core.
	problemTTLFactor = 20
	minProblemTTL    = time.Second
	problemTimeout   = 15 * time.Second
)

// problemCache gives the console each fleet's problem, built from its checkpoint and
// log. Requests at about the same time share one build.
type problemCache struct {
	logs    *eventlog.Store
	mu      sync.Mutex
	byFleet map[string]*cachedProblem
}

type cachedProblem struct {
	once     sync.Once
	snapshot console.Snapshot
	err      error
}

func (v *problemCache) get(ctx context.Context, fleet string) (console.Snapshot, error) {
	v.mu.Lock()
	entry := v.byFleet[fleet]
	if entry == nil {
		entry = &cachedProblem{}
		v.byFleet[fleet] = entry
	}
	v.mu.Unlock()
	entry.once.Do(func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), problemTimeout)
		defer cancel()
		start := time.Now()
		entry.snapshot, entry.err = v.load(ctx, fleet)
		time.AfterFunc(max(minProblemTTL, problemTTLFactor*time.Since(start)), func() {
			v.mu.Lock()
			defer v.mu.Unlock()
			delete(v.byFleet, fleet)
		})
	})
	return entry.snapshot, entry.err
}

func (v *problemCache) load(ctx context.Context, fleet string) (console.Snapshot, error) {
	f, err := v.logs.Load(ctx, fleet)
	if err != nil {
		return console.Snapshot{}, err
	}
	now := time.Now()
	return console.Snapshot{Problem: f.State.Snapshot(now).Problem, UnansweredFor: f.State.Health().UnansweredFor(now)}, nil
}
