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
	// rebalanceSubject tells replicas not to wait for their next beat.
	rebalanceSubject = "baton.roster"
)

// ServeFunc serves one fleet until ctx ends. If it returns before, it is started again.
type ServeFunc func(ctx context.Context, fleet string) error

// Membership runs this process's share of the fleets.
//
// Replicas store heartbeats, and each works out from the live ones which fleets
// are its own. For a moment two may disagree. That only wastes work, since all
// that a worker writes is ordered by the log or fenced.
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
	// heartbeatErr is why the last beat failed.
	heartbeatErr error
}

// New returns the membership of a process that runs the named services.
func New(b *stream.Bus, storage stream.Storage, services map[string]ServeFunc) (_ *Membership, err error) {
	m := &Membership{
		bus: b, storage: storage, services: services, workers: map[assignment]*worker{},
		self:         replicaPrefix + rand.Text() + "." + strings.Join(slices.Sorted(maps.Keys(services)), "."),
		heartbeatErr: errors.New("not yet on the roster"),
		rebalance:    make(chan struct{}, 1), joined: make(chan struct{}),
	}
	m.rebalanceSub, err = b.JetStream.Conn().Subscribe(rebalanceSubject, func(*nats.Msg) {
		select {
		case m.rebalance <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return nil, fmt.Errorf("subscribe to the roster: %w", err)
	}
	return m, nil
}

// WaitJoined waits, up to a limit, for the first beat of a roster that is running.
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

// Run takes part until ctx ends. It then lets its workers finish their steps,
// and hands its fleets over.
func (m *Membership) Run(ctx context.Context) {
	defer m.rebalanceSub.Unsubscribe() //nolint:errcheck // It fails only when the connection has closed.
	join := sync.OnceFunc(func() { close(m.joined) })
	ticker := time.NewTicker(heartbeatInterval)
	defer ticker.Stop()
	var errorLog stream.DedupLogger
	for ctx.Err() == nil {
		err := m.heartbeat(ctx)
		errorLog.Log(ctx, m.bus.Telemetry.Log, "the roster cannot be read, so this replica keeps the fleets that it has", err)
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
		// A server that restarts alone forgets the streams that it held in memory.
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
	fleets, _, err := loadFleets(ctx, m.bus)
	if err != nil {
		return err
	}
	assigned := map[assignment]bool{}
	for service := range m.services {
		peers := []string{m.self}
		for replica := range replicas {
			if slices.Contains(strings.Split(replica, "."), service) {
				peers = append(peers, replica)
			}
		}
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
	ctx, cancel := stream.RequestContext(ctx)
	defer cancel()
	handle, err := m.bus.JetStream.Stream(ctx, stream.ReplicaStream)
	if err == nil {
		err = handle.Purge(ctx, jetstream.WithPurgeSubject(m.self))
	}
	if err != nil {
		m.bus.Telemetry.Log.WarnContext(ctx, "could not leave the roster; the fleets move when the heartbeat expires", "error", err)
	}
	requestRebalance(m.bus)
}

// requestRebalance may fail, since the next beat does the same.
func requestRebalance(b *stream.Bus) { _ = b.JetStream.Conn().Publish(rebalanceSubject, nil) }

// Status returns a line for each of this replica's fleets that is failing, and
// an error if the replica is not on the roster.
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
