package trial

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/baton-dispatch/baton/internal/lab/chaos"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

// board is what a dispatcher knows through package client. It is safe for concurrent use.
type board struct {
	mu       sync.Mutex
	statuses map[string]model.Status
	version  uint64
	// pickups lists the demands on the routes of the last whole version, in order.
	pickups   []string
	backwards []error
}

// follow keeps a board up to date until ctx ends.
func follow(ctx context.Context, fleet *client.Client) (*board, error) {
	b := &board{statuses: map[string]model.Status{}}
	_, err := fleet.Follow(ctx, client.Handlers{Status: b.takeStatus, Plan: b.takePlan})
	return b, err
}

func (b *board) checkGrows(what string, version, before uint64) {
	if version <= before {
		b.backwards = append(b.backwards, fmt.Errorf("%s has version %d after %d", what, version, before))
	}
}

func (b *board) takeStatus(status model.Status) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.checkGrows("the status of "+status.Demand, status.Version, b.statuses[status.Demand].Version)
	b.statuses[status.Demand] = status
}

func (b *board) takePlan(plan model.PlanUpdate, routes client.Routes) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.checkGrows("the plan", plan.Version, b.version)
	b.version, b.pickups = plan.Version, nil
	for _, route := range routes {
		for i := range route.Stops {
			if route.Stops[i].Type == model.Pickup {
				b.pickups = append(b.pickups, route.Stops[i].Demand)
			}
		}
	}
	slices.Sort(b.pickups)
}

func (b *board) until(ctx context.Context, what string, holds func() bool) error {
	return chaos.Until(ctx, what, func() bool {
		b.mu.Lock()
		defer b.mu.Unlock()
		return holds()
	})
}

// await waits until demands are in a state.
func (b *board) await(ctx context.Context, state model.State, ids ...string) error {
	return b.until(ctx, fmt.Sprint(ids, " to be ", state), func() bool {
		return !slices.ContainsFunc(ids, func(id string) bool { return b.statuses[id].State != state })
	})
}

// awaitRoutes waits until the routes pick up each of some demands once, and no other.
func (b *board) awaitRoutes(ctx context.Context, ids []string) error {
	ids = slices.Sorted(slices.Values(ids))
	return b.until(ctx, fmt.Sprint("routes with just ", ids), func() bool { return slices.Equal(b.pickups, ids) })
}

// err lists the versions that did not grow.
func (b *board) err() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return errors.Join(b.backwards...)
}
