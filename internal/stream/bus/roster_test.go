package bus

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

// duties records which replicas work for each fleet.
type duties struct {
	mu sync.Mutex
	of map[string][]string
}

func (d *duties) replica(t *testing.T, b *Bus, name string) (roster *Roster, stop func()) {
	t.Helper()
	roster, err := b.Roster(Storage{}, map[string]Work{"service": func(ctx context.Context, fleet string) error {
		if fleet == "broken" {
			panic("out of range")
		}
		d.mu.Lock()
		d.of[fleet] = append(d.of[fleet], name)
		d.mu.Unlock()
		<-ctx.Done()
		d.mu.Lock()
		defer d.mu.Unlock()
		d.of[fleet] = slices.DeleteFunc(d.of[fleet], func(other string) bool { return other == name })
		return nil
	}})
	testenv.Must(t, err)
	return roster, background(t, roster.Run)
}

// await waits until each fleet has one owner, and the owners are those named.
func (d *duties) await(t *testing.T, fleets int, owners ...string) {
	t.Helper()
	testenv.Eventually(t, fmt.Sprint("the fleets to be with ", owners), func() bool {
		d.mu.Lock()
		defer d.mu.Unlock()
		found := map[string]bool{}
		for _, names := range d.of {
			found[strings.Join(names, "+")] = true
		}
		return len(d.of) == fleets && slices.Equal(slices.Sorted(maps.Keys(found)), owners)
	})
}

func TestFleetsFollowTheReplicas(t *testing.T) {
	t.Parallel()
	const fleets = 40 // The chance that a replica gets none is 2^-40.
	b, d := open(t), &duties{of: map[string][]string{}}
	names := []string{"broken"}
	for i := range fleets {
		names = append(names, fmt.Sprint("f", i))
	}
	testenv.Must(t, b.saveFleets(t.Context(), names, 0))
	// This replica died, and has its share until its heartbeat expires.
	store(t, b, replicaPrefix+"dead.service", "")

	_, stopFirst := d.replica(t, b, "first")
	d.await(t, fleets, "first")
	second, _ := d.replica(t, b, "second")
	d.await(t, fleets, "first", "second")
	stopFirst()
	d.await(t, fleets, "second")
	testenv.Eventually(t, "the broken fleet to be reported", func() bool {
		failing, absent := second.Status()
		return absent == nil && slices.Equal(failing, []string{`service of fleet "broken": panic: out of range`})
	})
}

func TestTheDoorRefusesBadNamesAndFleetsPastTheLimit(t *testing.T) {
	t.Parallel()
	b := open(t)
	refused := map[string]string{"%41": "must be written", "%FF": "UTF-8", strings.Repeat("x", 257): "256", "z": "fleets, which is 2"}
	for _, token := range append(slices.Collect(maps.Keys(refused)), "a", "b") {
		store(t, b, "baton.in."+token+".setup", "{}")
	}
	door, err := b.Door(2)
	testenv.Must(t, err)
	background(t, door.Run)
	testenv.Eventually(t, "the refused inputs to leave the log", func() bool { return held(t, b, logStream, ">") == 2 })

	if admitted, _, err := b.fleets(t.Context()); !slices.Equal(admitted, []string{"a", "b"}) {
		t.Errorf("admitted %q, with the error %v", admitted, err)
	}
	if n := held(t, b, asideStream, ">"); n != uint64(len(refused)) {
		t.Errorf("%d inputs were set aside, want %d", n, len(refused))
	}
	for token, want := range refused {
		msg, err := last(t.Context(), b.out, "baton.out."+token+".rejected")
		testenv.Must(t, err)
		var rejection model.Rejection
		testenv.Must(t, json.Unmarshal(msg.Data, &rejection))
		if got := rejection.Errors[0].Message; !strings.Contains(got, want) {
			t.Errorf("fleet %.10s is told %q, want %q", token, got, want)
		}
	}
}
