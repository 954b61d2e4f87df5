package server_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

func TestASolverFaultKeepsTheLastGoodPlan(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		corrupt func(*model.Plan)
		counter string
	}{
		"a panic": {func(*model.Plan) { panic("index out of range") }, "baton_solver_panics_total"},
		"a rider never delivered": {func(p *model.Plan) {
			for i := range p.Routes {
				p.Routes[i].Stops = p.Routes[i].Stops[:len(p.Routes[i].Stops)-1]
			}
		}, "baton_failed_verifications_total"},
		"a drive that takes no time": {func(p *model.Plan) {
			for _, r := range p.Routes {
				for i := range r.Stops {
					r.Stops[i].Arrival, r.Stops[i].Start, r.Stops[i].Departure = r.Stops[0].Departure, r.Stops[0].Departure, r.Stops[0].Departure
				}
			}
		}, "baton_failed_verifications_total"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var fixed atomic.Bool
			s := start(t, server.Config{Solve: func(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
				if fixed.Load() || !hasDemand(p, "poison") {
					return solver.Solve(ctx, p, options)
				}
				result, err := solver.Solve(ctx, p, solver.Options{Method: solver.Insertion})
				if err == nil {
					c.corrupt(&result.Front[0])
				}
				return result, err
			}})
			u := newUser(t, s.NATSURL(), "f").open()
			u.book("good")
			u.submit("poison")
			awaitMetric(t, s, 2, c.counter, `fleet="f"`)
			newUser(t, s.NATSURL(), "other").open().book("unharmed")
			if h := newUser(t, s.NATSURL(), "f").awaitPlanned("good"); h.pickups("poison") != 0 || h.statuses["poison"].State != "" {
				t.Errorf("the bad plan was published: %+v", h)
			}
			fixed.Store(true)
			u.awaitPlanned("good", "poison")
		})
	}
}

func TestAStuckFleetDoesNotBlockOthers(t *testing.T) {
	t.Parallel()
	entered, release := make(chan struct{}, 1), make(chan struct{})
	defer close(release)
	s := start(t, server.Config{Threads: 1, Solve: func(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
		if hasDemand(p, "huge") {
			select {
			case entered <- struct{}{}:
			default:
			}
			<-release
		}
		return solver.Solve(ctx, p, options)
	}})
	newUser(t, s.NATSURL(), "huge").open().submit("huge")
	<-entered
	small := newUser(t, s.NATSURL(), "small").open()
	small.book("a")
	small.book("b")
}

func TestAnAnswerDoesNotWaitForTheSearch(t *testing.T) {
	t.Parallel()
	entered, release := make(chan struct{}), make(chan struct{})
	defer close(release)
	enter := sync.OnceFunc(func() { close(entered) })
	s := start(t, server.Config{Solve: func(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
		if !options.FirstOnly {
			enter()
			<-release
		}
		return solver.Solve(ctx, p, options)
	}})
	u := newUser(t, s.NATSURL(), "f").open()
	u.book("a")
	<-entered
	u.book("b")
}

func TestARestartLosesNothing(t *testing.T) {
	t.Parallel()
	config := server.Config{Data: t.TempDir(), CheckpointEvery: 3}
	s := start(t, config)
	u := newUser(t, s.NATSURL(), "f").open()
	before := u.book("a", "b")
	u.submit("unanswered")
	testenv.Must(t, s.Close())

	u = newUser(t, start(t, config).NATSURL(), "f")
	u.book("c")
	if after := u.awaitPlanned("a", "b", "unanswered"); after.plans[0].Version < before.plans[len(before.plans)-1].Version {
		t.Errorf("version %d follows %d", after.plans[0].Version, before.plans[len(before.plans)-1].Version)
	}
}

func TestARestartDropsOnlyOrphanedConsumers(t *testing.T) {
	t.Parallel()
	config := server.Config{Data: t.TempDir()}
	first := start(t, config)
	js, err := jetstream.New(testenv.Connect(t, first.NATSURL()))
	testenv.Must(t, err)
	consumers := []jetstream.ConsumerConfig{
		{Name: "orphan", DeliverSubject: "board"},
		{Name: "private", DeliverSubject: nats.NewInbox()},
		{Name: "durable", Durable: "durable", DeliverSubject: "archive"},
	}
	for _, c := range consumers {
		c.InactiveThreshold = time.Hour
		_, err := js.CreatePushConsumer(t.Context(), subject.OutStream, c)
		testenv.Must(t, err)
	}
	testenv.Must(t, first.Close())

	js, err = jetstream.New(testenv.Connect(t, start(t, config).NATSURL()))
	testenv.Must(t, err)
	for _, c := range consumers {
		_, err := js.PushConsumer(t.Context(), subject.OutStream, c.Name)
		if gone := errors.Is(err, jetstream.ErrConsumerNotFound); gone != (c.Name == "orphan") {
			t.Errorf("looking up the consumer %q gives %v", c.Name, err)
		}
	}
}

func TestTheLogDoesNotGrowWithFinishedWork(t *testing.T) {
	t.Parallel()
	const rides, every = 30, 5
	s := start(t, server.Config{CheckpointEvery: every, Method: solver.Insertion})
	u := newUser(t, s.NATSURL(), "f").open()
	for i := range rides {
		id := fmt.Sprint("r", i)
		u.book(id)
		testenv.Must(t, u.Cancel(t.Context(), id))
		u.await("the cancellation", func(h received) bool { return h.statuses[id].Final })
		if locked := u.stream("BATON_LOG").CachedInfo().State.Msgs; locked > 5*every {
			t.Fatalf("after %d rides the log holds %d entries", i+1, locked)
		}
	}
	testenv.Eventually(t, "a quiet log to empty", func() bool { return u.stream("BATON_LOG").CachedInfo().State.Msgs == 0 })
	if locked := u.stream("BATON_STATE").CachedInfo().State.Msgs; locked > 5 {
		t.Errorf("%d messages hold the state of one fleet", locked)
	}
	u.book("after")
}

func TestAFullLogRefusesInputAndRecovers(t *testing.T) {
	t.Parallel()
	natsOptions := stream.ConnectOptions{URL: testenv.NATS(t)}
	start(t, server.Config{NATS: natsOptions, Only: []string{"ingest", "optimizer"}, MaxLogBytes: 4000})
	u := newUser(t, natsOptions.URL, "f").open()
	var taken []string
	for {
		id := fmt.Sprint("r", len(taken))
		if err := u.Submit(t.Context(), ride(id, 1, 2)); err != nil {
			break
		}
		taken = append(taken, id)
	}
	start(t, server.Config{NATS: natsOptions, Only: []string{"publisher"}})
	u.awaitPlanned(taken...)
}

func TestReplicasShareFleetsAndHandThemOver(t *testing.T) {
	t.Parallel()
	config := server.Config{NATS: stream.ConnectOptions{URL: testenv.NATS(t)}, Method: solver.Insertion}
	first := start(t, config)
	users := make([]*user, 6)
	for i := range users {
		users[i] = newUser(t, config.NATS.URL, fmt.Sprint("f", i)).open()
		users[i].submit("one replica")
	}
	start(t, config)
	for _, u := range users {
		u.submit("two replicas")
	}
	testenv.Must(t, first.Close())
	for _, u := range users {
		u.submit("the other replica")
		u.awaitPlanned("one replica", "two replicas", "the other replica")
	}
}

func TestReadinessFollowsNATS(t *testing.T) {
	t.Parallel()
	broker := testenv.NATSWith(t, &natsserver.Options{})
	s := start(t, server.Config{NATS: stream.ConnectOptions{URL: broker.ClientURL()}})
	says := func(status int, text string) {
		t.Helper()
		testenv.Eventually(t, "/readyz to say "+text, func() bool {
			got, body := get(t, s, "/readyz")
			return got == status && strings.Contains(body, text)
		})
	}
	says(http.StatusOK, "ready")

	u := newUser(t, broker.ClientURL(), "new")
	_, err := u.js.PublishMsg(t.Context(), &nats.Msg{Subject: "baton.state.fleet.new.head", Header: nats.Header{"Baton-Format": {"2"}}})
	testenv.Must(t, err)
	u.open()
	says(http.StatusOK, `failing: publisher of fleet "new": the checkpoint has format 2`)
	newUser(t, broker.ClientURL(), "sound").open().book("a")

	testenv.Must(t, u.js.DeleteStream(t.Context(), "BATON_OUT"))
	says(http.StatusServiceUnavailable, "BATON_OUT")
	broker.Shutdown()
	says(http.StatusServiceUnavailable, "not connected")
	if status, _ := get(t, s, "/healthz"); status != http.StatusOK {
		t.Errorf("/healthz gives %d while NATS is down", status)
	}
}
