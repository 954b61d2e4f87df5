package chaos_test

import (
	"context"
	"net"
	"net/http"
	"path/filepath"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

const waitTimeout = chaos.WaitTimeout

func TestMain(m *testing.M) { testenv.Main(m) }

// natsServer starts a process with the arguments of nats-server, on addr and
// with a store of its own. It does not wait for it.
func natsServer(t *testing.T, addr string, env []string, args ...string) *chaos.Process {
	t.Helper()
	host, port, err := net.SplitHostPort(addr)
	testenv.Must(t, err)
	dir := t.TempDir()
	node := &chaos.Process{
		Path: testenv.Binary(t), Env: env, LogPath: filepath.Join(dir, "nats.log"),
		Args: append([]string{"bench", "node", "--", "-a", host, "-p", port, "-sd", dir}, args...),
	}
	t.Cleanup(func() {
		if node.Kill(); t.Failed() {
			t.Logf("the log of NATS ends:\n%s", chaos.Tail(node.Log()))
		}
	})
	testenv.Must(t, node.Start())
	return node
}

// startupError runs `baton serve`, which must exit by itself, and returns its error output.
func startupError(t *testing.T, args ...string) string {
	t.Helper()
	service, err := chaos.NewService(testenv.Binary(t), filepath.Join(t.TempDir(), "baton.log"), args...)
	testenv.Must(t, err)
	defer service.Kill()
	if err := service.Start(); err == nil || service.Running() {
		t.Fatalf("baton %v did not refuse to start: %v", service.Args, err)
	}
	return service.Log()
}

func at(lat, lon float64) model.Place { return model.Place{Lat: &lat, Lon: &lon} }

func oneVan() model.Setup {
	return model.Setup{Vehicles: []model.Vehicle{{ID: "van", Start: at(47.63, 6.86), Capacity: model.Load{"seats": 4}}}}
}

// The digits of these coordinates appear nowhere by chance.
func rider(id string) model.Demand {
	return model.Demand{ID: id, Pickup: model.Task{Place: at(47.641759, 6.845193)}, Delivery: model.Task{Place: at(47.628341, 6.871627)}}
}

// app is a client that records the outputs that it receives.
type app struct {
	*client.Client
	mu       sync.Mutex
	states   map[string]model.State
	rejected int
}

func newApp(t *testing.T, conn *nats.Conn, fleet string) *app {
	t.Helper()
	a := &app{Client: client.New(conn, fleet), states: map[string]model.State{}}
	stop, err := a.Follow(t.Context(), client.Handlers{
		Status:    func(s model.Status) { a.locked(func() { a.states[s.Demand] = s.State }) },
		Rejection: func(model.Rejection) { a.locked(func() { a.rejected++ }) },
	})
	testenv.Must(t, err)
	t.Cleanup(stop)
	return a
}

func (a *app) locked(f func()) {
	a.mu.Lock()
	defer a.mu.Unlock()
	f()
}

func (a *app) await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	testenv.Eventually(t, what, func() (ok bool) {
		a.locked(func() { ok = holds() })
		return ok
	})
}

func (a *app) awaitState(t *testing.T, id string, state model.State) {
	t.Helper()
	a.await(t, id+" to be "+string(state), func() bool { return a.states[id] == state })
}

// book submits a rider and waits until it is planned.
func (a *app) book(ctx context.Context, t *testing.T, id string) {
	t.Helper()
	testenv.Must(t, a.Submit(ctx, rider(id)))
	a.awaitState(t, id, model.StatePlanned)
}

// awaitReadiness waits for an answer of /readyz, from a process that says that it is alive.
func awaitReadiness(t *testing.T, service *chaos.Service, want int) {
	t.Helper()
	testenv.Eventually(t, "/readyz to say "+http.StatusText(want), func() bool {
		got, _, _ := service.Get(t.Context(), "/readyz")
		return got == want
	})
	if alive, _, err := service.Get(t.Context(), "/healthz"); alive != http.StatusOK {
		t.Errorf("/healthz says %d, %v", alive, err)
	}
}
