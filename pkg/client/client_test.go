package client_test

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// fleetName needs escaping in a subject.
const fleetName = "north.east *"

func serve(t *testing.T, config server.Config) *server.Server {
	t.Helper()
	config.Method = solver.Insertion
	s, err := server.Start(t.Context(), config)
	testenv.Must(t, err)
	t.Cleanup(func() { _ = s.Close() }) // a test may have closed it
	return s
}

func newFleet(t *testing.T) (*client.Client, *nats.Conn) {
	t.Helper()
	nc := testenv.Connect(t, serve(t, server.Config{}).NATSURL())
	return client.New(nc, fleetName), nc
}

func at(x float64) model.Place { return model.Place{X: &x, Y: new(0.0)} }

func oneVan() model.Setup {
	return model.Setup{
		Travel:   &model.Travel{Model: model.Euclidean},
		Vehicles: []model.Vehicle{{ID: "van 1", Start: at(0), Capacity: model.Load{"seats": 3}}},
	}
}

func ride(id string) model.Demand {
	return model.Demand{ID: id, Pickup: model.Task{Place: at(5000)}, Delivery: model.Task{Place: at(9000)}}
}

// received holds the latest messages that a follower was given.
type received struct {
	t          *testing.T
	mu         sync.Mutex
	statuses   map[string]model.Status
	routes     client.Routes
	rejections []model.Rejection
}

func follow(t *testing.T, fleet *client.Client) *received {
	t.Helper()
	h := &received{t: t, statuses: map[string]model.Status{}}
	stop, err := fleet.Follow(t.Context(), client.Handlers{
		Status:    func(s model.Status) { h.with(func() { h.statuses[s.Demand] = s }) },
		Plan:      func(_ model.PlanUpdate, routes client.Routes) { h.with(func() { h.routes = routes }) },
		Rejection: func(r model.Rejection) { h.with(func() { h.rejections = append(h.rejections, r) }) },
	})
	testenv.Must(t, err)
	t.Cleanup(stop)
	return h
}

func (h *received) with(f func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	f()
}

func (h *received) await(what string, holds func() bool) {
	h.t.Helper()
	testenv.Eventually(h.t, what, func() (ok bool) { h.with(func() { ok = holds() }); return ok })
}

func (h *received) state(demand string, want model.State) (status model.Status) {
	h.t.Helper()
	h.await(fmt.Sprint(demand, " to be ", want), func() bool { status = h.statuses[demand]; return status.State == want })
	return status
}

func TestARideFromBookingToDelivery(t *testing.T) {
	fleet, _ := newFleet(t)
	ctx, h := t.Context(), follow(t, fleet)
	testenv.Must(t, fleet.Setup(ctx, oneVan()))
	testenv.Must(t, fleet.Submit(ctx, ride("r.1"), ride("r>2")))
	if status := h.state("r.1", model.StatePlanned); status.Fleet != fleetName || status.Legs[0].Vehicle != "van 1" {
		t.Errorf("got %+v", status)
	}
	testenv.Must(t, fleet.Cancel(ctx, "r>2"))
	h.state("r>2", model.StateCancelled)
	h.await("a route for one ride", func() bool { return len(h.routes["van 1"].Stops) == 3 })

	late := follow(t, fleet)
	late.state("r.1", model.StatePlanned)
	late.await("the retained plan", func() bool { return len(late.routes["van 1"].Stops) == 3 })

	testenv.Must(t, fleet.Report(ctx, model.Report{Vehicle: "van 1", Done: []model.Done{{Type: model.Pickup, Demand: "r.1"}}}))
	h.state("r.1", model.StateOnboard)
	testenv.Must(t, fleet.Report(ctx, model.Report{Vehicle: "van 1", Done: []model.Done{{Type: model.Delivery, Demand: "r.1"}}}))
	if !h.state("r.1", model.StateDelivered).Final {
		t.Error("the delivery is not the last status")
	}
	h.await("the route to be withdrawn", func() bool { return len(h.routes) == 0 })
}

func TestAnAppReceivesTheRejectionOfABadDemand(t *testing.T) {
	fleet, _ := newFleet(t)
	rejections, planned := make(chan model.Rejection, 8), make(chan string, 8)
	stop, err := fleet.Follow(t.Context(), client.Handlers{
		Rejection: func(r model.Rejection) { rejections <- r },
		Status: func(s model.Status) {
			if s.State == model.StatePlanned {
				planned <- s.Demand
			}
		},
	})
	testenv.Must(t, err)
	defer stop()
	bad := ride("bad")
	bad.Pickup.ServiceS = -1
	testenv.Must(t, fleet.Setup(t.Context(), oneVan()))
	testenv.Must(t, fleet.Submit(t.Context(), ride("good"), bad))
	testenv.Eventually(t, "a rejection and a status", func() bool { return len(rejections) > 0 && len(planned) > 0 })
	if r, id := <-rejections, <-planned; r.Errors[0].Path != "demands[1].pickup.service_s" || id != "good" {
		t.Errorf("rejected %+v and planned %s", r, id)
	}
}

func TestAMatrixLargerThanAMessage(t *testing.T) {
	const sites = 300
	fleet, nc := newFleet(t)
	setup := oneVan()
	setup.Travel, setup.Vehicles[0].Start = &model.Travel{Model: model.MatrixModel}, model.Place{Site: "0"}
	for i := range sites {
		row := make([]float64, sites)
		for j := range row {
			if j != i {
				row[j] = float64(1000+i+2*j) + 0.25
			}
		}
		setup.Sites = append(setup.Sites, model.Site{ID: strconv.Itoa(i)})
		setup.Travel.DistancesM, setup.Travel.DurationsS = append(setup.Travel.DistancesM, row), append(setup.Travel.DurationsS, row)
	}
	h := follow(t, fleet)
	testenv.Must(t, fleet.Setup(t.Context(), setup))
	if sent := nc.Stats().OutBytes; sent <= uint64(nc.MaxPayload()) {
		t.Fatalf("the setup took only %d bytes", sent)
	}
	testenv.Must(t, fleet.Submit(t.Context(), model.Demand{
		ID: "r", Pickup: model.Task{Place: model.Place{Site: "299"}}, Delivery: model.Task{Place: model.Place{Site: "298"}},
	}))
	status := h.state("r", model.StatePlanned)
	if got, want := status.DeliveryETA.Sub(status.PickupETA).Seconds(), setup.Travel.DurationsS[299][298]; got != want {
		t.Errorf("the ride takes %v s, and the matrix's last row says %v", got, want)
	}
}

func TestABatchLargerThanAMessage(t *testing.T) {
	fleet, nc := newFleet(t)
	demands := make([]model.Demand, 400)
	for i := range demands {
		demands[i] = ride(strconv.Itoa(i))
		for skill := range 12 {
			demands[i].Requires = append(demands[i].Requires, fmt.Sprintf("%0250d", skill))
		}
	}
	h := follow(t, fleet)
	testenv.Must(t, fleet.Setup(t.Context(), oneVan()))
	testenv.Must(t, fleet.Submit(t.Context(), demands...))
	if sent := nc.Stats().OutBytes; sent <= uint64(nc.MaxPayload()) {
		t.Fatalf("the batch took only %d bytes", sent)
	}
	for i := range demands {
		if status := h.state(demands[i].ID, model.StateUnassigned); status.Reason != model.NoEligibleVehicle {
			t.Fatalf("got %+v", status)
		}
	}
}

func TestSendingAndFollowingSurviveARestart(t *testing.T) {
	config := server.Config{Listen: testenv.FreeAddr(t), Data: t.TempDir()}
	first := serve(t, config)
	fleet := client.New(testenv.Connect(t, first.NATSURL(), nats.MaxReconnects(-1), nats.ReconnectWait(20*time.Millisecond)), fleetName)
	h := follow(t, fleet)
	testenv.Must(t, fleet.Setup(t.Context(), oneVan()))
	testenv.Must(t, fleet.Submit(t.Context(), ride("before")))
	h.state("before", model.StatePlanned)
	testenv.Must(t, first.Close())

	sent := make(chan error, 1)
	go func() { sent <- fleet.Submit(t.Context(), ride("during")) }()
	serve(t, config)
	testenv.Must(t, <-sent)
	h.state("during", model.StatePlanned)
	h.await("a route with both rides", func() bool { return len(h.routes["van 1"].Stops) == 5 })
}

func TestACallersTraceGoesWithItsInput(t *testing.T) {
	fleet, nc := newFleet(t)
	inputs, err := nc.SubscribeSync(subject.Demands(fleetName))
	testenv.Must(t, err)
	span := trace.NewSpanContext(trace.SpanContextConfig{TraceID: trace.TraceID{15: 1}, SpanID: trace.SpanID{7: 2}, TraceFlags: trace.FlagsSampled})
	testenv.Must(t, fleet.Submit(trace.ContextWithSpanContext(t.Context(), span), ride("r")))
	msg, err := inputs.NextMsg(time.Minute)
	testenv.Must(t, err)
	if got := msg.Header.Get("traceparent"); got != "00-00000000000000000000000000000001-0000000000000002-01" {
		t.Errorf("traceparent is %q", got)
	}
}

func TestErrorsNameTheirCause(t *testing.T) {
	t.Run("no service", func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		err := client.New(testenv.Connect(t, testenv.NATS(t)), "f").Submit(ctx, ride("r"))
		if !errors.Is(err, context.DeadlineExceeded) || !strings.Contains(err.Error(), "is baton serve running") {
			t.Errorf("got %v", err)
		}
	})
	t.Run("no permission", func(t *testing.T) {
		url := testenv.NATSWith(t, &natsserver.Options{Users: []*natsserver.User{
			{Username: "baton", Password: "b"},
			{Username: "app", Password: "a", Permissions: &natsserver.Permissions{Publish: &natsserver.SubjectPermission{Allow: []string{subject.In("own")}}}},
		}}).ClientURL()
		serve(t, server.Config{NATS: stream.ConnectOptions{URL: strings.Replace(url, "//", "//baton:b@", 1)}})
		nc := testenv.Connect(t, url, nats.UserInfo("app", "a"), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
		testenv.Must(t, client.New(nc, "own").Submit(t.Context(), ride("r")))
		if err := client.New(nc, "other").Submit(t.Context(), ride("r")); !errors.Is(err, nats.ErrPermissionViolation) {
			t.Errorf("got %v", err)
		}
	})
}
