package server_test

import (
	"context"
	"testing"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/streamtest"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// Ingest and the optimizer run on with what the log has lost, and inputs take the lost
// positions before any publisher can notice.
func TestInputsAtReusedPositionsAreAllAnswered(t *testing.T) {
	t.Parallel()
	nats := stream.ConnectOptions{URL: testenv.NATS(t)}
	start(t, server.Config{NATS: nats, Only: []string{"ingest", "optimizer"}})
	publisher := server.Config{NATS: nats, Only: []string{"publisher"}}
	first := start(t, publisher)
	u := newUser(t, nats.URL, "f").open()
	for _, id := range []string{"lost", "sent again", "also lost"} {
		u.book(id)
	}
	testenv.Must(t, first.Close())
	for _, name := range []string{stream.LogStream, stream.StateStream, stream.SpareStream} {
		testenv.Must(t, u.js.DeleteStream(t.Context(), name))
	}
	streamtest.Open(t, nats.URL)

	u.open().submit("new", "cancelled", "sent again")
	testenv.Must(t, u.Cancel(t.Context(), "cancelled"))
	bad := []uint64{u.publish("baton.in.f.cancel", "not JSON"), u.publish("baton.in.f.demands", "nor this")}
	second := start(t, publisher)
	h := u.await("the outputs to agree with the log", func(h received) bool {
		return h.pickups("new") == 1 && h.pickups("sent again") == 1 && h.pickups("lost") == 0 && len(h.rejections) == len(bad)
	})
	if h.statuses["lost"].Reason != model.Lost || h.statuses["cancelled"].State != model.StateCancelled || h.statuses["sent again"].State != model.StatePlanned {
		t.Errorf("the statuses are %+v", h.statuses)
	}
	if h.rejections[0].Sequence != bad[0] || h.rejections[1].Sequence != bad[1] {
		t.Errorf("the rejections are %+v, want those of %v", h.rejections, bad)
	}
	awaitMetric(t, second, 1, "baton_storage_faults_total", `fleet="f"`)
	u.book("later")
}

func TestAnOlderFolderKeepsItsOutputsAndStopsSyncingThem(t *testing.T) {
	t.Parallel()
	options := &natsserver.Options{}
	broker := testenv.NATSWith(t, options)
	older := start(t, server.Config{NATS: stream.ConnectOptions{URL: broker.ClientURL()}})
	before := newUser(t, broker.ClientURL(), "f").open().book("a")
	testenv.Must(t, older.Close())
	broker.Shutdown()
	broker.WaitForShutdown()

	u := newUser(t, start(t, server.Config{Data: options.StoreDir}).NATSURL(), "f")
	if got := u.awaitPlanned("a").statuses["a"].Version; got < before.statuses["a"].Version {
		t.Errorf("version %d follows %d", got, before.statuses["a"].Version)
	}
	for name, want := range map[string]jetstream.PersistModeType{stream.OutStream: jetstream.AsyncPersistMode, stream.LogStream: jetstream.DefaultPersistMode} {
		if got := u.stream(name).CachedInfo().Config.PersistMode; got != want {
			t.Errorf("%s has the persist mode %v", name, got)
		}
	}
}

// A result with no plan makes the engine panic outside the solver, in an answer or in a search.
func TestAPanicStaysWithinItsFleetAtEachStart(t *testing.T) {
	t.Parallel()
	config := server.Config{Data: t.TempDir(), Solve: func(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
		if hasDemand(p, "answer") || hasDemand(p, "search") && !options.FirstOnly {
			return nil, nil //nolint:nilnil // That is the fault.
		}
		return solver.Solve(ctx, p, options)
	}}
	for _, id := range []string{"first start", "second start"} {
		s := start(t, config)
		newUser(t, s.NATSURL(), "search").open().book("search", id)
		newUser(t, s.NATSURL(), "answer").open().submit("answer")
		awaitMetric(t, s, 2, "baton_worker_failures_total", `fleet="answer"`)
		newUser(t, s.NATSURL(), "sound").open().book(id)
		testenv.Must(t, s.Close())
	}
}
