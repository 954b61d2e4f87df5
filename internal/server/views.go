package server

import (
	"context"
	"sync"
	"time"

	"github.com/baton-dispatch/baton/internal/stream/bus"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// A view is kept for viewThrift times as long as it took to make, and at least
	// viewLife, so that open pages cost a large fleet a small share of one core.
	viewThrift = 20
	viewLife   = time.Second
	viewLimit  = 15 * time.Second
)

// views gives the console the fleets' problems, each made from a checkpoint and
// the log's tail, and shared by the pages that ask at about the same time.
type views struct {
	bus    *bus.Bus
	mu     sync.Mutex
	recent map[string]*view
}

type view struct {
	once    sync.Once
	problem *model.Problem
	err     error
}

func (v *views) problem(ctx context.Context, fleet string) (*model.Problem, error) {
	v.mu.Lock()
	shared := v.recent[fleet]
	if shared == nil {
		shared = &view{}
		v.recent[fleet] = shared
	}
	v.mu.Unlock()
	shared.once.Do(func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), viewLimit)
		defer cancel()
		began := time.Now()
		shared.problem, shared.err = v.bus.Problem(ctx, fleet)
		time.AfterFunc(max(viewLife, viewThrift*time.Since(began)), func() {
			v.mu.Lock()
			defer v.mu.Unlock()
			delete(v.recent, fleet)
		})
	})
	return shared.problem, shared.err
}
