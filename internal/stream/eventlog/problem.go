package eventlog

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Problem rebuilds a fleet's current problem from its checkpoint and log. It needs no
// running service.
func (s *Store) Problem(ctx context.Context, name string) (*model.Problem, error) {
	for {
		state, err := s.replay(ctx, name)
		if err == nil {
			return state.Snapshot(time.Now()).Problem, nil
		} else if !errors.Is(err, ErrStaleState) || ctx.Err() != nil {
			return nil, err
		}
	}
}

func (s *Store) replay(ctx context.Context, name string) (*fleet.State, error) {
	f, err := s.Follow(ctx, name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	for !f.CaughtUp() {
		select {
		case delivery := <-f.Next():
			if err := f.Apply(ctx, delivery, func(*Entry) error { return nil }); err != nil {
				return nil, err
			}
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	if f.position == 0 {
		return nil, fmt.Errorf("there is no fleet %q", name)
	}
	return f.State, nil
}
