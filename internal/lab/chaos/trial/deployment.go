package trial

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
)

const (
	ingest    = "ingest"
	optimizer = "optimizer"
	publisher = "publisher"

	logStream      = "BATON_LOG"
	asideStream    = "BATON_ASIDE"
	clusterSize    = 3
	exportInterval = 500 * time.Millisecond
)

var roles = []string{ingest, optimizer, publisher}

// deployment is three NATS servers, Redis, a trace collector and two replicas
// of each service.
type deployment struct {
	binary, dir string
	cluster     chaos.Cluster
	redis       *chaos.Redis
	collector   *chaos.Collector
	replicas    map[string][]*chaos.Service
	// started holds every service started, including temporary replicas.
	started []*chaos.Service
}

func (d *deployment) start(ctx context.Context) (err error) {
	d.redis, err = chaos.StartRedis(d.dir)
	if err != nil {
		return fmt.Errorf("start redis-server: %w", err)
	}
	d.collector, err = chaos.StartCollector()
	if err != nil {
		return err
	}
	d.cluster, err = chaos.StartCluster(ctx, d.binary, d.dir, clusterSize)
	if err != nil {
		return err
	}
	d.replicas = map[string][]*chaos.Service{}
	for _, role := range slices.Repeat(roles, 2) {
		replica, err := d.startReplica(role)
		if err != nil {
			return err
		}
		d.replicas[role] = append(d.replicas[role], replica)
	}
	return nil
}

// startReplica uses a short search budget, since nine servers share the machine, and frequent
// checkpoints, so that faults also interrupt checkpointing.
func (d *deployment) startReplica(role string) (*chaos.Service, error) {
	log := filepath.Join(d.dir, fmt.Sprintf("%s-%d.log", role, len(d.started)+1))
	replica, err := chaos.NewService(d.binary, log, "--only", role,
		"--nats", d.cluster.URL(), "--replicas", fmt.Sprint(clusterSize), "--redis", "redis://"+d.redis.Addr,
		"--budget", "20ms", "--threads", "1", "--checkpoint-every", "100")
	if err != nil {
		return nil, err
	}
	replica.Env = []string{"OTEL_EXPORTER_OTLP_ENDPOINT=" + d.collector.URL(), fmt.Sprint("OTEL_BSP_SCHEDULE_DELAY=", exportInterval.Milliseconds())}
	d.started = append(d.started, replica)
	return replica, replica.Start()
}

func (d *deployment) stop() {
	for _, replica := range d.started {
		replica.Kill()
	}
	d.cluster.Kill()
	if d.redis != nil {
		d.redis.Kill()
	}
	if d.collector != nil {
		d.collector.Stop()
	}
}

// awaitReady fails if a service has exited, since no fault may make one do so.
func (d *deployment) awaitReady(ctx context.Context) error {
	for _, role := range roles {
		for _, replica := range d.replicas[role] {
			if err := replica.AwaitReady(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

// owner waits until exactly one replica of a service has a fleet.
func (d *deployment) owner(ctx context.Context, role, fleet string) (*chaos.Service, error) {
	var owners []*chaos.Service
	err := chaos.Until(ctx, "one "+role+" to own "+fleet, func() bool {
		owners = slices.DeleteFunc(slices.Clone(d.replicas[role]), func(replica *chaos.Service) bool { return !owns(replica, fleet) })
		return len(owners) == 1
	})
	if err != nil {
		return nil, err
	}
	return owners[0], nil
}

// owns reports whether a replica owns a fleet, according to its log since it last started.
func owns(replica *chaos.Service, fleet string) bool {
	held := 0
	for line := range strings.Lines(replica.LastLog()) {
		var record struct{ Msg, Fleet string }
		if json.Unmarshal([]byte(line), &record) != nil || record.Fleet != fleet {
			continue
		}
		switch record.Msg {
		case "took a fleet":
			held++
		case "left a fleet":
			held--
		}
	}
	return held > 0
}

// streamInfo waits for an answer from the stream's leader.
func (t *Trial) streamInfo(ctx context.Context, name string) (info *jetstream.StreamInfo, _ error) {
	err := retryWithTimeout(ctx, func(ctx context.Context) error {
		stream, err := t.js.Stream(ctx, name)
		if err != nil {
			return err
		}
		if info = stream.CachedInfo(); info.Cluster == nil || info.Cluster.Leader == "" {
			return errors.New(name + " has no leader")
		}
		return nil
	})
	return info, err
}

// reconfigure applies change to a stream's configuration.
func (t *Trial) reconfigure(ctx context.Context, name string, change func(*jetstream.StreamInfo)) error {
	return retryWithTimeout(ctx, func(ctx context.Context) error {
		info, err := t.streamInfo(ctx, name)
		if err == nil {
			change(info)
			_, err = t.js.UpdateStream(ctx, info.Config)
		}
		return err
	})
}
