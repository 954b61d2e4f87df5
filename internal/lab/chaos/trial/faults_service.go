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

// onOwner returns an injector that applies steps to the replica that owns a random busy fleet.
func onOwner(role string, steps func(owner *chaos.Service) (inject, heal func() error)) injector {
	return func(t *Trial, ctx context.Context) (time.Duration, error) {
		owner, err := t.owner(ctx, role, t.randomBusyFleet().fleet)
		if err != nil {
			return 0, err
		}
		sleep(ctx, time.Duration(t.random.Int64N(int64(tickInterval)))) // so that the fault can hit any phase of a round
		inject, heal := steps(owner)
		return t.injectAndHeal(ctx, inject, heal)
	}
}

func kill(role string) injector {
	return onOwner(role, func(owner *chaos.Service) (_, _ func() error) { return noError(owner.Kill), owner.Start })
}

// freeze pauses the owner, and resumes it after its fleets have moved to another replica,
// while it still assumes that it owns them.
func freeze(role string) injector {
	return onOwner(role, func(owner *chaos.Service) (_, _ func() error) { return owner.Pause, owner.Resume })
}

func terminate(role string) injector {
	return onOwner(role, func(owner *chaos.Service) (_, _ func() error) { return owner.Terminate, owner.Start })
}

// addReplicas adds a third replica of each service for a while.
func (t *Trial) addReplicas(ctx context.Context) (time.Duration, error) {
	var joined []*chaos.Service
	return t.injectAndHeal(ctx, func() error {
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

// killWhilePublishing retries until a SIGKILL lands between two routes of one version.
func (t *Trial) killWhilePublishing(ctx context.Context) (time.Duration, error) {
	const attempts = 20
	for range attempts {
		owner, err := t.owner(ctx, publisher, t.wide.fleet)
		if err != nil {
			return 0, err
		}
		caught, err := t.killMidPublish(ctx, owner)
		if err != nil {
			return 0, err
		}
		killed := time.Now()
		if err := t.wide.await(ctx, "the version to be completed", t.wide.allAnswered); err != nil {
			return 0, err
		}
		completed := time.Since(killed)
		recovery, err := t.awaitPlanning(ctx, killed)
		if err := errors.Join(err, owner.Start(), t.wide.await(ctx, "the demands to end", t.wide.drained)); err != nil {
			return 0, err
		}
		if caught {
			return max(recovery, completed), nil
		}
	}
	return 0, errors.New("the publisher always finished the routes before the signal came")
}

// killMidPublish gives each vehicle of the wide fleet a demand, and kills the publisher
// when a quarter of the routes are out. It reports whether any were left unsent.
func (t *Trial) killMidPublish(ctx context.Context, owner *chaos.Service) (caught bool, _ error) {
	var mu sync.Mutex
	received := map[string]bool{}
	conn := t.js.Conn()
	routes, err := conn.Subscribe(subject.Vehicles(t.wide.fleet), func(msg *nats.Msg) {
		mu.Lock()
		defer mu.Unlock()
		received[msg.Subject] = true
		if len(received) == t.wide.vehicles/4 {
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
	sleep(ctx, tickInterval) // let sent routes arrive; the other replica takes seconds to take over
	mu.Lock()
	defer mu.Unlock()
	return len(received) < len(demands), nil
}
