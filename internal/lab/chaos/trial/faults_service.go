package trial

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// onOwner makes a fault of what is done to the replica that has a busy fleet.
func onOwner(role string, steps func(owner *chaos.Service) (breakIt, mend func() error)) infliction {
	return func(t *Trial, ctx context.Context) (time.Duration, error) {
		owner, err := t.owner(ctx, role, t.anyBusy().fleet)
		if err != nil {
			return 0, err
		}
		pause(ctx, time.Duration(t.random.Int64N(int64(beat)))) // to fall anywhere in a round
		breakIt, mend := steps(owner)
		return t.endure(ctx, breakIt, mend)
	}
}

func kill(role string) infliction {
	return onOwner(role, func(owner *chaos.Service) (_, _ func() error) { return surely(owner.Kill), owner.Start })
}

// freeze wakes the owner after its fleets have moved, while it believes that it has them.
func freeze(role string) infliction {
	return onOwner(role, func(owner *chaos.Service) (_, _ func() error) { return owner.Freeze, owner.Thaw })
}

func terminate(role string) infliction {
	return onOwner(role, func(owner *chaos.Service) (_, _ func() error) { return owner.Terminate, owner.Start })
}

// join adds a third replica of each service for a while.
func (t *Trial) join(ctx context.Context) (time.Duration, error) {
	var joined []*chaos.Service
	return t.endure(ctx, func() error {
		for _, role := range roles {
			replica, err := t.startReplica(role)
			if err != nil {
				return err
			}
			joined = append(joined, replica)
		}
		return nil
	}, func() (err error) {
		for _, replica := range joined {
			err = errors.Join(err, replica.Terminate())
		}
		return err
	})
}

// killAmidRoutes tries until the signal has come in time.
func (t *Trial) killAmidRoutes(ctx context.Context) (time.Duration, error) {
	const attempts = 20
	for range attempts {
		owner, err := t.owner(ctx, publisher, t.wide.fleet)
		if err != nil {
			return 0, err
		}
		caught, err := t.ambush(ctx, owner)
		if err != nil {
			return 0, err
		}
		killed := time.Now()
		if err := t.wide.await(ctx, "the version to be completed", t.wide.allAnswered); err != nil {
			return 0, err
		}
		completed := time.Since(killed)
		recovery, err := t.awaitPlanning(ctx, killed)
		if err := errors.Join(err, owner.Start(), t.wide.await(ctx, "the demands to end", t.wide.settled)); err != nil {
			return 0, err
		}
		if caught {
			return max(recovery, completed), nil
		}
	}
	return 0, errors.New("the publisher always finished the routes before the signal came")
}

// ambush gives each vehicle of the wide fleet a demand, and kills the publisher
// when a quarter of the routes are out. It reports whether any were left unsent.
func (t *Trial) ambush(ctx context.Context, owner *chaos.Service) (caught bool, _ error) {
	var mu sync.Mutex
	heard := map[string]bool{}
	conn := t.js.Conn()
	routes, err := conn.Subscribe(subject.Vehicles(t.wide.fleet), func(msg *nats.Msg) {
		mu.Lock()
		defer mu.Unlock()
		if heard[msg.Subject] = true; len(heard) == t.wide.vehicles/4 {
			owner.Kill()
		}
	})
	if err != nil {
		return false, err
	}
	defer routes.Unsubscribe() //nolint:errcheck // It fails only when the connection has closed.
	demands := make([]model.Demand, t.wide.vehicles)
	for i := range demands {
		demands[i] = t.wide.demand(i)
	}
	if err := t.wide.submit(ctx, demands); err != nil {
		return false, err
	}
	if err := chaos.Until(ctx, "the wide fleet's routes", func() bool { return !owner.Running() }); err != nil {
		return false, err
	}
	pause(ctx, beat) // for what it had sent to arrive; the other replica takes seconds
	mu.Lock()
	defer mu.Unlock()
	return len(heard) < len(demands), nil
}
