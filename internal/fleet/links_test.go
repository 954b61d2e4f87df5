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

// straight applies inputs to a state. A twin, restored from a checkpoint before
// each event, must do exactly the same.
type straight struct {
	desk  *desk
	state *fleet.State
	wall  time.Time
	log   []fleet.Event
}

func straightDesk(t *testing.T) (*desk, *straight) {
	t.Helper()
	d := newDesk(t)
	s := &straight{desk: d, state: fleet.New("town"), wall: eight}
	d.link = s
	return d, s
}

func (s *straight) send(kind fleet.Kind, body []byte) { s.apply(kind, body) }

func (s *straight) apply(kind fleet.Kind, body []byte) fleet.Effect {
	d, event := s.desk, fleet.Event{Kind: kind, Sequence: s.state.Sequence() + 1, Time: s.wall, Body: body}
	twin, err := fleet.Restore(checkpoint(d, s.state))
	testenv.Must(d, err)
	effect, err := s.state.Apply(event)
	testenv.Must(d, err)
	echo, err := twin.Apply(event)
	testenv.Must(d, err)
	want(d, "the effect after a restart", encode(d, echo), encode(d, effect))
	want(d, "the state after a restart", string(checkpoint(d, twin)), string(checkpoint(d, s.state)))

	for _, route := range effect.Routes {
		d.hearRoute(route)
	}
	for _, status := range effect.Statuses {
		d.hearStatus(status)
	}
	s.log, d.faults = append(s.log, event), append(d.faults, effect.Errors...)
	return effect
}

func (s *straight) propose() fleet.Proposal {
	d, snapshot := s.desk, s.state.Snapshot(s.wall)
	testenv.Must(d, snapshot.Problem.Validate())
	result, err := solve(d.Context(), snapshot.Problem, solver.Options{})
	testenv.Must(d, err)
	testenv.Must(d, verify.Result(snapshot.Problem, result))
	return fleet.Proposal{Basis: snapshot.Basis, Plan: &result.Front[result.Chosen]}
}

func (s *straight) decide(p fleet.Proposal) {
	if verdict := s.state.Review(p); verdict.Record != nil {
		s.apply(fleet.Plan, verdict.Record)
	}
}

func (s *straight) settle() {
	for rounds := 0; s.state.Pending(); rounds++ {
		if rounds == 3 {
			s.desk.Fatal("planning does not come to rest")
		}
		s.decide(s.propose())
	}
}

func (s *straight) interrupt(begin, meanwhile func()) {
	begin()
	proposal := s.propose()
	meanwhile()
	s.decide(proposal)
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

// stream speaks to the three services through a NATS server.
type stream struct {
	desk *desk
	js   jetstream.JetStream
	// heard hands outputs to the test's goroutine, in order.
	heard   chan func()
	version uint64
	probes  int
	// gate, when set, holds up the next solve.
	gate atomic.Pointer[func()]
}

// checkpointEvery is small, so that stories run across checkpoints.
const checkpointEvery = 10

func streamDesk(t *testing.T) (*desk, *stream) {
	t.Helper()
	d := newDesk(t)
	s := &stream{desk: d, heard: make(chan func(), 10_000)}
	d.link = s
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
		Route:     func(r model.RouteUpdate) { s.heard <- func() { d.hearRoute(r) } },
		Status:    func(status model.Status) { s.heard <- func() { d.hearStatus(status) } },
		Plan:      func(p model.PlanUpdate, _ client.Routes) { s.heard <- func() { s.version = p.Version } },
		Rejection: func(r model.Rejection) { s.heard <- func() { d.faults = append(d.faults, r.Errors...) } },
	})
	testenv.Must(t, err)
	t.Cleanup(stop)
	return d, s
}

// patience is for a machine that is busy with other tests.
const patience = time.Minute

func (s *stream) send(kind fleet.Kind, body []byte) {
	ctx, cancel := context.WithTimeout(s.desk.Context(), patience)
	defer cancel()
	_, err := s.js.Publish(ctx, "baton.in.town."+string(kind), body)
	testenv.Must(s.desk, err)
}

// settle books a demand whose time is long past. The plan that turns it down has
// seen all that came before it, and leaves nothing of it behind.
func (s *stream) settle() {
	s.probes++
	probe := by(-3600, rider(fmt.Sprint("probe-", s.probes), 0, 0))
	s.send(fleet.Demands, []byte(encode(s.desk, model.Batch{Demands: []model.Demand{probe}})))
	s.listen(func() bool {
		sent := s.desk.statuses[probe.ID]
		return len(sent) > 0 && s.version >= sent[0].Version
	})
}

func (s *stream) listen(enough func() bool) {
	for timeout := time.After(patience); !enough(); {
		select {
		case hear := <-s.heard:
			hear()
		case <-timeout:
			s.desk.Fatal("the services did not answer")
		}
	}
}

func (s *stream) interrupt(begin, meanwhile func()) {
	solving, resume := false, make(chan struct{})
	defer close(resume)
	s.gate.Store(new(func() {
		s.heard <- func() { solving = true }
		<-resume
	}))
	begin()
	s.listen(func() bool { return solving })
	meanwhile()
}
