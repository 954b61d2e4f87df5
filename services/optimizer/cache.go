package optimizer

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// saveInterval is the least time between two writes while a search goes on.
	saveInterval = time.Second
	// maxCachedSteps bounds the steps in all plans of a cached front but the first.
	maxCachedSteps = 8000
)

// frontSaver reads a fleet's cached front once, and then keeps it up to date for the fleet's
// next owner. It does both on its own goroutine, so that no plan waits for Redis.
type frontSaver struct {
	// loaded delivers the front that was cached, which may be empty. The worker then sets it to nil.
	loaded  chan []model.Outline
	fronts  chan []model.Outline
	done    chan struct{}
	savedAt time.Time
	// unsaved returns the population, if it has changed since then.
	unsaved func() []model.Outline
}

func startFrontSaver(ctx context.Context, config *Config, name string) *frontSaver {
	loaded := make(chan []model.Outline, 1)
	s := &frontSaver{loaded: loaded, fronts: make(chan []model.Outline, 1), done: make(chan struct{})}
	go func() {
		defer close(s.done)
		loaded <- loadFront(ctx, config, name)
		var writeErrors stream.DedupLogger
		for front := range s.fronts {
			ctx, end := config.Telemetry.Phase(context.WithoutCancel(ctx), name, telemetry.PhaseCacheWrite)
			err := config.Fronts.Store(ctx, name, front)
			if telemetry.Fail(trace.SpanFromContext(ctx), err); err != nil {
				config.Telemetry.Metrics.CacheWriteFailed(name)
			}
			writeErrors.Log(ctx, config.Telemetry.Log, "the front cannot be cached, so the fleet's next owner will start cold", err, "fleet", name)
			end()
		}
	}()
	return s
}

func loadFront(ctx context.Context, config *Config, name string) []model.Outline {
	ctx, end := config.Telemetry.Phase(ctx, name, telemetry.PhaseCacheRead)
	defer end()
	front, err := config.Fronts.Load(ctx, name)
	outcome := telemetry.WarmResult(front, err)
	trace.SpanFromContext(ctx).SetAttributes(attribute.String("baton.warm_start", outcome))
	config.Telemetry.Metrics.WarmStart(name, outcome)
	if err != nil && ctx.Err() == nil {
		config.Telemetry.Log.WarnContext(ctx, "the cached front cannot be read, so planning starts cold", "fleet", name, "error", err)
	}
	return front
}

// offer saves a population if a write is due, or if it is the last before the search rests.
func (s *frontSaver) offer(population func() []model.Outline, last bool) {
	if !last && time.Since(s.savedAt) < saveInterval {
		s.unsaved = population
		return
	}
	front, steps := population(), 0
	for i, plan := range front {
		for _, route := range plan {
			steps += len(route)
		}
		if i > 0 && steps > maxCachedSteps {
			front = front[:i]
			break
		}
	}
	select {
	case <-s.fronts: // It has not been written yet, and this one is newer.
	default:
	}
	s.fronts <- front
	s.savedAt, s.unsaved = time.Now(), nil
}

// close writes what is unsaved, and waits for that. No search may be running.
func (s *frontSaver) close() {
	if s.unsaved != nil {
		s.offer(s.unsaved, true)
	}
	close(s.fronts)
	<-s.done
}
