package eventlog

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// ErrNoFleet means that the store has nothing of a fleet.
var ErrNoFleet = errors.New("there is no fleet")

// Problem rebuilds a fleet's current problem. It needs no running service.
func (s *Store) Problem(ctx context.Context, name string) (*model.Problem, error) {
	f, err := s.Load(ctx, name)
	if err != nil {
		return nil, err
	}
	return f.State.Snapshot(time.Now()).Problem, nil
}

// Load rebuilds a fleet from its checkpoint and log, and returns its follower, closed.
func (s *Store) Load(ctx context.Context, name string) (*Follower, error) {
	for {
		f, err := s.replay(ctx, name)
		if !errors.Is(err, ErrStaleState) || ctx.Err() != nil {
			return f, err
		}
	}
}

func (s *Store) replay(ctx context.Context, name string) (*Follower, error) {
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
	if f.mark.Sequence == 0 {
		return nil, fmt.Errorf("%w %q", ErrNoFleet, name)
	}
	return f, nil
}
