package load

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

// Servers are the processes under test, on loopback with their data in a
// temporary folder.
type Servers struct {
	// Measured are the Baton processes.
	Measured []*chaos.Service

	binary, dir, natsURL string
	stops                []func()
}

// NewServers prepares to run the given baton binary.
func NewServers(binary string) (*Servers, error) {
	dir, err := os.MkdirTemp("", "baton-bench-")
	return &Servers{binary: binary, dir: dir}, err
}

// StartAllInOne runs one `baton serve` with its embedded NATS and the given flags.
func (s *Servers) StartAllInOne(flags ...string) error {
	addr, err := chaos.FreeAddr()
	if err != nil {
		return err
	}
	s.natsURL = "nats://" + addr
	return s.serve("baton", append([]string{"--listen", addr, "--data", filepath.Join(s.dir, "data")}, flags...)...)
}

// StartRedis runs the redis-server on PATH, and returns its URL.
func (s *Servers) StartRedis() (string, error) {
	redis, err := chaos.StartRedis(s.dir)
	if err != nil {
		return "", err
	}
	s.stops = append(s.stops, redis.Kill)
	return "redis://" + redis.Addr, nil
}

// StartReplicas runs a NATS server, and n processes of each service with the given flags.
func (s *Servers) StartReplicas(ctx context.Context, n int, flags ...string) error {
	cluster, err := chaos.StartCluster(ctx, s.binary, s.dir, 1)
	if err != nil {
		return err
	}
	s.natsURL, s.stops = cluster.URL(), append(s.stops, cluster.Kill)
	for _, service := range []string{"ingest", "optimizer", "publisher"} {
		for i := range n {
			if err := s.serve(fmt.Sprint(service, "-", i+1), append([]string{"--nats", s.natsURL, "--only", service}, flags...)...); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Servers) serve(name string, flags ...string) error {
	service, err := chaos.NewService(s.binary, filepath.Join(s.dir, name+".log"), flags...)
	if err != nil {
		return err
	}
	s.Measured, s.stops = append(s.Measured, service), append(s.stops, service.Kill)
	return service.Start()
}

// Warnings returns a line for each distinct warning or error that a process has logged. If
// there are any, the measurements do not describe a healthy service.
func (s *Servers) Warnings() string {
	var lines strings.Builder
	for _, service := range s.Measured {
		counts, firstErrors := map[string]int{}, map[string]string{}
		for line := range strings.Lines(service.Log()) {
			var entry struct{ Level, Msg, Error string }
			if json.Unmarshal([]byte(line), &entry) == nil && (entry.Level == "WARN" || entry.Level == "ERROR") {
				counts[entry.Msg]++
				firstErrors[entry.Msg] = cmp.Or(firstErrors[entry.Msg], entry.Error)
			}
		}
		for _, msg := range slices.Sorted(maps.Keys(counts)) {
			fmt.Fprintf(&lines, "%s logged %d× %q %s\n", service, counts[msg], msg, firstErrors[msg])
		}
	}
	return lines.String()
}

// Close kills the processes and removes their data.
func (s *Servers) Close() error {
	for _, stop := range s.stops {
		stop()
	}
	return os.RemoveAll(s.dir)
}
