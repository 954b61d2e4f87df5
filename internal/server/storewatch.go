package server

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/membership"
	"github.com/baton-dispatch/baton/internal/stream/outbox"
	"github.com/baton-dispatch/baton/services/publisher"
)

const (
	storeCheckInterval = time.Second
	// maxCatchUp bounds how long clients are kept out while outputs are sent again.
	maxCatchUp   = 10 * time.Second
	catchUpCheck = 5 * time.Millisecond
)

// awaitOutputs waits until the publishers have sent again any outputs that a crash took. A
// client that connected sooner could get an older version than it had before the crash.
func awaitOutputs(ctx context.Context, members *membership.Membership, publishers *publisher.Service) {
	ctx, cancel := context.WithTimeout(ctx, maxCatchUp)
	defer cancel()
	behind := func(fleet string) bool { return !publishers.CaughtUp(fleet) }
	for tick := time.Tick(catchUpCheck); slices.ContainsFunc(members.Serving(publisher.Name), behind); {
		select {
		case <-tick:
		case <-ctx.Done():
			return
		}
	}
}

// watchStore restarts the embedded server after a failed write, once its folder has room.
// Nothing else makes a stream take writes again. If the restart fails, so does /healthz.
func (s *Server) watchStore(ctx context.Context, b *stream.Bus) {
	var errorLog stream.DedupLogger
	for tick := time.Tick(storeCheckInterval); ; {
		select {
		case <-tick:
		case <-ctx.Done():
			return
		}
		if s.dead.Load() == nil {
			err := s.checkStore(ctx, b)
			errorLog.LogAt(ctx, s.tel.Log, slog.LevelError, "the store has failed, and restarts when its folder has room", err)
			if err == nil || checkRoom(s.embedded.options.StoreDir) != nil {
				continue
			}
		}
		if err := s.restartStore(ctx, b); err != nil {
			s.dead.Store(&err)
			errorLog.LogAt(ctx, s.tel.Log, slog.LevelError, "the store could not be restarted", err)
		} else {
			s.dead.Store(nil)
			s.tel.Log.InfoContext(ctx, "the store has been restarted")
		}
	}
}

// checkStore returns only the errors that a restart can fix.
func (s *Server) checkStore(ctx context.Context, b *stream.Bus) error {
	if !s.embedded.running.Load().JetStreamEnabled() {
		return errors.New("the embedded server has turned JetStream off")
	}
	ctx, cancel := context.WithTimeout(ctx, readinessTimeout)
	defer cancel()
	if err := b.CheckReady(ctx); errors.Is(err, stream.ErrWriteFailed) {
		return err
	}
	return nil
}

func (s *Server) restartStore(ctx context.Context, b *stream.Bus) error {
	s.embedded.stop()
	started := time.Now()
	if err := s.embedded.start(ctx); err != nil {
		return err
	}
	err := s.retryTransient(ctx, func() error { return outbox.DropOrphanConsumers(ctx, b, started) })
	if err == nil {
		_, err = s.embedded.listen()
	}
	return err
}
