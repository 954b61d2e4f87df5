// Package trial puts a whole deployment under load, injects faults, and checks Baton's
// guarantees from the stored outputs alone: no acknowledged input is lost or applied twice, no
// older plan follows a newer one, and no demand is on two vehicles in one version.
package trial

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/pkg/client"
)

// Options describe a trial.
type Options struct {
	// Binary is the path of baton, and Dir takes the servers' logs and stores.
	Binary, Dir string
	// Fleets is how many book demands all the time, 15 a second each.
	Fleets int
	Seed   uint64
}

// Trial is a running deployment with its traffic. Its methods are called one at a time.
type Trial struct {
	deployment
	js     jetstream.JetStream
	random *rand.Rand
	fleets map[string]*fleet
	busy   []*fleet
	// wide has enough vehicles that a publisher can be killed partway through its routes.
	wide *fleet

	// ctx ends when the trial does, or with the first error of its goroutines.
	ctx              context.Context
	cancel           context.CancelCauseFunc
	closing          chan struct{}
	traffic, auditor sync.WaitGroup
	report           Report
}

// Start returns once every busy fleet is being planned.
func Start(ctx context.Context, options Options) (*Trial, error) {
	t := &Trial{
		deployment: deployment{binary: options.Binary, dir: options.Dir},
		random:     rand.New(rand.NewPCG(options.Seed, 0)),
		fleets:     map[string]*fleet{},
		closing:    make(chan struct{}),
		report:     Report{Violations: map[Violation][]string{}, Recoveries: map[string][]time.Duration{}},
	}
	t.ctx, t.cancel = context.WithCancelCause(ctx)
	if err := t.begin(t.ctx, options.Fleets); err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

func (t *Trial) begin(ctx context.Context, busy int) error {
	const busyVehicles, wideVehicles = 12, 200
	if err := t.start(ctx); err != nil {
		return err
	}
	conn, err := nats.Connect(t.cluster.URL(), nats.MaxReconnects(-1), nats.ReconnectWait(retryInterval), nats.ReconnectBufSize(-1),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})) // Connection errors are expected.
	if err != nil {
		return err
	}
	t.js, err = jetstream.New(conn)
	if err != nil {
		return err
	}
	if err := t.keepAllOutputs(ctx); err != nil {
		return err
	}
	t.wide = t.addFleet("wide", wideVehicles)
	for i := range busy {
		t.busy = append(t.busy, t.addFleet(fmt.Sprint("busy-", i+1), busyVehicles))
	}
	began := time.Now()
	t.spawn(&t.auditor, t.audit)
	for _, f := range t.fleets {
		if err := f.setup(ctx); err != nil {
			return err
		}
		t.spawn(&t.traffic, func(ctx context.Context) error { return f.run(ctx, f != t.wide, t.closing) })
	}
	_, err = t.awaitPlanning(ctx, began)
	return err
}

func (t *Trial) addFleet(name string, vehicles int) *fleet {
	t.fleets[name] = &fleet{
		checker: newChecker(name), client: client.New(t.js.Conn(), name), vehicles: vehicles,
		random: rand.New(rand.NewPCG(t.random.Uint64(), 0)),
	}
	return t.fleets[name]
}

func (t *Trial) spawn(group *sync.WaitGroup, run func(context.Context) error) {
	group.Go(func() {
		if err := run(t.ctx); err != nil {
			t.cancel(err)
		}
	})
}

// awaitPlanning waits until every busy fleet has answered a demand booked after since, and
// returns how long that took. Such an answer needs all three services.
func (t *Trial) awaitPlanning(ctx context.Context, since time.Time) (took time.Duration, _ error) {
	for _, f := range t.busy {
		err := f.await(ctx, "a new demand's status", func() bool {
			at, ok := f.firstAnswer(since)
			took = max(took, at.Sub(since))
			return ok
		})
		if err != nil {
			return 0, err
		}
	}
	return took, nil
}

// Inject injects a fault, waits for planning to resume, and heals the fault. It returns how
// long planning took to recover.
func (t *Trial) Inject(fault Fault) (time.Duration, error) {
	recovery, err := fault.inject(t, t.ctx)
	if err == nil {
		err = t.awaitReady(t.ctx)
	}
	if err == nil {
		_, err = t.awaitPlanning(t.ctx, time.Now())
	}
	if err != nil {
		return 0, fmt.Errorf("%s: %w", fault.Name, errors.Join(err, context.Cause(t.ctx)))
	}
	t.report.Recoveries[fault.Name] = append(t.report.Recoveries[fault.Name], recovery)
	return recovery, nil
}

// Demands counts those booked so far.
func (t *Trial) Demands() (n int) {
	for _, f := range t.fleets {
		f.mu.Lock()
		n += len(f.history)
		f.mu.Unlock()
	}
	return n
}

// Finish stops booking, gives the open demands time to finish, and returns the report.
func (t *Trial) Finish() (*Report, error) {
	close(t.closing)
	outOfTime := errors.New("out of time")
	defer time.AfterFunc(chaos.WaitTimeout, func() { t.cancel(outOfTime) }).Stop()
	t.traffic.Wait()
	if err := context.Cause(t.ctx); err != nil && !errors.Is(err, outOfTime) {
		return nil, err
	}
	for _, f := range t.fleets {
		f.finish(&t.report)
	}
	return &t.report, nil
}

// Close ends the traffic and all processes.
func (t *Trial) Close() {
	t.cancel(nil)
	t.traffic.Wait()
	t.auditor.Wait()
	if t.js != nil {
		t.js.Conn().Close()
	}
	t.stop()
}
