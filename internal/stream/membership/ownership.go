package membership

import (
	"context"

	"github.com/cespare/xxhash/v2"
)

type assignment struct{ service, fleet string }

// owner picks a fleet's replica by rendezvous hashing. When a replica joins or leaves,
// only the fleets that it gains or loses move.
func owner(replicas []string, fleet string) string {
	var best string
	var bestScore uint64
	for _, replica := range replicas {
		if score := xxhash.Sum64String(replica + " " + fleet); score >= bestScore {
			best, bestScore = replica, score
		}
	}
	return best
}

// reconcile starts and stops workers to match the assignments.
func (m *Membership) reconcile(ctx context.Context, assigned map[assignment]bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for a, w := range m.workers {
		if !assigned[a] {
			w.stop()
			delete(m.workers, a)
		}
	}
	for a := range assigned {
		if m.workers[a] == nil {
			workerCtx, stop := context.WithCancel(ctx)
			w := &worker{assignment: a, serve: m.services[a.service], tel: m.bus.Telemetry, stop: stop}
			m.workers[a] = w
			m.running.Go(func() {
				w.run(workerCtx)
				m.resetMetrics(a.fleet)
			})
		}
	}
}

// resetMetrics drops a fleet's gauges, then restores the backlog gauge of each service
// that still runs the fleet here.
func (m *Membership) resetMetrics(fleet string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.bus.Telemetry.Metrics.DeleteFleet(fleet)
	for service := range m.services {
		if m.workers[assignment{service, fleet}] != nil {
			m.bus.Telemetry.Metrics.Backlog(fleet, service, 0)
		}
	}
}
