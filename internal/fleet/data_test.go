package fleet_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

func withData(data model.Data, d model.Demand) model.Demand {
	d.Data = data
	return d
}

// dataOfSize returns a string of characters that JSON encoders escape.
func dataOfSize(n int) model.Data { return model.Data(`"` + strings.Repeat("<", n-2) + `"`) }

func TestDataComesBackInStatusesAndStops(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		const data = `{"name":"<Ana> & co","n":12345678901234567890}`
		d.setUpTransfer(5)
		d.book(withData(data, parcel("a", 0, 10_000)))
		for vehicle, stops := range map[string][]string{"west": {"pickup", "drop"}, "east": {"collect", "delivery"}} {
			for _, stop := range stops {
				want(d, "the data of the "+stop, d.stop(vehicle, stop).Data, data)
			}
		}
		d.report(reportAt("east", 1000, 10_000, "delivery a"))
		d.wantState("a", model.StateDelivered, "west", "east")
		for _, status := range d.statuses["a"] {
			want(d, "the data of a status", status.Data, data)
		}
	})
}

func TestAnEditOfDataAloneReachesTheDriverAndMovesNothing(t *testing.T) {
	t.Parallel()
	d, s := newDirectDispatcher(t)
	d.start(van("v", 0))
	a := rider("a", 1000, 9000)
	d.book(withData(`"gate 1"`, a))
	d.upsertVehicles(van("nearer", 1000)) // It would get the pickup if that lost its lock.
	for _, data := range []model.Data{`"gate 2"`, ""} {
		effect := s.apply(fleet.Demands, []byte(encode(t, model.Batch{Demands: []model.Demand{withData(data, a)}})))
		want(d, "the need for a plan", effect.Replan, false)
		want(d, "the stop's data", d.stop("v", "pickup a").Data, data)
		want(d, "the stop's lock", d.stop("v", "pickup a").Locked, true)
		want(d, "the status's data", d.wantState("a", model.StatePlanned, "v").Data, data)
	}
}

func TestTheOptimizerIsSentNoData(t *testing.T) {
	t.Parallel()
	d, s := newDirectDispatcher(t)
	d.start(van("v", 0))
	d.book(withData(`"secret"`, rider("a", 1000, 9000)))
	s.state.ResendAll()
	changes, err := s.state.Changes()
	testenv.Must(t, err)
	want(d, "data in the changes", bytes.Contains(changes, []byte("secret")), false)
	want(d, "data in a snapshot", strings.Contains(encode(t, s.state.Snapshot(s.wall)), "secret"), false)
}

func TestDataIsBoundedForADemand(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(withData(dataOfSize(model.MaxDataBytes), rider("a", 0, 1000)), withData(dataOfSize(model.MaxDataBytes+1), rider("b", 0, 1000)))
		d.wantError("demands[1].data", model.CodeLimit, "4096")
		d.wantState("a", model.StatePlanned, "v")
		want(d, "the data of the rejected demand", d.wantState("b", model.StateRejected).Data, "")
	})
}

func TestDataIsBoundedForAFleet(t *testing.T) {
	t.Parallel()
	state := fleet.New("town")
	apply := func(kind fleet.Kind, body string) model.Errors {
		effect, err := state.Apply(fleet.Event{Kind: kind, Sequence: state.Sequence() + 1, Time: epoch, Body: []byte(body)})
		testenv.Must(t, err)
		return effect.Errors
	}
	data := dataOfSize(model.MaxDataBytes)
	book := func(id int) model.Errors {
		return apply(fleet.Demands, fmt.Sprintf(`{"demands": [{"id": "%d", "pickup": {"x": 0, "y": 0}, "delivery": {"x": 1, "y": 0}, "data": %s}]}`, id, data))
	}
	wantNone := func(errs model.Errors) {
		t.Helper()
		if errs != nil {
			t.Fatal(errs)
		}
	}
	wantNone(apply(fleet.Setup, `{"travel": {"model": "euclidean"}}`))
	const room = 10_000
	for id := range room {
		wantNone(book(id))
	}
	if errs := book(room); len(errs) != 1 || errs[0].Path != "demands[0].data" || errs[0].Code != model.CodeLimit {
		t.Errorf("a booking beyond the limit has the errors %v", errs)
	}
	wantNone(apply(fleet.Cancel, `{"demands": ["0"]}`))
	wantNone(book(room))
}
