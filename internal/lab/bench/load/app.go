package load

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/baton-dispatch/baton/internal/sim/city"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

// app books one fleet's demands and times their first statuses.
type app struct {
	name  string
	work  *Workload
	nc    *nats.Conn
	fleet *client.Client
	city  *city.City
	seed  uint64

	mu          sync.Mutex
	unanswered  map[string]time.Time // demand id to publish time
	latenciesMS []float64
	quotesMS    []float64
	planned     map[string]bool
	rejection   error
}

func newApp(nc *nats.Conn, work *Workload, index int) *app {
	name, seed := "load-"+strconv.Itoa(index+1), work.Seed+uint64(index)
	return &app{
		name: name, work: work, nc: nc, fleet: client.New(nc, name), seed: seed,
		city:       city.New(city.Options{Seed: seed, Vehicles: work.Vehicles, Streets: work.Streets}),
		unanswered: map[string]time.Time{}, planned: map[string]bool{},
	}
}

// follow listens until ctx ends.
func (a *app) follow(ctx context.Context) error {
	_, err := a.fleet.Follow(ctx, client.Handlers{
		Status: func(status model.Status) {
			a.mu.Lock()
			defer a.mu.Unlock()
			if sent, ok := a.unanswered[status.Demand]; ok {
				a.latenciesMS = append(a.latenciesMS, time.Since(sent).Seconds()*1000)
				delete(a.unanswered, status.Demand)
			}
			delete(a.planned, status.Demand)
			if status.State == model.StatePlanned {
				a.planned[status.Demand] = true
			}
		},
		Rejection: func(rejection model.Rejection) {
			a.mu.Lock()
			defer a.mu.Unlock()
			a.rejection = fmt.Errorf("%s was rejected: %s", rejection.Subject, rejection.Errors.Error())
		},
	})
	return err
}

// prepare sets the fleet up and books the open demands over the coming hour.
// Their latencies are no part of the measurement.
func (a *app) prepare(ctx context.Context) error {
	setup := a.city.Setup()
	setup.Settings.Preset = cmp.Or(a.work.Preset, model.Distance)
	if !a.work.Hubs {
		setup.Sites = nil
	}
	if err := a.fleet.Setup(ctx, setup); err != nil {
		return err
	}
	demands := make([]model.Demand, a.work.Open)
	first := time.Now().Add(5 * time.Minute)
	for i := range demands {
		demands[i] = a.city.Demand("booked-"+strconv.Itoa(i), first.Add(time.Hour/time.Duration(len(demands))*time.Duration(i)))
	}
	if err := a.submit(ctx, demands...); err != nil {
		return err
	}
	err := a.awaitStatuses(ctx)
	a.mu.Lock()
	defer a.mu.Unlock()
	a.latenciesMS = nil
	return err
}

// generateLoad sends immediate demands as a Poisson process. The load is open-loop: no send
// waits for an earlier one, so a slow service cannot reduce its own load.
func (a *app) generateLoad(ctx context.Context) error {
	random := rand.New(rand.NewPCG(a.seed, 3))
	publishes, sending := errgroup.WithContext(ctx)
	began := time.Now()
	for i, due := 0, 0.0; ; i++ {
		if due += random.ExpFloat64() / a.work.Rate; due > a.work.Time.Seconds() {
			break
		}
		if !sleep(sending, time.Duration(due*float64(time.Second))-time.Since(began)) {
			break
		}
		demand := a.city.Demand("live-"+strconv.Itoa(i), time.Now())
		publishes.Go(func() error { return errors.Join(a.quote(sending, demand), a.submit(sending, demand)) })
	}
	if err := publishes.Wait(); err != nil {
		return err
	}
	return a.awaitStatuses(ctx)
}

// quote times a quote, if the workload asks for one before each booking.
func (a *app) quote(ctx context.Context, demand model.Demand) error {
	if !a.work.Quotes {
		return nil
	}
	began := time.Now()
	_, err := a.fleet.Quote(ctx, demand)
	a.mu.Lock()
	defer a.mu.Unlock()
	a.quotesMS = append(a.quotesMS, time.Since(began).Seconds()*1000)
	return err
}

func (a *app) submit(ctx context.Context, demands ...model.Demand) error {
	a.mu.Lock()
	for i := range demands {
		a.unanswered[demands[i].ID] = time.Now()
	}
	a.mu.Unlock()
	return a.fleet.Submit(ctx, demands...)
}

// awaitStatuses returns when every demand has had a status.
func (a *app) awaitStatuses(ctx context.Context) error {
	const timeout = 3 * time.Minute
	for began := time.Now(); ; {
		a.mu.Lock()
		left, err := len(a.unanswered), a.rejection
		a.mu.Unlock()
		switch {
		case left == 0 || err != nil:
			return err
		case time.Since(began) > timeout:
			return fmt.Errorf("%d demands of %s have no status after %s", left, a.name, timeout)
		case !sleep(ctx, 20*time.Millisecond):
			return ctx.Err()
		}
	}
}

// addTo counts the fleet's demands and its latest plan into an outcome.
func (a *app) addTo(ctx context.Context, o *Outcome) (latenciesMS []float64, err error) {
	js, err := jetstream.New(a.nc)
	if err != nil {
		return nil, err
	}
	outputs, err := js.Stream(ctx, subject.OutStream)
	if err != nil {
		return nil, err
	}
	last, err := outputs.GetLastMsgForSubject(ctx, subject.Plan(a.name))
	if err != nil {
		return nil, fmt.Errorf("read the plan of %s: %w", a.name, err)
	}
	var plan model.PlanUpdate
	if err := json.Unmarshal(last.Data, &plan); err != nil {
		return nil, err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	o.Demands += a.work.Open + len(a.latenciesMS)
	o.Planned += len(a.planned)
	o.DistanceM += plan.Objectives.DistanceM
	o.Transfers += plan.Objectives.Transfers
	o.DelayS += plan.Objectives.TotalDelayS
	return a.latenciesMS, nil
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
