package fleet_test

// The files of testdata/v1 were written by the first release. They are never
// rewritten: a new format gets a folder of its own.

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

func fixture(tb testing.TB, name string) []byte {
	tb.Helper()
	data, err := os.ReadFile("testdata/v1/" + name)
	testenv.Must(tb, err)
	return data
}

// loggedEvent is a line of a log's fixture.
type loggedEvent struct {
	Kind     fleet.Kind      `json:"kind"`
	Sequence uint64          `json:"sequence"`
	Time     time.Time       `json:"time"`
	Body     json.RawMessage `json:"body"`
}

func loggedEvents(tb testing.TB) (events []fleet.Event) {
	tb.Helper()
	for line := range bytes.Lines(fixture(tb, "log.jsonl")) {
		var e loggedEvent
		testenv.Must(tb, json.Unmarshal(line, &e))
		events = append(events, fleet.Event{Kind: e.Kind, Sequence: e.Sequence, Time: e.Time, Body: e.Body})
	}
	return events
}

// finishFixture plays the day to its end from the state that both fixtures hold.
func finishFixture(d *dispatcher, s *directTransport) {
	d.Helper()
	p := s.state.Snapshot(epoch).Problem
	want(d, "the time", secondsOf(p.Now), 500)
	want(d, "the plans", encode(d, [][]model.Step{p.Vehicles[0].Plan, p.Vehicles[1].Plan}),
		`[[{"type":"delivery","demand":"aboard"}],[{"type":"collect","demand":"stored","site":"hub"},{"type":"delivery","demand":"stored"}]]`)
	want(d, "the number unassigned", s.state.Unassigned(), 1)

	d.book(rider("delivered", 0, 1000), rider("cancelled", 2000, 3000))
	want(d, "the number of open demands", len(s.state.Snapshot(epoch).Problem.Demands), 3)
	d.report(reportAt("west", 700, 7000, "delivery aboard"), reportAt("east", 3500, 10000, "collect stored", "delivery stored"))
	d.wantState("aboard", model.StateDelivered, "west")
	d.wantState("stored", model.StateDelivered, "west", "east")
	want(d, "final", d.wantState("unassigned", model.StateUnassigned).Final, true)
}

func TestALogOfVersion1Replays(t *testing.T) {
	d, s := newDirectDispatcher(t)
	for _, e := range loggedEvents(t) {
		s.apply(e.Kind, e.Body)
	}
	d.wantRoute("east", "collect stored hub, delivery stored")
	d.wantState("delivered", model.StateDelivered, "west")
	finishFixture(d, s)
}

func TestACheckpointOfVersion1Opens(t *testing.T) {
	d, s := newDirectDispatcher(t)
	var err error
	s.state, err = fleet.Restore(fixture(t, "checkpoint.json"))
	testenv.Must(t, err)
	finishFixture(d, s)
}

func TestANewerFormatIsRefused(t *testing.T) {
	d, s := newDirectDispatcher(t)
	d.start(van("v", 0))
	before := checkpoint(t, s.state)
	for _, newer := range []string{`{"format":3}`, `{"digest":"sha","basis":[],"format":3}`} {
		if _, err := fleet.Restore([]byte(newer)); !errors.Is(err, fleet.ErrNewerFormat) {
			t.Errorf("the checkpoint %s gave %v", newer, err)
		}
		_, err := s.state.Apply(fleet.Event{Kind: fleet.Plan, Sequence: 100, Time: epoch, Body: []byte(newer)})
		if !errors.Is(err, fleet.ErrNewerFormat) || !bytes.Equal(checkpoint(t, s.state), before) {
			t.Errorf("the record %s gave %v, or changed the state", newer, err)
		}
	}
}

func TestADamagedCheckpointIsRefused(t *testing.T) {
	complete := fixture(t, "checkpoint.json")
	for name, damaged := range map[string][]byte{
		"empty":     nil,
		"no format": []byte(`{}`),
		"cut short": complete[:len(complete)/2],
		"altered":   bytes.Replace(complete, []byte("west"), []byte("rest"), 1),
	} {
		if _, err := fleet.Restore(damaged); err == nil || errors.Is(err, fleet.ErrNewerFormat) {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
}

// FuzzApply applies an arbitrary event after a prefix of a valid log. The state must
// still give a valid problem and survive a restart.
func FuzzApply(f *testing.F) {
	events := loggedEvents(f)
	for i, e := range events {
		f.Add(uint8(i), string(e.Kind), e.Body)
		f.Add(uint8(len(events)), string(e.Kind), e.Body)
	}
	f.Fuzz(func(t *testing.T, after uint8, kind string, body []byte) {
		state := fleet.New("town")
		for _, e := range events[:min(int(after), len(events))] {
			_, err := state.Apply(e)
			testenv.Must(t, err)
		}
		_, err := state.Apply(fleet.Event{Kind: fleet.Kind(kind), Sequence: 1000, Time: epoch, Body: body})
		if !errors.Is(err, fleet.ErrNewerFormat) {
			testenv.Must(t, err)
		}
		restored, err := fleet.Restore(checkpoint(t, state))
		testenv.Must(t, err)
		testenv.Must(t, restored.Snapshot(epoch).Problem.Validate())
	})
}
