package optimizer

import (
	"context"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Each route that a search changes must be sent, with a status for each of its
// demands, and the next snapshot waits for that. To search on meanwhile would make
// every round longer than the last, so past mostReworked routes the search rests.
const maxChangedRoutes, maxThrottle = 100, time.Second

// changedRoutes counts the vehicles to which a plan gives other work than they have.
func changedRoutes(p *model.Problem, plan model.Outline) (vehicles int) {
	same := func(a, b model.Step) bool { return a.Demand == b.Demand && a.Type == b.Type && a.Site == b.Site }
	for i := range p.Vehicles {
		if v := &p.Vehicles[i]; !slices.EqualFunc(v.Plan, plan[v.ID], same) {
			vehicles++
		}
	}
	return vehicles
}

// throttle waits a while for a newer snapshot, and returns for how long it did.
func (s *search) throttle(ctx context.Context) time.Duration {
	start := time.Now()
	select {
	case <-s.inbox.Ready():
	case <-time.After(maxThrottle):
	case <-ctx.Done():
	}
	return time.Since(start)
}
