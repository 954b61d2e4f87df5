package chaos

import (
	"context"
	"strconv"
	"strings"
)

// Service is a `baton serve` process.
type Service struct {
	Process
	// HTTP is the base URL of /readyz and /metrics.
	HTTP string
}

// NewService prepares `baton serve` with the given flags and a free HTTP port.
func NewService(binary, logPath string, args ...string) (*Service, error) {
	addr, err := FreeAddr()
	if err != nil {
		return nil, err
	}
	args = append([]string{"serve", "--http", addr}, args...)
	return &Service{Process: Process{Path: binary, Args: args, LogPath: logPath}, HTTP: "http://" + addr}, nil
}

// Start launches the service and waits until it is ready.
func (s *Service) Start() error {
	if err := s.Process.Start(); err != nil {
		return err
	}
	return s.AwaitReady(context.Background())
}

// AwaitReady waits until /readyz returns 200.
func (s *Service) AwaitReady(ctx context.Context) error {
	return s.awaitReady(ctx, func() bool { return answersOK(ctx, s.HTTP+"/readyz") })
}

// Get fetches a path from the service's HTTP port.
func (s *Service) Get(ctx context.Context, path string) (status int, body string, err error) {
	status, data, err := get(ctx, s.HTTP+path)
	return status, string(data), err
}

// Metric returns [SumMetric] of the current /metrics page, or 0 if it cannot be fetched.
func (s *Service) Metric(ctx context.Context, name string, labels ...string) float64 {
	_, page, _ := s.Get(ctx, "/metrics")
	return SumMetric(page, name, labels...)
}

// SumMetric adds up the series of a Prometheus page that have the name and all
// the labels, each written as key="value".
func SumMetric(page, name string, labels ...string) (sum float64) {
lines:
	for line := range strings.Lines(page) {
		if !strings.HasPrefix(line, name+"{") && !strings.HasPrefix(line, name+" ") {
			continue
		}
		for _, label := range labels {
			if !strings.Contains(line, label) {
				continue lines
			}
		}
		fields := strings.Fields(line)
		if value, err := strconv.ParseFloat(fields[len(fields)-1], 64); err == nil {
			sum += value
		}
	}
	return sum
}
