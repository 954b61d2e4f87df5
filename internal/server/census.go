package server

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
)

const (
	censusInterval = time.Second
	// absenceGrace is how long a service may have no replica before that is reported. The services
	// of a deployment do not start at one moment.
	absenceGrace = 3 * time.Second
)

// census notices when no replica runs a service. Each replica is then ready, and nothing is planned.
type census struct {
	tel *telemetry.Telemetry
	// lastSeen is when each service last had a replica, or when the census began.
	lastSeen map[string]time.Time

	mu      sync.Mutex
	missing []string
}

func newCensus(tel *telemetry.Telemetry) *census {
	return &census{tel: tel, lastSeen: map[string]time.Time{}}
}

// run keeps the census, and the gauge of this replica's readiness, until ctx ends.
func (c *census) run(ctx context.Context, ready *readiness) {
	for tick := time.Tick(censusInterval); ctx.Err() == nil; {
		_, err := ready.check(ctx)
		c.tel.Metrics.Ready(err == nil)
		c.record(ctx, ready.members.Replicas, time.Now())
		select {
		case <-tick:
		case <-ctx.Done():
		}
	}
}

// missingServices returns the services that have no replica.
func (c *census) missingServices() []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.missing
}

// record takes each service's count of live replicas, and logs what has changed.
func (c *census) record(ctx context.Context, replicas func(service string) int, now time.Time) {
	before := c.missingServices()
	var missing []string
	for _, service := range serviceNames {
		n := replicas(service)
		c.tel.Metrics.Replicas(service, n)
		if n > 0 || c.lastSeen[service].IsZero() {
			c.lastSeen[service] = now
		}
		absent := now.Sub(c.lastSeen[service]) >= absenceGrace
		if absent {
			missing = append(missing, service)
		}
		switch reported := slices.Contains(before, service); {
		case absent && !reported:
			c.tel.Log.WarnContext(ctx, "no replica runs a service, so bookings are stored but not answered", "missing", service)
		case reported && !absent:
			c.tel.Log.InfoContext(ctx, "a service is running again", "service", service)
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.missing = missing
}
