package server_test

import (
	"context"
	"sync"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

func TestANewOwnerStartsFromTheFrontInRedis(t *testing.T) {
	t.Parallel()
	nats := stream.ConnectOptions{URL: testenv.NATS(t)}
	optimizer := server.Config{NATS: nats, Redis: testenv.Redis(t), Only: []string{"optimizer"}}
	start(t, server.Config{NATS: nats, Only: []string{"ingest"}})
	start(t, server.Config{NATS: nats, Only: []string{"publisher"}})
	first := start(t, optimizer)
	u := newUser(t, nats.URL, "f").open()
	u.book("a", "b", "c")
	awaitMetric(t, first, 1, "baton_phase_seconds_count", `phase="cache_write"`)
	testenv.Must(t, first.Close())

	var once sync.Once
	inherited := make(chan []model.Outline, 1)
	optimizer.Solve = func(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
		if options.Memory != nil {
			once.Do(func() { inherited <- options.Memory.Outlines() })
		}
		return solver.Solve(ctx, p, options)
	}
	second := start(t, optimizer)
	awaitMetric(t, second, 1, "baton_warm_starts_total", `result="hit"`)
	u.book("d")
	population, steps := <-inherited, 0
	for _, plan := range population[:min(1, len(population))] {
		for _, route := range plan {
			steps += len(route)
		}
	}
	if steps != 6 {
		t.Errorf("the new owner's population is %v", population)
	}
}
