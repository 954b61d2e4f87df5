package server_test

import (
	"cmp"
	"context"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// start runs a server whose searches are short, until the test ends.
func start(t *testing.T, config server.Config) *server.Server {
	t.Helper()
	config.Budget = cmp.Or(config.Budget, 20*time.Millisecond)
	config.Log = slog.New(slog.NewTextHandler(t.Output(), nil))
	s, err := server.Start(t.Context(), config)
	testenv.Must(t, err)
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	})
	return s
}

func get(t *testing.T, s *server.Server, path string) (status int, body string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.HTTPURL()+path, nil)
	testenv.Must(t, err)
	response, err := http.DefaultClient.Do(request)
	testenv.Must(t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	testenv.Must(t, err)
	return response.StatusCode, string(data)
}

func metric(t *testing.T, s *server.Server, name string, labels ...string) float64 {
	t.Helper()
	_, page := get(t, s, "/metrics")
	return chaos.SumMetric(page, name, labels...)
}

func awaitMetric(t *testing.T, s *server.Server, least float64, name string, labels ...string) {
	t.Helper()
	testenv.Eventually(t, name, func() bool { return metric(t, s, name, labels...) >= least })
}

// user is an app and a dispatcher of one fleet. It fails the test if a version goes back.
type user struct {
	*client.Client
	t  *testing.T
	js jetstream.JetStream

	mu       sync.Mutex
	received received
}

type received struct {
	statuses   map[string]model.Status
	rejections []model.Rejection
	plans      []model.PlanUpdate
	routes     client.Routes
}

func newUser(t *testing.T, url, fleet string, opts ...nats.Option) *user {
	t.Helper()
	nc := testenv.Connect(t, url, opts...)
	js, err := jetstream.New(nc)
	testenv.Must(t, err)
	u := &user{Client: client.New(nc, fleet), t: t, js: js, received: received{statuses: map[string]model.Status{}}}
	stop, err := u.Follow(t.Context(), client.Handlers{
		Status: func(status model.Status) {
			u.mu.Lock()
			defer u.mu.Unlock()
			if before := u.received.statuses[status.Demand]; status.Version <= before.Version {
				t.Errorf("demand %s has version %d after %d", status.Demand, status.Version, before.Version)
			}
			u.received.statuses[status.Demand] = status
		},
		Rejection: func(rejection model.Rejection) {
			u.mu.Lock()
			defer u.mu.Unlock()
			u.received.rejections = append(u.received.rejections, rejection)
		},
		Plan: func(plan model.PlanUpdate, routes client.Routes) {
			u.mu.Lock()
			defer u.mu.Unlock()
			if n := len(u.received.plans); n > 0 && plan.Version <= u.received.plans[n-1].Version {
				t.Errorf("the plan has version %d after %d", plan.Version, u.received.plans[n-1].Version)
			}
			u.received.plans, u.received.routes = append(u.received.plans, plan), routes
		},
	})
	testenv.Must(t, err)
	t.Cleanup(stop)
	return u
}

func (u *user) now() received {
	u.mu.Lock()
	defer u.mu.Unlock()
	return received{maps.Clone(u.received.statuses), slices.Clone(u.received.rejections), slices.Clone(u.received.plans), u.received.routes}
}

func (u *user) await(what string, holds func(received) bool) (h received) {
	u.t.Helper()
	testenv.Eventually(u.t, what, func() bool {
		h = u.now()
		return holds(h)
	})
	return h
}

// awaitPlanned waits for a whole version in which each demand is picked up once.
func (u *user) awaitPlanned(ids ...string) received {
	u.t.Helper()
	return u.await("a plan", func(h received) bool {
		return !slices.ContainsFunc(ids, func(id string) bool { return h.statuses[id].State != model.StatePlanned || h.pickups(id) != 1 })
	})
}

func (h received) pickups(id string) (n int) {
	for _, route := range h.routes {
		for _, stop := range route.Stops {
			if stop.Type == model.Pickup && stop.Demand == id {
				n++
			}
		}
	}
	return n
}

func (u *user) publish(subject, body string) (sequence uint64) {
	u.t.Helper()
	ack, err := u.js.Publish(u.t.Context(), subject, []byte(body))
	testenv.Must(u.t, err)
	return ack.Sequence
}

func (u *user) stream(name string) jetstream.Stream {
	u.t.Helper()
	stream, err := u.js.Stream(u.t.Context(), name)
	testenv.Must(u.t, err)
	return stream
}

func place(east float64) model.Place {
	return model.Place{Lat: new(47.6), Lon: new(6.8 + east/100)}
}

// ride returns a demand that starts in an hour, so that none of its stops is locked.
func ride(id string, from, to float64) model.Demand {
	later := model.Window{From: time.Now().Add(time.Hour).Truncate(time.Second)}
	return model.Demand{ID: id, Pickup: model.Task{Place: place(from), Window: later}, Delivery: model.Task{Place: place(to)}}
}

func vans() []model.Vehicle {
	return []model.Vehicle{
		{ID: "west", Start: place(0), Capacity: model.Load{"seats": 4}},
		{ID: "east", Start: place(10), Capacity: model.Load{"seats": 4}},
	}
}

// open gives the fleet two vans.
func (u *user) open() *user {
	u.t.Helper()
	testenv.Must(u.t, u.Setup(u.t.Context(), model.Setup{Vehicles: vans()}))
	return u
}

func (u *user) submit(ids ...string) {
	u.t.Helper()
	demands := make([]model.Demand, len(ids))
	for i, id := range ids {
		demands[i] = ride(id, float64(1+i%7), float64(9-i%5)+0.5)
	}
	testenv.Must(u.t, u.Submit(u.t.Context(), demands...))
}

// book submits demands and waits for their plan.
func (u *user) book(ids ...string) received {
	u.t.Helper()
	u.submit(ids...)
	return u.awaitPlanned(ids...)
}

func hasDemand(p *model.Problem, id string) bool {
	return slices.ContainsFunc(p.Demands, func(d model.Demand) bool { return d.ID == id })
}

// spy is a solver that records its arguments and results.
type spy struct {
	mu    sync.Mutex
	calls []call
}

type call struct {
	problem *model.Problem
	options solver.Options
	result  *model.Result
}

func (s *spy) solve(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
	result, err := solver.Solve(ctx, p, options)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.calls = append(s.calls, call{p, options, result})
	return result, err
}

// await waits for a solve that matches.
func (s *spy) await(t *testing.T, what string, match func(call) bool) {
	t.Helper()
	testenv.Eventually(t, what, func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		return slices.ContainsFunc(s.calls, match)
	})
}
