package outbox

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/eventlog"
	"github.com/baton-dispatch/baton/internal/stream/streamtest"
	"github.com/baton-dispatch/baton/pkg/model"
)

func openBus(tb testing.TB) *stream.Bus {
	tb.Helper()
	return streamtest.Open(tb, testenv.NATSWith(tb, streamtest.Options()).ClientURL())
}

func openOutbox(tb testing.TB, b *stream.Bus) *Outbox {
	tb.Helper()
	o, err := Open(tb.Context(), b, "f")
	testenv.Must(tb, err)
	return o
}

// version is an entry that changes the routes of the vehicles.
func version(n uint64, vehicles ...string) *eventlog.Entry {
	e := &eventlog.Entry{Event: fleet.Event{Sequence: n}, Mark: eventlog.Mark{Sequence: n, Position: n}, Effect: fleet.Effect{Plan: &model.PlanUpdate{Version: n}}}
	for _, id := range vehicles {
		e.Effect.Routes = append(e.Effect.Routes, model.RouteUpdate{Version: n, Vehicle: id})
	}
	return e
}

func sendAll(tb testing.TB, o *Outbox, e *eventlog.Entry) error {
	tb.Helper()
	if err := o.SendChanges(tb.Context(), e); err != nil {
		return err
	}
	return o.SendPlan(tb.Context(), e)
}

// outputs lists what is stored, in order, as in "3 route" and "3 plan".
func outputs(t *testing.T, b *stream.Bus) (list []string) {
	t.Helper()
	for from := uint64(1); ; {
		msg, err := b.Out.GetMsg(t.Context(), from, jetstream.WithGetMsgSubject(">"))
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return list
		}
		testenv.Must(t, err)
		var body struct {
			Version        uint64
			Vehicle, State string
		}
		testenv.Must(t, json.Unmarshal(msg.Data, &body))
		kind := body.State
		if body.Vehicle != "" {
			kind = "route"
		} else if kind == "" {
			kind = "plan"
		}
		list, from = append(list, fmt.Sprint(body.Version, " ", kind)), msg.Sequence+1
	}
}

func TestAStaleOwnerIsFenced(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	frozen := openOutbox(t, b)
	testenv.Must(t, sendAll(t, frozen, version(1, "a")))
	testenv.Must(t, frozen.SendChanges(t.Context(), version(2, "a"))) // It is cut off before b's route.

	next := openOutbox(t, b)
	if !next.AlreadySent(version(1)) || next.AlreadySent(version(2)) || next.LastPlan().Version != 1 {
		t.Errorf("the next owner resumes after version %d", next.LastPlan().Version)
	}
	testenv.Must(t, sendAll(t, next, version(2, "a", "b")))
	testenv.Must(t, sendAll(t, next, version(3, "b")))
	testenv.Must(t, sendAll(t, frozen, version(2, "a", "b")))
	if got, want := outputs(t, b), []string{"1 route", "1 plan", "2 route", "2 route", "2 plan", "3 route", "3 plan"}; !slices.Equal(got, want) {
		t.Errorf("stored %q, want %q", got, want)
	}
}

func TestConcurrentOwnersStoreEachOutputOnceAndInOrder(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	var owners errgroup.Group
	for _, o := range []*Outbox{openOutbox(t, b), openOutbox(t, b), openOutbox(t, b)} {
		owners.Go(func() (err error) {
			for n := uint64(1); n <= stream.OutHistory && err == nil; n++ {
				err = sendAll(t, o, version(n, "a", "b"))
			}
			return err
		})
	}
	testenv.Must(t, owners.Wait())
	var want []string
	for n := 1; n <= stream.OutHistory; n++ {
		want = append(want, fmt.Sprint(n, " route"), fmt.Sprint(n, " route"), fmt.Sprint(n, " plan"))
	}
	if got := outputs(t, b); !slices.Equal(got, want) {
		t.Errorf("stored %q, want %q", got, want)
	}
}

func TestAFinalStatusReplacesTheOthersAndExpires(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	o := openOutbox(t, b)
	for i, status := range []model.Status{{State: model.StatePlanned}, {State: model.StateOnboard}, {State: model.StateDelivered, Final: true}} {
		e := version(uint64(i + 1))
		status.Demand, status.Version = "r", e.Sequence
		e.Effect.Statuses = []model.Status{status}
		testenv.Must(t, o.SendChanges(t.Context(), e))
	}
	msg, err := stream.LastMessage(t.Context(), b.Out, "baton.out.f.demand.r")
	testenv.Must(t, err)
	if got := outputs(t, b); !slices.Equal(got, []string{"3 delivered"}) || msg.Header.Get(jetstream.MsgTTLHeader) == "" || len(o.lastBySubject) != 1 {
		t.Errorf("stored %q with the header %v, and the outbox remembers %v", got, msg.Header, o.lastBySubject)
	}
}

func TestAFinalStatusFindsOnlyOneToRemove(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	o := openOutbox(t, b)
	const last = stream.OutHistory + 3
	for n := uint64(1); n <= last; n++ {
		e := version(n)
		e.Effect.Statuses = []model.Status{{Demand: "ends", State: model.StatePlanned, Version: n}}
		if n <= 2 {
			e.Effect.Statuses = append(e.Effect.Statuses, model.Status{Demand: "open", State: model.StateOnboard, Version: n})
		}
		testenv.Must(t, o.SendChanges(t.Context(), e))
	}
	o.thin(t.Context(), []model.Status{{Demand: "ends", Final: true}, {Demand: "open"}})
	if got := outputs(t, b); !slices.Equal(got, []string{"1 onboard", "2 onboard", fmt.Sprint(last, " planned")}) {
		t.Errorf("stored %q", got)
	}
}

func TestARouteTooLongForAMessageIsTruncated(t *testing.T) {
	t.Parallel()
	b := openBus(t)
	e := version(1, "a")
	e.Effect.Routes[0].Stops = make([]model.Stop, 500)
	testenv.Must(t, sendAll(t, openOutbox(t, b), e))
	msg, err := stream.LastMessage(t.Context(), b.Out, "baton.out.f.vehicle.a")
	testenv.Must(t, err)
	var route model.RouteUpdate
	testenv.Must(t, json.Unmarshal(msg.Data, &route))
	if len(route.Stops) == 0 || len(route.Stops)+route.MoreStops != 500 {
		t.Errorf("the route has %d stops and %d more", len(route.Stops), route.MoreStops)
	}
}
