// Package admin lists, backs up, restores and removes fleets. It works on the streams, so
// the services may be running or not.
package admin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/membership"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

const (
	// leaveTimeout outlasts the consumers that a killed replica leaves behind.
	leaveTimeout = 30 * time.Second
	leaveCheck   = 20 * time.Millisecond
)

// ErrInUse means that removing a fleet would take work from its drivers.
var ErrInUse = errors.New("it has demands on its vehicles")

// Fleets gives access to all fleets of a store.
type Fleets struct {
	bus  *stream.Bus
	logs *eventlog.Store
}

// New returns the fleets on a bus.
func New(b *stream.Bus) *Fleets { return &Fleets{b, eventlog.NewStore(b)} }

// Summary describes one fleet.
type Summary struct {
	Name              string
	Vehicles, Demands int
	Version           uint64
	// LastEntry is zero if the fleet has none.
	LastEntry time.Time
	// Err is why the fleet cannot be read.
	Err error
}

// Names returns the fleets' names, in order.
func (f *Fleets) Names(ctx context.Context) ([]string, error) {
	names, err := membership.Fleets(ctx, f.bus)
	if err != nil {
		return nil, err
	}
	// A fleet is not admitted while no ingest runs, though its inputs are stored.
	inputs, err := f.bus.Subjects(ctx, stream.LogStream, stream.AllInputs)
	for input := range inputs {
		if parsed, _ := subject.Parse(input); parsed.Fleet != "" {
			names = append(names, parsed.Fleet)
		}
	}
	slices.Sort(names)
	return slices.Compact(names), err
}

// Describe rebuilds a fleet to summarise it.
func (f *Fleets) Describe(ctx context.Context, name string) Summary {
	follower, err := f.logs.Load(ctx, name)
	if errors.Is(err, eventlog.ErrNoFleet) {
		return Summary{Name: name}
	} else if err != nil {
		return Summary{Name: name, Err: err}
	}
	vehicles, demands := follower.State.Size()
	return Summary{Name: name, Vehicles: vehicles, Demands: demands, Version: follower.State.Version(), LastEntry: follower.LastEntryAt()}
}

// Remove deletes everything that NATS holds of a fleet. Unless it is forced, it refuses with
// [ErrInUse] a fleet whose vehicles have work.
func (f *Fleets) Remove(ctx context.Context, name string, force bool) error {
	names, err := f.Names(ctx)
	if err != nil {
		return err
	} else if !slices.Contains(names, name) {
		return fmt.Errorf("%w %q", eventlog.ErrNoFleet, name)
	}
	if !force {
		if err := f.checkIdle(ctx, name); err != nil {
			return fmt.Errorf("fleet %q: %w", name, err)
		}
	}
	return f.whileSuspended(ctx, name, func() error {
		if err := f.logs.Delete(ctx, name); err != nil {
			return err
		}
		if err := stream.PurgeAll(ctx, f.bus.Out, subject.Out(name)); err != nil {
			return err
		}
		if err := f.bus.DeleteDeadLetters(ctx, name); err != nil {
			return err
		}
		return membership.DropFleet(ctx, f.bus, name) // Last, so that a removal that fails can be repeated.
	})
}

func (f *Fleets) checkIdle(ctx context.Context, name string) error {
	follower, err := f.logs.Load(ctx, name)
	if errors.Is(err, eventlog.ErrNoFleet) || errors.Is(err, eventlog.ErrDamaged) {
		return nil
	} else if err != nil {
		return err
	}
	if vehicles, demands := follower.State.Size(); vehicles > 0 && demands > follower.State.Unassigned() {
		return ErrInUse
	}
	return nil
}

// whileSuspended runs a change once no replica serves the fleet.
func (f *Fleets) whileSuspended(ctx context.Context, name string, change func() error) error {
	resume, err := membership.Suspend(ctx, f.bus, name)
	if err != nil {
		return err
	}
	defer resume()
	for limit, tick := time.After(leaveTimeout), time.Tick(leaveCheck); ; {
		select {
		case <-tick:
		case <-limit:
			return fmt.Errorf("fleet %q is still being read after %v, so nothing was changed", name, leaveTimeout)
		case <-ctx.Done():
			return ctx.Err()
		}
		if followed, err := f.logs.Followed(ctx, name); err != nil {
			return err
		} else if !followed {
			return change()
		}
	}
}
