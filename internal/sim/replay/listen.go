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

// delivery is a whole version, or else a rejection.
type delivery struct {
	plan      model.PlanUpdate
	routes    client.Routes
	changed   []model.RouteUpdate
	statuses  []heard
	rejection *model.Rejection
}

// heard is a status with the real time at which it came.
type heard struct {
	model.Status
	at time.Time
}

// checkUnused keeps a replay from changing the clock and the vehicles of a real
// fleet. It asks for no more than a dispatcher's permissions.
func checkUnused(ctx context.Context, nc *nats.Conn, fleet string) error {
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

// follow gathers a fleet's outputs by version, so that drivers never act on half of one.
func follow(ctx context.Context, fleet *client.Client) (<-chan delivery, error) {
	inbox := make(chan delivery, 256)
	post := func(d delivery) {
		select {
		case inbox <- d:
		case <-ctx.Done():
		}
	}
	var next delivery
	_, err := fleet.Follow(ctx, client.Handlers{
		Route:     func(route model.RouteUpdate) { next.changed = append(next.changed, route) },
		Status:    func(status model.Status) { next.statuses = append(next.statuses, heard{status, time.Now()}) },
		Rejection: func(rejection model.Rejection) { post(delivery{rejection: &rejection}) },
		Plan: func(plan model.PlanUpdate, routes client.Routes) {
			next.plan, next.routes = plan, routes
			post(next)
			next = delivery{}
		},
	})
	return inbox, err
}

var errNoAnswer = errors.New("the service gave no answer")

// listen takes in outputs until enough holds and none is waiting. Past the
// limit it returns errNoAnswer.
func (r *run) listen(ctx context.Context, limit time.Duration, enough func() bool) error {
	timeout := time.After(limit)
	for len(r.inbox) > 0 || !enough() {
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

func (r *run) receive(d *delivery) error {
	if rejection := d.rejection; rejection != nil {
		err := fmt.Errorf("the service rejected an input on %s:\n%w", rejection.Subject, rejection.Errors)
		if !strings.HasSuffix(rejection.Subject, string(subject.KindProgress)) {
			return err
		}
		r.tally.fault(err)
		return nil
	}
	for i := range d.statuses {
		status := &d.statuses[i]
		if !r.checker.told(&status.Status) {
			return fmt.Errorf("the fleet has a demand %q that this replay does not have open; choose a fleet name that is not in use", status.Demand)
		}
		r.tally.told(status)
		if status.Final {
			r.world.Withdraw(status.Demand)
		}
	}
	r.tally.plans++
	if err := r.checker.check(&d.plan, d.routes); err != nil {
		r.tally.badPlans++
		r.tally.fault(fmt.Errorf("version %d: %w", d.plan.Version, err))
	}
	for _, route := range d.changed {
		r.world.Route(route)
	}
	r.answered = d.plan.At
	return nil
}
