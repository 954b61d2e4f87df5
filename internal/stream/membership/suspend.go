package membership

import (
	"context"
	"sync"
	"time"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

// suspendedPrefix begins the heartbeats that keep replicas off a fleet. They expire like a
// replica's, so a command that dies leaves no fleet suspended.
const suspendedPrefix = replicaPrefix + "suspended."

func suspendedSubject(fleet string) string { return suspendedPrefix + subject.Escape(fleet) }

// Suspend tells every replica to leave a fleet until resume is called. It does not wait for them.
func Suspend(ctx context.Context, b *stream.Bus, fleet string) (resume func(), _ error) {
	if _, err := b.Publish(ctx, suspendedSubject(fleet), nil, nil); err != nil {
		return nil, err
	}
	requestRebalance(b)
	beating, stop := context.WithCancel(ctx)
	var beat sync.WaitGroup
	beat.Go(func() {
		for tick := time.Tick(heartbeatInterval); ; {
			select {
			case <-tick:
				_, _ = b.Publish(beating, suspendedSubject(fleet), nil, nil) // The caller's own requests fail too.
			case <-beating.Done():
				return
			}
		}
	})
	return func() {
		stop()
		beat.Wait()
		_ = withdraw(ctx, b, suspendedSubject(fleet)) // It also expires.
	}, nil
}
