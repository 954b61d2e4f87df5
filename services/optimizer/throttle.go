package optimizer

import (
	"context"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Each changed route must be published, with a status for each of its demands, and the
// next snapshot waits for that. Searching meanwhile would make every round longer than
// the last. So a plan that changes more than maxChangedRoutes pauses the search for up
// to maxThrottle.
const maxChangedRoutes, maxThrottle = 100, time.Second

// changedRoutes counts the vehicles whose steps in plan differ from their current
// ones.
func changedRoutes(p *model.Problem, plan model.Outline) (vehicles int) {
	same := func(a, b model.Step) bool { return a.Demand == b.Demand && a.Type == b.Type && a.Site == b.Site }
	for i := range p.Vehicles {
		if v := &p.Vehicles[i]; !slices.EqualFunc(v.Plan, plan[v.ID], same) {
			vehicles++
		}
	}
	return vehicles
}

// throttle waits up to maxThrottle for a newer snapshot, and returns the time waited.
func (s *search) throttle(ctx context.Context) time.Duration {
	start := time.Now()
	select {
	case <-s.inbox.Ready():
	case <-time.After(maxThrottle):
	case <-ctx.Done():
	}
	return time.Since(start)
}
