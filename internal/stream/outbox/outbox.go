// Package outbox publishes a fleet's routes, statuses, plans and rejections. Writes
// are fenced, so an owner that has been replaced cannot publish an old version.
package outbox

import (
	"context"
	"encoding/json"

	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Outbox publishes one fleet's outputs. Each is stored exactly once and in log order,
// even if several owners publish at once or one crashes partway.
//
// Each publish is a compare-and-set on its subject's last sequence. On a conflict, the
// stored message's cause (the log entry that produced it) tells whether this output is
// still needed. An Outbox is not safe for concurrent use.
type Outbox struct {
	bus  *stream.Bus
	name string
	// When the outbox was opened, planCause had caused the last plan message, and lastCause the
	// last output of any kind.
	planCause, lastCause eventlog.Mark
	lastPlan             model.PlanUpdate

	lastBySubject map[string]lastStored
}

// Open returns a fleet's outbox.
func Open(ctx context.Context, b *stream.Bus, name string) (*Outbox, error) {
	plan, err := stream.LastMessage(ctx, b.Out, subject.Plan(name))
	if err != nil {
		return nil, err
	}
	last, err := stream.LastMessage(ctx, b.Out, subject.Out(name))
	if err != nil {
		return nil, err
	}
	o := &Outbox{
		bus: b, name: name, lastBySubject: map[string]lastStored{subject.Plan(name): lastStoredOf(plan)},
		planCause: eventlog.ReadMark(plan.Header, stream.CauseHeader), lastCause: eventlog.ReadMark(last.Header, stream.CauseHeader),
	}
	_ = json.Unmarshal(plan.Data, &o.lastPlan) // There may be none.
	return o, nil
}

// LastPlan returns the latest plan message, whose version is 0 if there is none.
func (o *Outbox) LastPlan() *model.PlanUpdate { return &o.lastPlan }

// AlreadySent reports whether an earlier owner sent all of an entry's outputs.
func (o *Outbox) AlreadySent(e *eventlog.Entry) bool { return o.planCause.Covers(e.Mark) }

// DeadLetter keeps a copy of an entry that cannot be processed, for an operator.
func (o *Outbox) DeadLetter(ctx context.Context, e *eventlog.Entry) error {
	return o.bus.DeadLetter(ctx, o.name, e.Subject, e.Mark.Position, e.Body, e.Effect.Errors[0].Error())
}

// SendRejection publishes an entry's validation errors.
func (o *Outbox) SendRejection(ctx context.Context, e *eventlog.Entry) error {
	return o.send(ctx, e, 1, func(int) output { return output{subject.Rejected(o.name), o.rejectionOf(e), expiring} })
}

func (o *Outbox) rejectionOf(e *eventlog.Entry) model.Rejection {
	if order := e.Effect.RejectedOrder; order != 0 {
		return model.Rejection{Subject: subject.Assign(o.name), Sequence: order, Errors: e.Effect.Errors}
	}
	return model.Rejection{Subject: e.Subject, Sequence: e.Mark.Position, Errors: e.Effect.Errors}
}

// SendChanges publishes an entry's routes and then its statuses.
func (o *Outbox) SendChanges(ctx context.Context, e *eventlog.Entry) error {
	routes, statuses := e.Effect.Routes, e.Effect.Statuses
	err := o.send(ctx, e, len(routes), func(i int) output {
		return output{subject.Vehicle(o.name, routes[i].Vehicle), routes[i], retained}
	})
	if err != nil {
		return err
	}
	o.thin(ctx, statuses)
	return o.send(ctx, e, len(statuses), func(i int) output {
		keep := retained
		if statuses[i].Final {
			keep = final
		}
		return output{subject.Demand(o.name, statuses[i].Demand), statuses[i], keep}
	})
}

// SendPlan publishes the message that closes an entry's version.
func (o *Outbox) SendPlan(ctx context.Context, e *eventlog.Entry) error {
	o.lastPlan = *e.Effect.Plan
	return o.send(ctx, e, 1, func(int) output { return output{subject.Plan(o.name), o.lastPlan, retained} })
}
