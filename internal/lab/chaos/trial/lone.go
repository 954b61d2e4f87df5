package trial

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	loneFleet    = "lone"
	loneVehicles = 5
)

// lone is one `baton serve` with its embedded server, and a dispatcher that stays connected to
// it. The faults of a disk need it, since a cluster would repair them from its other servers.
type lone struct {
	*chaos.Service
	binary, dir, url string
	conn             *nats.Conn
	// app generates and sends the inputs, and board is what the dispatcher has heard.
	app   *fleet
	board *board
}

// onLone returns a function that runs a drill on a new lone server with some bookings.
func onLone(drill func(*lone, context.Context) (time.Duration, error)) func(context.Context, Options) (time.Duration, error) {
	return func(ctx context.Context, options Options) (time.Duration, error) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		l, err := startLone(options)
		if err != nil {
			return 0, err
		}
		defer l.Kill()
		if l.conn, err = nats.Connect(l.url, nats.MaxReconnects(-1), nats.ReconnectWait(retryInterval), nats.ReconnectJitter(0, 0)); err != nil {
			return 0, err
		}
		defer l.conn.Close()
		if err := l.open(ctx, loneFleet, options.Seed); err != nil {
			return 0, err
		}
		recovery, err := drill(l, ctx)
		if err == nil {
			err = l.awaitProbes(ctx, http.StatusOK, "ready")
		}
		return recovery, errors.Join(err, l.board.err())
	}
}

func startLone(options Options) (*lone, error) {
	dir, err := os.MkdirTemp(options.Dir, "lone-")
	if err != nil {
		return nil, err
	}
	addr, err := chaos.FreeAddr()
	if err != nil {
		return nil, err
	}
	l := &lone{binary: options.Binary, dir: dir, url: "nats://" + addr}
	l.Service, err = chaos.NewService(l.binary, dir+".log", "--data", l.data(), "--listen", addr, "--method", "insertion", "--checkpoint-every", "10")
	if err != nil {
		return nil, err
	}
	if err := l.Start(); err != nil {
		l.Kill()
		return nil, err
	}
	return l, nil
}

func (l *lone) open(ctx context.Context, name string, seed uint64) (err error) {
	l.app = &fleet{client: client.New(l.conn, name), vehicles: loneVehicles, random: rand.New(rand.NewPCG(seed, 0))}
	if l.board, err = follow(ctx, l.app.client); err != nil {
		return err
	}
	if err := l.app.setup(ctx); err != nil {
		return err
	}
	_, err = l.book(ctx, 12)
	return err
}

// book books demands one by one, and waits until each is planned.
func (l *lone) book(ctx context.Context, n int) (ids []string, _ error) {
	for range n {
		id, err := l.send(ctx)
		if err == nil {
			err = l.board.await(ctx, model.StatePlanned, id)
		}
		if err != nil {
			return nil, err
		}
		ids = append(ids, id)
	}
	return ids, nil
}

func (l *lone) send(ctx context.Context) (id string, _ error) {
	demand := l.app.demand()
	return demand.ID, retryWithTimeout(ctx, func(ctx context.Context) error { return l.app.client.Submit(ctx, demand) })
}

// recover returns how long it takes, from a step that heals a fault, to plan a new booking.
func (l *lone) recover(ctx context.Context, heal func() error) (time.Duration, error) {
	began := time.Now()
	if err := heal(); err != nil {
		return 0, err
	}
	_, err := l.book(ctx, 1)
	return time.Since(began), err
}

// checkAgreement requires that Baton's state, the dispatcher's routes and those of a
// dispatcher that starts now hold every demand booked, except the absent ones.
func (l *lone) checkAgreement(ctx context.Context, absent ...string) error {
	var want []string
	for n := 1; n <= l.app.demands; n++ {
		if id := demandID(n); !slices.Contains(absent, id) {
			want = append(want, id)
		}
	}
	late, err := follow(ctx, l.app.client)
	if err != nil {
		return err
	}
	for _, b := range []*board{l.board, late} {
		if err := errors.Join(b.awaitRoutes(ctx, want), b.await(ctx, model.StatePlanned, want...), b.err()); err != nil {
			return err
		}
	}
	out, err := l.command(ctx, "snapshot", loneFleet)
	if err != nil {
		return err
	}
	problem, err := model.DecodeProblem(out)
	if err == nil && (len(problem.Demands) != len(want) || len(problem.Vehicles) != loneVehicles) {
		return fmt.Errorf("the fleet has %d vehicles and %d demands, want %d and %d", len(problem.Vehicles), len(problem.Demands), loneVehicles, len(want))
	}
	return err
}

// awaitProbes waits for an answer of /readyz, with which /healthz must pass.
func (l *lone) awaitProbes(ctx context.Context, status int, text string) error {
	return chaos.Until(ctx, fmt.Sprintf("/readyz to give %d with %q", status, text), func() bool {
		alive, _, _ := l.Get(ctx, "/healthz")
		ready, body, _ := l.Get(ctx, "/readyz")
		return alive == http.StatusOK && ready == status && strings.Contains(body, text)
	})
}

// command runs baton against the lone server, and returns its standard output.
func (l *lone) command(ctx context.Context, args ...string) ([]byte, error) {
	out, err := exec.CommandContext(ctx, l.binary, append(args, "--nats", l.url)...).Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, fmt.Errorf("baton %s: %s", strings.Join(args, " "), exit.Stderr)
	}
	return out, err
}

func (l *lone) data() string { return filepath.Join(l.dir, "data") }

// files returns the folder of a stream's messages.
func (l *lone) files(stream string) string {
	return filepath.Join(l.data(), "jetstream", "$G", "streams", stream, "msgs")
}
