package engine

import (
	"context"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Quote replies to a request for a quote. It plans the demand as Answer would if that were booked
// now, and changes nothing.
func (e *Engine) Quote(ctx context.Context, request []byte, wall time.Time, limit time.Duration) (*model.Quote, error) {
	enquiry, rejected := e.Enquire(request, wall)
	if rejected != nil {
		return rejected, nil
	}
	defer enquiry.Close()
	if e.lacksExtract() {
		return enquiry.Quote(&model.Plan{Unassigned: []model.Unassigned{{Demand: enquiry.ID(), Reason: model.Unreachable, Message: noExtract}}}), nil
	}
	var refused []string
	if e.small() {
		refused = e.Backlog().Refused
	}
	batch := []string{enquiry.ID()}
	e.addBatch(enquiry.Part, batch, refused)
	p, _, err := e.solveWidening(ctx, enquiry.Part, batch, e.answerOptions(limit, nil))
	if err != nil {
		return nil, err
	}
	return enquiry.Quote(p.Plan), nil
}
