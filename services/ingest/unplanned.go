package ingest

import (
	"slices"

	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/wire"
)

// unplanned holds the inputs that no plan has seen, oldest first. Their traces go with the
// changes that they caused, also when those are sent again or by the fleet's next owner.
type unplanned struct {
	inputs []input
	// sent counts the inputs whose changes have been sent.
	sent int
}

type input struct {
	wire.Queued
	sequence uint64
}

// add notes an input. When the list is full, one that has been sent makes room.
func (u *unplanned) add(e *eventlog.Entry) {
	if len(u.inputs) == wire.MaxQueued {
		if u.sent == 0 {
			return
		}
		u.drop(1)
	}
	u.inputs = append(u.inputs, input{wire.Queued{Sender: e.Sender, Since: e.Time, Demands: e.Effect.Booked}, e.Sequence})
}

// dropThrough drops the inputs up to a sequence.
func (u *unplanned) dropThrough(sequence uint64) {
	n := 0
	for n < len(u.inputs) && u.inputs[n].sequence <= sequence {
		n++
	}
	u.drop(n)
}

func (u *unplanned) drop(n int) {
	u.inputs, u.sent = slices.Delete(u.inputs, 0, n), max(0, u.sent-n)
}

// takeUnsent returns the inputs that have not been sent, and counts them as sent.
func (u *unplanned) takeUnsent() (queue []wire.Queued) {
	for _, in := range u.inputs[u.sent:] {
		queue = append(queue, in.Queued)
	}
	u.sent = len(u.inputs)
	return queue
}

// resend counts every input as not sent.
func (u *unplanned) resend() { u.sent = 0 }
