package outbox

import (
	"context"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// thin leaves only the last message on the subjects that are about to get a final status.
//
// That status would remove the others itself. But when NATS removes several messages at once, it
// counts again for each consumer, which passes over every subject of the last 24 hours. So they
// go one at a time.
func (o *Outbox) thin(ctx context.Context, statuses []model.Status) {
	var group errgroup.Group
	group.SetLimit(maxRequests)
	for i := range statuses {
		if !statuses[i].Final {
			continue
		}
		to := subject.Demand(o.name, statuses[i].Demand)
		held := o.lastBySubject[to].held
		group.Go(func() (err error) {
			for keep := held - 1; keep > 0 && err == nil; keep-- {
				err = o.bus.Out.Purge(ctx, jetstream.WithPurgeSubject(to), jetstream.WithPurgeKeep(uint64(keep)))
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		o.bus.Telemetry.Log.DebugContext(ctx, "old statuses are left for the final one to remove", "fleet", o.name, "error", err)
	}
}
