package optimizer

import (
	"context"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/pkg/model"
)

// maxCachedDemands bounds the total demands in all plans of a cached front. A large
// fleet's quanta are too short to make use of many plans.
const maxCachedDemands = 4000

// loadFront reads the warm start. Without one, the solver begins from the routes
// that the vehicles have.
func (s *search) loadFront(ctx context.Context) {
	if s.lastSolveFailed {
		return
	}
	ctx, end := s.timer.Phase(ctx, telemetry.PhaseCacheRead)
	defer end()
	front, err := s.Fronts.Load(ctx, s.name)
	outcome := telemetry.WarmResult(front, err)
	trace.SpanFromContext(ctx).SetAttributes(attribute.String("baton.warm_start", outcome))
	s.Telemetry.Metrics.WarmStart(s.name, outcome)
	s.cacheErrors.Log(ctx, s.Telemetry.Log, "the cached front cannot be read, so planning starts cold", err, "fleet", s.name)
	s.warm = front
}

// storeFront caches a result, chosen plan first, as the warm start of the next quantum
// and the next snapshot.
func (s *search) storeFront(ctx context.Context, result *model.Result) {
	ctx, end := s.timer.Phase(context.WithoutCancel(ctx), telemetry.PhaseCacheWrite)
	defer end()
	s.warm = []model.Outline{result.Front[result.Chosen].Outline()}
	for i := range result.Front {
		if i != result.Chosen && (len(s.warm)+1)*len(s.snapshot.Problem.Demands) <= maxCachedDemands {
			s.warm = append(s.warm, result.Front[i].Outline())
		}
	}
	// A failure is only traced. The next read will fail too, and is counted and logged.
	telemetry.Fail(trace.SpanFromContext(ctx), s.Fronts.Store(ctx, s.name, s.warm))
}
