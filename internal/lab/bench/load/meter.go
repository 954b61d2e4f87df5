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

// Usage is the resource usage of one process.
type Usage struct {
	// Fleets is how many it owned at the end, counted once for each service that it runs.
	Fleets int
	// PeakBytes is the peak resident memory, sampled four times a second.
	PeakBytes float64
	// BusyCores and IdleCores are CPU seconds a second, under load and after it.
	BusyCores, IdleCores float64
}

// meter reads each process's own /metrics, which works on every operating system.
type meter struct {
	services []*chaos.Service
	// usage has the memory and the fleets.
	usage []Usage
}

func newMeter(services []*chaos.Service) *meter {
	return &meter{services, make([]Usage, len(services))}
}

// sample records each process's memory and returns its CPU seconds so far.
func (m *meter) sample(ctx context.Context) ([]float64, error) {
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
	before, err := m.sample(ctx)
	if err != nil {
		return before, err
	}
	began := time.Now()
	workErr := work()
	after, err := m.sample(ctx)
	for i := range after {
		after[i] = (after[i] - before[i]) / time.Since(began).Seconds()
	}
	return after, errors.Join(workErr, err)
}

// measure is like cores, and watches memory meanwhile.
func (m *meter) measure(ctx context.Context, work func() error) ([]float64, error) {
	return m.cores(ctx, func() error {
		done := make(chan error, 1)
		go func() { done <- work() }()
		for {
			select {
			case err := <-done:
				return err
			case <-time.After(250 * time.Millisecond):
				if _, err := m.sample(ctx); err != nil {
					return err
				}
			}
		}
	})
}

// idle waits for the search to end, and then measures CPU without sampling memory, since
// sampling uses CPU. Services that never settle are measured anyway.
func (m *meter) idle(ctx context.Context, period time.Duration) ([]float64, error) {
	// The window is longer than the optimizer's pause between two searches.
	const settledCores, window, maxWindows = 0.08, 2 * time.Second, 60
	over := func(d time.Duration) ([]float64, error) {
		return m.cores(ctx, func() error { sleep(ctx, d); return ctx.Err() })
	}
	if period == 0 {
		return make([]float64, len(m.services)), nil
	}
	for range maxWindows {
		if cores, err := over(window); err != nil {
			return cores, err
		} else if slices.Max(cores) < settledCores {
			break
		}
	}
	return over(period)
}
