package membership

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/streamtest"
)

func openBus(t *testing.T) *stream.Bus {
	t.Helper()
	return streamtest.Open(t, testenv.NATSWith(t, streamtest.Options()).ClientURL())
}

// ownership records which replicas work for each fleet.
type ownership struct {
	mu         sync.Mutex
	replicasOf map[string][]string
}

func (d *ownership) replica(t *testing.T, b *stream.Bus, name string) (members *Membership, stop func()) {
	t.Helper()
	members, err := New(b, stream.Storage{}, map[string]ServeFunc{"service": func(ctx context.Context, fleet string) error {
		if fleet == "broken" {
			panic("out of range")
		}
		d.mu.Lock()
		d.replicasOf[fleet] = append(d.replicasOf[fleet], name)
		d.mu.Unlock()
		<-ctx.Done()
		d.mu.Lock()
		defer d.mu.Unlock()
		d.replicasOf[fleet] = slices.DeleteFunc(d.replicasOf[fleet], func(other string) bool { return other == name })
		return nil
	}})
	testenv.Must(t, err)
	return members, background(t, members.Run)
}

// await waits until each fleet has one owner, and the owners are those named.
func (d *ownership) await(t *testing.T, fleets int, owners ...string) {
	t.Helper()
	testenv.Eventually(t, fmt.Sprint("the fleets to be with ", owners), func() bool {
		d.mu.Lock()
		defer d.mu.Unlock()
		found := map[string]bool{}
		for _, names := range d.replicasOf {
			found[strings.Join(names, "+")] = true
		}
		return len(d.replicasOf) == fleets && slices.Equal(slices.Sorted(maps.Keys(found)), owners)
	})
}

func TestFleetsRebalanceAsReplicasJoinAndLeave(t *testing.T) {
	t.Parallel()
	const fleets = 40 // The chance that a replica gets none is 2^-40.
	b, d := openBus(t), &ownership{replicasOf: map[string][]string{}}
	names := []string{"broken"}
	for i := range fleets {
		names = append(names, fmt.Sprint("f", i))
	}
	testenv.Must(t, (&fleetList{names: names}).save(t.Context(), b))
	// This replica died, and has its share until its heartbeat expires.
	streamtest.Publish(t, b, replicaPrefix+"dead.service", "")

	_, stopFirst := d.replica(t, b, "first")
	d.await(t, fleets, "first")
	second, _ := d.replica(t, b, "second")
	d.await(t, fleets, "first", "second")
	stopFirst()
	d.await(t, fleets, "second")
	testenv.Eventually(t, "the broken fleet to be reported", func() bool {
		failing, heartbeatErr := second.Status()
		return heartbeatErr == nil && slices.Equal(failing, []string{`service of fleet "broken": panic: out of range`})
	})
}

// background runs a loop until stop is called or the test ends.
func background(t *testing.T, run func(context.Context)) (stop func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		run(ctx)
	}()
	stop = func() {
		cancel()
		<-done
	}
	t.Cleanup(stop)
	return stop
}
