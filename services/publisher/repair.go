package publisher

import (
	"context"
	"slices"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/outbox"
	"github.com/baton-dispatch/baton/pkg/model"
)

// repair lasts from finding that the stored outputs disagree with the log until a resync entry
// has restated them. Meanwhile the worker sends, decides and checkpoints nothing, so that the
// next owner would find the same.
type repair struct {
	requested bool
	// finals and rejected are what the entries in between would have sent, and the state forgets.
	finals   []model.Status
	rejected []*eventlog.Entry
}

// openOutbox opens the outbox, and begins a repair if it needs one.
func (w *worker) openOutbox(ctx context.Context) (err error) {
	if w.outbox, err = outbox.Open(ctx, w.Bus, w.name); err != nil {
		return err
	}
	w.checkedAt = w.follower.OpenedAt()
	agrees, err := w.outbox.AgreesWith(ctx, w.follower)
	if !agrees {
		w.repair = &repair{}
	}
	return err
}

// checkOutputs asks for the resync entry that a repair waits for. After NATS has restarted, it
// also checks that the outputs are still there.
func (w *worker) checkOutputs(ctx context.Context) error {
	if openedAt := w.follower.OpenedAt(); openedAt.After(w.checkedAt) {
		w.checkedAt = openedAt
		if err := w.outbox.CheckNotLost(ctx); err != nil {
			return err
		}
	}
	if w.repair == nil || w.repair.requested || !w.follower.CaughtUp() {
		return nil
	}
	w.repair.requested = true
	w.Telemetry.Metrics.StorageFault(w.name)
	w.Telemetry.Log.ErrorContext(ctx, "the store has lost data, so all routes and statuses are sent again from the log", "fleet", w.name)
	return outbox.RequestResync(ctx, w.Bus, w.Logs, w.name, 0)
}

// holdBack reports whether an entry's outputs must wait for a resync. To the resync that ends
// a repair it adds what has waited.
func (w *worker) holdBack(ctx context.Context, e *eventlog.Entry) (bool, error) {
	outranked := w.outbox.Outranks(e)
	if w.repair == nil && outranked {
		w.repair = &repair{}
	}
	r := w.repair
	if r == nil {
		return false, nil
	}
	if e.Kind != fleet.Resync || outranked {
		r.keep(e)
		return true, nil
	}
	for _, rejected := range r.rejected {
		if err := w.reject(ctx, rejected, func(ctx context.Context, rejected *eventlog.Entry) error {
			return w.outbox.SendLateRejection(ctx, rejected, e)
		}); err != nil {
			return true, err
		}
	}
	e.Effect.Statuses, w.repair = r.merge(e), nil
	return false, nil
}

func (r *repair) keep(e *eventlog.Entry) {
	for i := range e.Effect.Statuses {
		if e.Effect.Statuses[i].Final {
			r.finals = append(r.finals, e.Effect.Statuses[i])
		}
	}
	if len(e.Effect.Errors) > 0 {
		r.rejected = append(r.rejected, e)
	}
}

// merge returns a resync's statuses with those that have waited, one for each demand. A final
// status that waited says more than the resync's, but a demand that is open again stays so.
func (r *repair) merge(resync *eventlog.Entry) []model.Status {
	statuses := slices.Clone(resync.Effect.Statuses)
	index := make(map[string]int, len(statuses))
	for i := range statuses {
		index[statuses[i].Demand] = i
	}
	for _, final := range r.finals {
		final.Version = resync.Sequence
		if i, ok := index[final.Demand]; !ok {
			index[final.Demand], statuses = len(statuses), append(statuses, final)
		} else if statuses[i].Final {
			statuses[i] = final
		}
	}
	return statuses
}
