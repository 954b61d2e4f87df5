package replay

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

// output is either a complete plan version or a rejection.
type output struct {
	plan      model.PlanUpdate
	routes    client.Routes
	changed   []model.RouteUpdate
	statuses  []timedStatus
	rejection *model.Rejection
}

// timedStatus is a status with the wall-clock time of its arrival.
type timedStatus struct {
	model.Status
	at time.Time
}

// CheckUnused fails if the fleet has any output, so that a replay cannot change the clock and
// the vehicles of a real fleet. It needs only a dispatcher's permissions.
func CheckUnused(ctx context.Context, nc *nats.Conn, fleet string) error {
	js, _ := jetstream.New(nc) // fails only on a bad option
	outputs, err := js.OrderedConsumer(ctx, subject.OutStream, jetstream.OrderedConsumerConfig{
		FilterSubjects: []string{subject.Out(fleet)}, InactiveThreshold: time.Second,
	})
	switch {
	case err != nil:
		return fmt.Errorf("%w (is baton serve running on this NATS server?)", err)
	case outputs.CachedInfo().NumPending > 0:
		return fmt.Errorf("the fleet %q is in use; choose another name", fleet)
	}
	return nil
}

// follow groups a fleet's outputs by version, so that drivers never act on a partial version.
func follow(ctx context.Context, fleet *client.Client) (<-chan output, error) {
	inbox := make(chan output, 256)
	post := func(d output) {
		select {
		case inbox <- d:
		case <-ctx.Done():
		}
	}
	var next output
	_, err := fleet.Follow(ctx, client.Handlers{
		Route:     func(route model.RouteUpdate) { next.changed = append(next.changed, route) },
		Status:    func(status model.Status) { next.statuses = append(next.statuses, timedStatus{status, time.Now()}) },
		Rejection: func(rejection model.Rejection) { post(output{rejection: &rejection}) },
		Plan: func(plan model.PlanUpdate, routes client.Routes) {
			next.plan, next.routes = plan, routes
			post(next)
			next = output{}
		},
	})
	return inbox, err
}

var errNoAnswer = errors.New("the service gave no answer")

// receiveUntil handles outputs until done returns true and the inbox is empty. It returns
// errNoAnswer if that takes longer than limit.
func (r *run) receiveUntil(ctx context.Context, limit time.Duration, done func() bool) error {
	timeout := time.After(limit)
	for len(r.inbox) > 0 || !done() {
		select {
		case d := <-r.inbox:
			if err := r.receive(&d); err != nil {
				return err
			}
		case <-timeout:
			return errNoAnswer
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

func (r *run) receive(d *output) error {
	if d.rejection != nil {
		return r.receiveRejection(d.rejection)
	}
	for i := range d.statuses {
		if err := r.receiveStatus(&d.statuses[i]); err != nil {
			return err
		}
	}
	for i := range d.changed {
		r.dispatcher.recordRoute(&d.changed[i])
		r.world.Route(d.changed[i])
	}
	r.metrics.plans++
	if r.dispatcher.acted {
		r.metrics.counts.UncheckedPlans++
	} else if err := r.checker.check(&d.plan, d.routes); err != nil {
		r.metrics.badPlans++
		r.metrics.recordFault(fmt.Errorf("version %d: %w", d.plan.Version, err))
	}
	r.planTime = d.plan.At
	return nil
}

func (r *run) receiveRejection(rejection *model.Rejection) error {
	input, _ := subject.Parse(rejection.Subject) // A subject that cannot be read has no kind.
	err := fmt.Errorf("the service rejected an input on %s:\n%w", rejection.Subject, rejection.Errors)
	switch {
	case r.dispatcher.caused(input.Kind):
	case input.Kind == subject.KindProgress:
		r.metrics.recordFault(err)
	default:
		return err
	}
	return nil
}

func (r *run) receiveStatus(status *timedStatus) error {
	switch known := r.checker.recordStatus(&status.Status); {
	case known:
		r.metrics.recordStatus(status)
		r.dispatcher.acted = r.dispatcher.acted || status.State == model.StateCancelled
	case r.options.HasConsole:
		r.dispatcher.recordBooking(&status.Status)
	default:
		return fmt.Errorf("the fleet has a demand %q that this replay does not have open; choose a fleet name that is not in use", status.Demand)
	}
	if status.Final {
		r.world.Withdraw(status.Demand)
	}
	return nil
}
