// Package membership shares the fleets among replicas. It admits new fleets, finds
// the live replicas by their heartbeats, and runs a worker for each service and
// fleet that this replica owns.
package membership

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream"
)

const (
	heartbeatInterval = time.Second
	replicaPrefix     = "baton.replica."
	// rebalanceSubject tells replicas to recompute ownership before their next heartbeat.
	rebalanceSubject = "baton.roster"
)

// ServeFunc serves one fleet until ctx ends. If it returns earlier, it is restarted.
type ServeFunc func(ctx context.Context, fleet string) error

// Membership runs this process's share of the fleets.
//
// Each replica stores heartbeats, and computes from the live replicas which fleets it
// owns. Two replicas may briefly claim the same fleet. That only wastes work, because
// every write is either ordered by the log or fenced.
type Membership struct {
	bus      *stream.Bus
	storage  stream.Storage
	services map[string]ServeFunc
	// self is the subject of this replica's heartbeats: its id, then its services.
	self              string
	running           sync.WaitGroup
	rebalanceSub      *nats.Subscription
	rebalance, joined chan struct{}

	mu      sync.Mutex
	workers map[assignment]*worker
	// heartbeatErr is the error of the last heartbeat, or nil.
	heartbeatErr error
	// replicas counts those of each service, as of the last heartbeat that succeeded.
	replicas map[string]int
}

// New returns the membership of a process that runs the named services.
func New(b *stream.Bus, storage stream.Storage, services map[string]ServeFunc) (_ *Membership, err error) {
	m := &Membership{
		bus: b, storage: storage, services: services, workers: map[assignment]*worker{},
		self:         replicaPrefix + rand.Text() + "." + strings.Join(slices.Sorted(maps.Keys(services)), "."),
		heartbeatErr: errors.New("no heartbeat has been stored yet"),
		rebalance:    make(chan struct{}, 1), joined: make(chan struct{}),
	}
	m.rebalanceSub, err = b.JetStream.Conn().Subscribe(rebalanceSubject, func(*nats.Msg) {
		select {
		case m.rebalance <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return nil, fmt.Errorf("subscribe to membership changes: %w", err)
	}
	return m, nil
}

// WaitJoined waits, up to a limit, for the first successful heartbeat of
// [Membership.Run].
func (m *Membership) WaitJoined(ctx context.Context, limit time.Duration) error {
	select {
	case <-m.joined:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(limit):
		_, heartbeatErr := m.Status()
		return heartbeatErr
	}
}

// Run sends heartbeats and runs workers until ctx ends. It then waits for the workers
// to finish their current steps, and hands its fleets over.
func (m *Membership) Run(ctx context.Context) {
	defer m.rebalanceSub.Unsubscribe() //nolint:errcheck // It fails only when the connection has closed.
	join := sync.OnceFunc(func() { close(m.joined) })
	ticker := time.NewTicker(heartbeatInterval)
	defer ticker.Stop()
	var errorLog stream.DedupLogger
	for ctx.Err() == nil {
		err := m.heartbeat(ctx)
		errorLog.Log(ctx, m.bus.Telemetry.Log, "the heartbeat failed, so this replica keeps its current fleets", err)
		m.mu.Lock()
		if m.heartbeatErr != nil && err == nil {
			requestRebalance(m.bus)
			join()
		}
		m.heartbeatErr = err
		m.mu.Unlock()
		select {
		case <-ticker.C:
		case <-m.rebalance:
		case <-ctx.Done():
		}
	}
	m.running.Wait()
	m.leave(ctx)
}

func (m *Membership) heartbeat(ctx context.Context) error {
	_, err := m.bus.Publish(ctx, m.self, nil, nil)
	if errors.Is(err, jetstream.ErrNoStreamResponse) {
		// A standalone server loses its in-memory streams when it restarts.
		if stream.Provision(ctx, m.bus.JetStream, m.storage) == nil {
			_, err = m.bus.Publish(ctx, m.self, nil, nil)
		}
	}
	if err != nil {
		return err
	}
	replicas, err := m.bus.Subjects(ctx, stream.ReplicaStream, replicaPrefix+">")
	if err != nil {
		return err
	}
	fleets, err := Fleets(ctx, m.bus)
	if err != nil {
		return err
	}
	fleets = slices.DeleteFunc(fleets, func(fleet string) bool { return replicas[suspendedSubject(fleet)] > 0 })
	maps.DeleteFunc(replicas, func(heartbeat string, _ uint64) bool { return strings.HasPrefix(heartbeat, suspendedPrefix) })
	replicasOf := m.groupByService(replicas)
	assigned := map[assignment]bool{}
	for service := range m.services {
		peers := append([]string{m.self}, replicasOf[service]...)
		for _, fleet := range fleets {
			if owner(peers, fleet) == m.self {
				assigned[assignment{service, fleet}] = true
			}
		}
	}
	m.reconcile(ctx, assigned)
	return nil
}

func (m *Membership) leave(ctx context.Context) {
	if !m.bus.JetStream.Conn().IsConnected() {
		return
	}
	if err := withdraw(ctx, m.bus, m.self); err != nil {
		m.bus.Telemetry.Log.WarnContext(ctx, "could not remove this replica's heartbeat; its fleets move when it expires", "error", err)
	}
}

// withdraw removes a heartbeat, and tells the replicas.
func withdraw(ctx context.Context, b *stream.Bus, heartbeat string) error {
	defer requestRebalance(b)
	ctx, cancel := stream.RequestContext(ctx)
	defer cancel()
	handle, err := b.JetStream.Stream(ctx, stream.ReplicaStream)
	if err != nil {
		return err
	}
	return handle.Purge(ctx, jetstream.WithPurgeSubject(heartbeat))
}

// requestRebalance ignores errors, because the next heartbeat rebalances anyway.
func requestRebalance(b *stream.Bus) { _ = b.JetStream.Conn().Publish(rebalanceSubject, nil) }

// Serving returns the fleets that a service runs on this replica, other than those that are failing.
func (m *Membership) Serving(service string) (fleets []string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for a, w := range m.workers {
		if a.service == service && w.recentError() == nil {
			fleets = append(fleets, a.fleet)
		}
	}
	return fleets
}

// Status returns a line for each failing worker of this replica, and an error if the
// replica is not a member.
func (m *Membership) Status() (failing []string, heartbeatErr error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for a, w := range m.workers {
		if err := w.recentError(); err != nil {
			failing = append(failing, fmt.Sprintf("%s of fleet %q: %v", a.service, a.fleet, err))
		}
	}
	slices.Sort(failing)
	return failing, m.heartbeatErr
}
