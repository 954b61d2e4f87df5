package replay

import (
	"context"
	"errors"
	"fmt"
	"strings"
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
	if rejection := d.rejection; rejection != nil {
		err := fmt.Errorf("the service rejected an input on %s:\n%w", rejection.Subject, rejection.Errors)
		if !strings.HasSuffix(rejection.Subject, string(subject.KindProgress)) {
			return err
		}
		r.metrics.recordFault(err)
		return nil
	}
	for i := range d.statuses {
		status := &d.statuses[i]
		if !r.checker.recordStatus(&status.Status) {
			return fmt.Errorf("the fleet has a demand %q that this replay does not have open; choose a fleet name that is not in use", status.Demand)
		}
		r.metrics.recordStatus(status)
		if status.Final {
			r.world.Withdraw(status.Demand)
		}
	}
	r.metrics.plans++
	if err := r.checker.check(&d.plan, d.routes); err != nil {
		r.metrics.badPlans++
		r.metrics.recordFault(fmt.Errorf("version %d: %w", d.plan.Version, err))
	}
	for _, route := range d.changed {
		r.world.Route(route)
	}
	r.planTime = d.plan.At
	return nil
}
