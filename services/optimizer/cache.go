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
	// loaded delivers, once, the front that was cached, which may be empty.
	loaded  chan []model.Outline
	writes  chan frontWrite
	done    chan struct{}
	savedAt time.Time
	// unsaved returns the population, if it has changed since then.
	unsaved func() []model.Outline
}

// frontWrite is a front, with the span under which it was found.
type frontWrite struct {
	front  []model.Outline
	parent trace.SpanContext
}

func startFrontSaver(ctx context.Context, config *Config, name string) *frontSaver {
	s := &frontSaver{loaded: make(chan []model.Outline, 1), writes: make(chan frontWrite, 1), done: make(chan struct{})}
	go func() {
		defer close(s.done)
		s.loaded <- loadFront(ctx, config, name)
		var writeErrors stream.DedupLogger
		for write := range s.writes {
			ctx, end := config.Telemetry.Phase(trace.ContextWithSpanContext(context.WithoutCancel(ctx), write.parent), name, telemetry.PhaseCacheWrite)
			err := stream.Guard(ctx, config.Telemetry.Log, name, func() error { return config.Fronts.Store(ctx, name, write.front) })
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
	var front []model.Outline
	err := stream.Guard(ctx, config.Telemetry.Log, name, func() (err error) {
		front, err = config.Fronts.Load(ctx, name)
		return err
	})
	outcome := telemetry.WarmResult(front, err)
	trace.SpanFromContext(ctx).SetAttributes(attribute.String("baton.warm_start", outcome))
	config.Telemetry.Metrics.WarmStart(name, outcome)
	if err != nil && ctx.Err() == nil {
		config.Telemetry.Log.WarnContext(ctx, "the cached front cannot be read, so planning starts cold", "fleet", name, "error", err)
	}
	return front
}

// offer takes a search's population, and saves it if a write is due.
func (s *frontSaver) offer(parent trace.SpanContext, population func() []model.Outline) {
	if s.unsaved = population; time.Since(s.savedAt) >= saveInterval {
		s.flush(parent)
	}
}

// flush saves the population if it has changed. No search may be running.
func (s *frontSaver) flush(parent trace.SpanContext) {
	if s.unsaved == nil {
		return
	}
	front, steps := s.unsaved(), 0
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
	case <-s.writes: // It has not been written yet, and this one is newer.
	default:
	}
	s.writes <- frontWrite{front, parent}
	s.savedAt, s.unsaved = time.Now(), nil
}

// close flushes, and waits for the last write.
func (s *frontSaver) close() {
	s.flush(trace.SpanContext{})
	close(s.writes)
	<-s.done
}
