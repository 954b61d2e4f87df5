package load

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

// Usage is what one process took.
type Usage struct {
	// Fleets is how many it owned at the end, counted once for each service that it runs.
	Fleets int
	// PeakBytes is the most resident memory seen, in four looks a second.
	PeakBytes float64
	// BusyCores and IdleCores are CPU seconds a second, under load and after it.
	BusyCores, IdleCores float64
}

// meter reads the processes' own /metrics, which every system has.
type meter struct {
	services []*chaos.Service
	// usage has the memory and the fleets.
	usage []Usage
}

func newMeter(services []*chaos.Service) *meter {
	return &meter{services, make([]Usage, len(services))}
}

// look notes each process's memory and returns its CPU seconds so far.
func (m *meter) look(ctx context.Context) ([]float64, error) {
	cpuS := make([]float64, len(m.services))
	for i, service := range m.services {
		_, page, err := service.Get(ctx, "/metrics")
		if err != nil {
			return cpuS, fmt.Errorf("%w; the log of %s ends:\n%s", err, service, chaos.Tail(service.Log()))
		}
		m.usage[i].PeakBytes = max(m.usage[i].PeakBytes, chaos.SumMetric(page, "process_resident_memory_bytes"))
		m.usage[i].Fleets = strings.Count(page, "\nbaton_backlog_messages{")
		cpuS[i] = chaos.SumMetric(page, "process_cpu_seconds_total")
	}
	return cpuS, nil
}

// cores returns the CPU that each process uses while work runs.
func (m *meter) cores(ctx context.Context, work func() error) ([]float64, error) {
	before, err := m.look(ctx)
	if err != nil {
		return before, err
	}
	began := time.Now()
	workErr := work()
	after, err := m.look(ctx)
	for i := range after {
		after[i] = (after[i] - before[i]) / time.Since(began).Seconds()
	}
	return after, errors.Join(workErr, err)
}

// during is like cores, and watches memory meanwhile.
func (m *meter) during(ctx context.Context, work func() error) ([]float64, error) {
	return m.cores(ctx, func() error {
		done := make(chan error, 1)
		go func() { done <- work() }()
		for {
			select {
			case err := <-done:
				return err
			case <-time.After(250 * time.Millisecond):
				if _, err := m.look(ctx); err != nil {
					return err
				}
			}
		}
	})
}

// idle waits for the search to end, and then measures CPU without looking on,
// which would cost some. Services that never settle are measured all the same.
func (m *meter) idle(ctx context.Context, span time.Duration) ([]float64, error) {
	// A look is longer than the optimizer's rest between two searches.
	const settledCores, look, looks = 0.08, 2 * time.Second, 60
	over := func(d time.Duration) ([]float64, error) {
		return m.cores(ctx, func() error { pause(ctx, d); return ctx.Err() })
	}
	if span == 0 {
		return make([]float64, len(m.services)), nil
	}
	for range looks {
		if cores, err := over(look); err != nil {
			return cores, err
		} else if slices.Max(cores) < settledCores {
			break
		}
	}
	return over(span)
}
