package fleet_test

import (
	"context"
	"encoding/json"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// directTransport applies inputs to a state. A copy restored from a checkpoint before
// each event must behave identically.
type directTransport struct {
	dispatcher *dispatcher
	state      *fleet.State
	wall       time.Time
	log        []fleet.Event
	mirror     fleet.Mirror
}

func newDirectDispatcher(t *testing.T) (*dispatcher, *directTransport) {
	t.Helper()
	d := newDispatcher(t)
	s := &directTransport{dispatcher: d, state: fleet.New("town"), wall: epoch}
	d.transport = s
	return d, s
}

func (s *directTransport) send(kind fleet.Kind, body []byte) { s.apply(kind, body) }

func (s *directTransport) apply(kind fleet.Kind, body []byte) fleet.Effect {
	d, event := s.dispatcher, fleet.Event{Kind: kind, Sequence: s.state.Sequence() + 1, Time: s.wall, Body: body}
	restored, err := fleet.Restore(checkpoint(d, s.state))
	testenv.Must(d, err)
	effect, err := s.state.Apply(event)
	testenv.Must(d, err)
	restoredEffect, err := restored.Apply(event)
	testenv.Must(d, err)
	want(d, "the effect after a restart", encode(d, restoredEffect), encode(d, effect))
	want(d, "the state after a restart", string(checkpoint(d, restored)), string(checkpoint(d, s.state)))
	want(d, "the number unassigned after a restart", restored.Unassigned(), s.state.Unassigned())
	changes, err := s.state.Changes()
	testenv.Must(d, err)
	testenv.Must(d, s.mirror.Apply(changes))
	testenv.Must(d, s.mirror.Compare(restored))

	for _, route := range effect.Routes {
		d.recordRoute(route)
	}
	for _, status := range effect.Statuses {
		d.recordStatus(status)
	}
	s.log, d.errs = append(s.log, event), append(d.errs, effect.Errors...)
	return effect
}

func (s *directTransport) propose() *fleet.Proposal {
	d, snapshot := s.dispatcher, s.state.Snapshot(s.wall)
	testenv.Must(d, snapshot.Problem.Validate())
	result, err := solve(d.Context(), snapshot.Problem, solver.Options{})
	testenv.Must(d, err)
	testenv.Must(d, verify.Result(snapshot.Problem, result))
	return &fleet.Proposal{Snapshot: *snapshot, Plan: &result.Front[result.Chosen]}
}

func (s *directTransport) reviewAndApply(p *fleet.Proposal) {
	if verdict := s.state.Review(p); verdict.Record != nil {
		s.apply(fleet.Plan, verdict.Record)
	}
}

func (s *directTransport) settle() {
	for rounds := 0; s.state.Pending(); rounds++ {
		if rounds == 3 {
			s.dispatcher.Fatal("planning does not converge")
		}
		s.reviewAndApply(s.propose())
	}
}

func (s *directTransport) interrupt(begin, meanwhile func()) {
	begin()
	proposal := s.propose()
	meanwhile()
	s.reviewAndApply(proposal)
}

func checkpoint(tb testing.TB, state *fleet.State) []byte {
	tb.Helper()
	data, err := state.Checkpoint()
	testenv.Must(tb, err)
	return data
}

func encode(tb testing.TB, value any) string {
	tb.Helper()
	data, err := json.Marshal(value)
	testenv.Must(tb, err)
	return string(data)
}

// natsTransport talks to the three services through a NATS server.
type natsTransport struct {
	dispatcher *dispatcher
	js         jetstream.JetStream
	// received passes outputs to the test's goroutine, in order.
	received chan func()
	version  uint64
	probes   int
	// gate, when set, blocks the next solve.
	gate atomic.Pointer[func()]
}

// checkpointEvery is small, so that scenarios span checkpoints.
const checkpointEvery = 10

func newNATSDispatcher(t *testing.T) (*dispatcher, *natsTransport) {
	t.Helper()
	d := newDispatcher(t)
	s := &natsTransport{dispatcher: d, received: make(chan func(), 10_000)}
	d.transport = s
	services, err := server.Start(t.Context(), server.Config{
		Budget: time.Nanosecond, CheckpointEvery: checkpointEvery,
		Solve: func(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
			if hold := s.gate.Swap(nil); hold != nil {
				(*hold)()
			}
			return solve(ctx, p, options)
		},
	})
	testenv.Must(t, err)
	t.Cleanup(func() { testenv.Must(t, services.Close()) })
	nc := testenv.Connect(t, services.NATSURL())
	s.js, err = jetstream.New(nc)
	testenv.Must(t, err)
	stop, err := client.New(nc, "town").Follow(t.Context(), client.Handlers{
		Route:     func(r model.RouteUpdate) { s.received <- func() { d.recordRoute(r) } },
		Status:    func(status model.Status) { s.received <- func() { d.recordStatus(status) } },
		Plan:      func(p model.PlanUpdate, _ client.Routes) { s.received <- func() { s.version = p.Version } },
		Rejection: func(r model.Rejection) { s.received <- func() { d.errs = append(d.errs, r.Errors...) } },
	})
	testenv.Must(t, err)
	t.Cleanup(stop)
	return d, s
}

// waitTimeout is long enough for a machine that is busy with other tests.
const waitTimeout = time.Minute

func (s *natsTransport) send(kind fleet.Kind, body []byte) {
	ctx, cancel := context.WithTimeout(s.dispatcher.Context(), waitTimeout)
	defer cancel()
	_, err := s.js.Publish(ctx, "baton.in.town."+string(kind), body)
	testenv.Must(s.dispatcher, err)
}

// settle books a probe demand whose deadline has passed. The plan that refuses it has
// seen every earlier input, and the probe then expires.
func (s *natsTransport) settle() {
	s.probes++
	probe := pickupBy(-3600, rider(fmt.Sprint("probe-", s.probes), 0, 0))
	s.send(fleet.Demands, []byte(encode(s.dispatcher, model.Batch{Demands: []model.Demand{probe}})))
	s.receiveUntil(func() bool {
		sent := s.dispatcher.statuses[probe.ID]
		return len(sent) > 0 && s.version >= sent[0].Version
	})
}

func (s *natsTransport) receiveUntil(done func() bool) {
	for timeout := time.After(waitTimeout); !done(); {
		select {
		case record := <-s.received:
			record()
		case <-timeout:
			s.dispatcher.Fatal("the services did not answer")
		}
	}
}

func (s *natsTransport) interrupt(begin, meanwhile func()) {
	solving, resume := false, make(chan struct{})
	defer close(resume)
	s.gate.Store(new(func() {
		s.received <- func() { solving = true }
		<-resume
	}))
	begin()
	s.receiveUntil(func() bool { return solving })
	meanwhile()
}
