package bus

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
	"github.com/baton-dispatch/baton/pkg/model"
)

func outbox(t *testing.T, b *Bus) *Outbox {
	t.Helper()
	o, err := b.Outbox(t.Context(), "f")
	testenv.Must(t, err)
	return o
}

// version is an entry that changes the routes of the vehicles.
func version(n uint64, vehicles ...string) *Entry {
	e := &Entry{Event: fleet.Event{Sequence: n}, Effect: fleet.Effect{Plan: &model.PlanUpdate{Version: n}}}
	for _, id := range vehicles {
		e.Effect.Routes = append(e.Effect.Routes, model.RouteUpdate{Version: n, Vehicle: id})
	}
	return e
}

func sendAll(t *testing.T, o *Outbox, e *Entry) error {
	t.Helper()
	if err := o.Changes(t.Context(), e); err != nil {
		return err
	}
	return o.Plan(t.Context(), e)
}

// outputs lists what is stored, in order, as in "3 route" and "3 plan".
func outputs(t *testing.T, b *Bus) (list []string) {
	t.Helper()
	for from := uint64(1); ; {
		msg, err := b.out.GetMsg(t.Context(), from, jetstream.WithGetMsgSubject(">"))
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

func TestAnOwnerThatWakesSendsNothingOld(t *testing.T) {
	t.Parallel()
	b := open(t)
	frozen := outbox(t, b)
	testenv.Must(t, sendAll(t, frozen, version(1, "a")))
	testenv.Must(t, frozen.Changes(t.Context(), version(2, "a"))) // It is cut off before b's route.

	next := outbox(t, b)
	if !next.Sent(version(1)) || next.Sent(version(2)) || next.Last().Version != 1 {
		t.Errorf("the next owner takes up after version %d", next.Last().Version)
	}
	testenv.Must(t, sendAll(t, next, version(2, "a", "b")))
	testenv.Must(t, sendAll(t, next, version(3, "b")))
	testenv.Must(t, sendAll(t, frozen, version(2, "a", "b")))
	if got, want := outputs(t, b), []string{"1 route", "1 plan", "2 route", "2 route", "2 plan", "3 route", "3 plan"}; !slices.Equal(got, want) {
		t.Errorf("stored %q, want %q", got, want)
	}
}

func TestOwnersAtOnceStoreEachOutputOnceAndInOrder(t *testing.T) {
	t.Parallel()
	b := open(t)
	var owners errgroup.Group
	for _, o := range []*Outbox{outbox(t, b), outbox(t, b), outbox(t, b)} {
		owners.Go(func() (err error) {
			for n := uint64(1); n <= outHistory && err == nil; n++ {
				err = sendAll(t, o, version(n, "a", "b"))
			}
			return err
		})
	}
	testenv.Must(t, owners.Wait())
	var want []string
	for n := 1; n <= outHistory; n++ {
		want = append(want, fmt.Sprint(n, " route"), fmt.Sprint(n, " route"), fmt.Sprint(n, " plan"))
	}
	if got := outputs(t, b); !slices.Equal(got, want) {
		t.Errorf("stored %q, want %q", got, want)
	}
}

func TestALastStatusReplacesTheOthersAndExpires(t *testing.T) {
	t.Parallel()
	b := open(t)
	o := outbox(t, b)
	for i, status := range []model.Status{{State: model.StatePlanned}, {State: model.StateOnboard}, {State: model.StateDelivered, Final: true}} {
		e := version(uint64(i + 1))
		status.Demand, status.Version = "r", e.Sequence
		e.Effect.Statuses = []model.Status{status}
		testenv.Must(t, o.Changes(t.Context(), e))
	}
	msg, err := last(t.Context(), b.out, "baton.out.f.demand.r")
	testenv.Must(t, err)
	if got := outputs(t, b); !slices.Equal(got, []string{"3 delivered"}) || msg.Header.Get(jetstream.MsgTTLHeader) == "" || len(o.replaces) != 1 {
		t.Errorf("stored %q with the header %v, and the outbox remembers %v", got, msg.Header, o.replaces)
	}
}

func TestARouteTooLongForAMessageLosesItsEnd(t *testing.T) {
	t.Parallel()
	b := open(t)
	e := version(1, "a")
	e.Effect.Routes[0].Stops = make([]model.Stop, 500)
	testenv.Must(t, sendAll(t, outbox(t, b), e))
	msg, err := last(t.Context(), b.out, "baton.out.f.vehicle.a")
	testenv.Must(t, err)
	var route model.RouteUpdate
	testenv.Must(t, json.Unmarshal(msg.Data, &route))
	if len(route.Stops) == 0 || len(route.Stops)+route.MoreStops != 500 {
		t.Errorf("the route has %d stops and %d more", len(route.Stops), route.MoreStops)
	}
}
