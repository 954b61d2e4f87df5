package engine

import (
	"context"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// Quote replies to a request for a quote. It plans the demand as Answer would if that were booked
// now, and changes nothing.
func (e *Engine) Quote(ctx context.Context, request []byte, wall time.Time, limit time.Duration, onPhase func(solver.Phase) func()) (*model.Quote, error) {
	enquiry, rejected := e.Enquire(request, wall)
	if rejected != nil {
		return rejected, nil
	}
	defer enquiry.Close()
	var refused []string
	if e.small() {
		refused = e.Backlog().Refused
	}
	batch := []string{enquiry.ID()}
	e.addBatch(enquiry.Part, batch, refused)
	p, err := e.solveWidening(ctx, enquiry.Part, batch, e.answerOptions(limit, onPhase), &Answer{})
	if err != nil {
		return nil, err
	}
	return enquiry.Quote(p.Plan), nil
}
