package bus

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

	"github.com/cespare/xxhash/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	beatInterval = time.Second
	// replicaLife is how long JetStream keeps a heartbeat, and so how long a dead
	// or frozen replica keeps its fleets.
	replicaLife   = 4 * time.Second
	replicaPrefix = "baton.replica."
	// nudgeSubject tells replicas not to wait for their next beat.
	nudgeSubject = "baton.roster"
)

// Work serves one fleet until ctx ends. If it returns before, it is started again.
type Work func(ctx context.Context, fleet string) error

// Roster runs this process's share of the fleets.
//
// Replicas store heartbeats, and each works out from the live ones which fleets
// are its own. For a moment two may disagree. That only wastes work, since all
// that a worker writes is ordered by the log or fenced.
type Roster struct {
	bus      *Bus
	storage  Storage
	services map[string]Work
	// self is the subject of this replica's heartbeats: its id, then its services.
	self           string
	running        sync.WaitGroup
	nudges         *nats.Subscription
	nudged, joined chan struct{}

	mu      sync.Mutex
	workers map[duty]*worker
	// absent is why the last beat failed.
	absent error
}

type duty struct{ service, fleet string }

// Roster returns the roster of a process that runs the named services.
func (b *Bus) Roster(storage Storage, services map[string]Work) (_ *Roster, err error) {
	r := &Roster{
		bus: b, storage: storage, services: services, workers: map[duty]*worker{},
		self:   replicaPrefix + rand.Text() + "." + strings.Join(slices.Sorted(maps.Keys(services)), "."),
		absent: errors.New("not yet on the roster"),
		nudged: make(chan struct{}, 1), joined: make(chan struct{}),
	}
	r.nudges, err = b.js.Conn().Subscribe(nudgeSubject, func(*nats.Msg) {
		select {
		case r.nudged <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return nil, fmt.Errorf("subscribe to the roster: %w", err)
	}
	return r, nil
}

// Joined waits, up to a limit, for the first beat of a roster that is running.
func (r *Roster) Joined(ctx context.Context, limit time.Duration) error {
	select {
	case <-r.joined:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(limit):
		_, absent := r.Status()
		return absent
	}
}

// Run takes part until ctx ends. It then lets its workers finish their steps,
// and hands its fleets over.
func (r *Roster) Run(ctx context.Context) {
	defer r.nudges.Unsubscribe() //nolint:errcheck // It fails only when the connection has closed.
	join := sync.OnceFunc(func() { close(r.joined) })
	beats := time.NewTicker(beatInterval)
	defer beats.Stop()
	var trouble Complaint
	for ctx.Err() == nil {
		err := r.beat(ctx)
		trouble.Log(ctx, r.bus.tel.Log, "the roster cannot be read, so this replica keeps the fleets that it has", err)
		r.mu.Lock()
		if r.absent != nil && err == nil {
			r.bus.nudge()
			join()
		}
		r.absent = err
		r.mu.Unlock()
		select {
		case <-beats.C:
		case <-r.nudged:
		case <-ctx.Done():
		}
	}
	r.running.Wait()
	r.leave(ctx)
}

func (r *Roster) beat(ctx context.Context) error {
	_, err := r.bus.publish(ctx, r.self, nil, nil)
	if errors.Is(err, jetstream.ErrNoStreamResponse) {
		// A server that restarts alone forgets the streams that it held in memory.
		if Provision(ctx, r.bus.js, r.storage) == nil {
			_, err = r.bus.publish(ctx, r.self, nil, nil)
		}
	}
	if err != nil {
		return err
	}
	replicas, err := r.bus.subjects(ctx, replicaStream, replicaPrefix+">")
	if err != nil {
		return err
	}
	fleets, _, err := r.bus.fleets(ctx)
	if err != nil {
		return err
	}
	mine := map[duty]bool{}
	for service := range r.services {
		peers := []string{r.self}
		for replica := range replicas {
			if slices.Contains(strings.Split(replica, "."), service) {
				peers = append(peers, replica)
			}
		}
		for _, fleet := range fleets {
			if owner(peers, fleet) == r.self {
				mine[duty{service, fleet}] = true
			}
		}
	}
	r.assume(ctx, mine)
	return nil
}

// owner picks by rendezvous hashing: when a replica joins or leaves, only the
// fleets that it gains or had will move.
func owner(replicas []string, fleet string) string {
	var best string
	var most uint64
	for _, replica := range replicas {
		if score := xxhash.Sum64String(replica + " " + fleet); score >= most {
			best, most = replica, score
		}
	}
	return best
}

// assume starts and stops workers to match the duties.
func (r *Roster) assume(ctx context.Context, duties map[duty]bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for d, w := range r.workers {
		if !duties[d] {
			w.stop()
			delete(r.workers, d)
		}
	}
	for d := range duties {
		if r.workers[d] == nil {
			working, stop := context.WithCancel(ctx)
			w := &worker{duty: d, work: r.services[d.service], tel: r.bus.tel, stop: stop}
			r.workers[d] = w
			r.running.Go(func() {
				w.run(working)
				r.forget(d.fleet)
			})
		}
	}
}

// forget drops a fleet's gauges, but for those that say which services still have it here.
func (r *Roster) forget(fleet string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.bus.tel.Metrics.Forget(fleet)
	for service := range r.services {
		if r.workers[duty{service, fleet}] != nil {
			r.bus.tel.Metrics.Backlog(fleet, service, 0)
		}
	}
}

func (r *Roster) leave(ctx context.Context) {
	if !r.bus.js.Conn().IsConnected() {
		return
	}
	ctx, cancel := request(ctx)
	defer cancel()
	stream, err := r.bus.js.Stream(ctx, replicaStream)
	if err == nil {
		err = stream.Purge(ctx, jetstream.WithPurgeSubject(r.self))
	}
	if err != nil {
		r.bus.tel.Log.WarnContext(ctx, "could not leave the roster; the fleets move when the heartbeat expires", "error", err)
	}
	r.bus.nudge()
}

// nudge may fail, since the next beat does the same.
func (b *Bus) nudge() { _ = b.js.Conn().Publish(nudgeSubject, nil) }

// Status returns a line for each of this replica's fleets that is failing, and
// an error if the replica is not on the roster.
func (r *Roster) Status() (failing []string, absent error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for d, w := range r.workers {
		if err := w.failure(); err != nil {
			failing = append(failing, fmt.Sprintf("%s of fleet %q: %v", d.service, d.fleet, err))
		}
	}
	slices.Sort(failing)
	return failing, r.absent
}
