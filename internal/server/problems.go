package server

import (
	"context"
	"sync"
	"time"

	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/pkg/model"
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
	once    sync.Once
	problem *model.Problem
	err     error
}

func (v *problemCache) get(ctx context.Context, fleet string) (*model.Problem, error) {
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
		entry.problem, entry.err = v.logs.Problem(ctx, fleet)
		time.AfterFunc(max(minProblemTTL, problemTTLFactor*time.Since(start)), func() {
			v.mu.Lock()
			defer v.mu.Unlock()
			delete(v.byFleet, fleet)
		})
	})
	return entry.problem, entry.err
}
