package server

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/membership"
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

// watchStore reopens the embedded server's store after a failed write, once its folder has room.
// Nothing else makes a stream take writes again. If that does not help, /healthz fails.
func (s *Server) watchStore(ctx context.Context, b *stream.Bus) {
	var errorLog stream.DedupLogger
	for tick := time.Tick(storeCheckInterval); ; {
		select {
		case <-tick:
		case <-ctx.Done():
			return
		}
		err := s.checkStore(ctx, b)
		errorLog.LogAt(ctx, s.tel.Log, slog.LevelError, "the store has failed, and is reopened when its folder has room", err)
		if err == nil {
			s.dead.Store(nil)
			continue
		} else if checkRoom(s.embedded.dir) != nil {
			continue
		}
		if err = s.embedded.reopenStore(); err == nil {
			err = s.checkStore(ctx, b)
		}
		if err != nil {
			s.dead.Store(&err)
		} else {
			s.tel.Log.InfoContext(ctx, "the store has been reopened")
		}
	}
}

// checkStore returns only the errors that reopening can fix.
func (s *Server) checkStore(ctx context.Context, b *stream.Bus) error {
	if !s.embedded.server.JetStreamEnabled() {
		return errors.New("the embedded server has turned JetStream off")
	}
	ctx, cancel := context.WithTimeout(ctx, readinessTimeout)
	defer cancel()
	if err := b.CheckReady(ctx); errors.Is(err, stream.ErrWriteFailed) {
		return err
	}
	return nil
}
