package wire

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"pgregory.net/rapid"

	"github.com/baton-dispatch/baton/internal/adapter/telemetry"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/pkg/model"
)

// fill sets every field below v, so that fields added later are covered too. A pointer
// to a number points to zero, which must not be decoded as nil.
func fill(v reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		if v.Type() == reflect.TypeFor[time.Time]() {
			v.Set(reflect.ValueOf(time.Date(2026, 3, 2, 8, 0, 0, 123e6, time.UTC)))
			return
		}
		for _, field := range v.Fields() {
			fill(field)
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		if v.Elem().Kind() == reflect.Struct {
			fill(v.Elem())
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0))
	case reflect.Map:
		v.Set(reflect.ValueOf(model.Load{"seats": 0}))
	case reflect.String:
		v.SetString("é")
	case reflect.Float64:
		v.SetFloat(0.1)
	case reflect.Int:
		v.SetInt(-3)
	case reflect.Bool:
		v.SetBool(true)
	default:
	}
}

func TestARoundCarriesEveryField(t *testing.T) {
	t.Parallel()
	ctx, tel := t.Context(), telemetry.Discard()
	js, err := stream.ConnectOptions{URL: testenv.NATS(t)}.Connect(tel.Log)
	testenv.Must(t, err)
	defer js.Conn().Close()
	testenv.Must(t, stream.Provision(ctx, js, stream.Storage{}))
	b, err := stream.Open(ctx, js, tel)
	testenv.Must(t, err)
	snapshots, err := OpenSnapshotInbox(ctx, b, "f")
	testenv.Must(t, err)
	proposals, err := OpenProposalInbox(ctx, b, "f")
	testenv.Must(t, err)

	sent, front := &fleet.Snapshot{}, make([]model.Plan, 1)
	fill(reflect.ValueOf(sent).Elem())
	fill(reflect.ValueOf(&front[0]).Elem())
	sent.Problem.Travel.DistancesM[0][0] = math.Inf(1)
	// Empty is not absent: no vehicle may carry this demand, and it takes no room.
	sent.Problem.Demands = append(sent.Problem.Demands, model.Demand{ID: "empty", Vehicles: []string{}, Load: model.Load{}})
	send := func(s *SnapshotSender, unanswered bool) {
		prepared, err := s.Prepare(ctx, sent, unanswered)
		testenv.Must(t, err)
		testenv.Must(t, s.Send(ctx, nats.Header{}, prepared))
		<-snapshots.Ready()
	}

	// A second owner replaces the base, and the first must send its own again.
	sender := NewSnapshotSender(b, "f")
	_, err = sender.Prepare(ctx, sent, false)
	testenv.Must(t, err)
	_, err = NewSnapshotSender(b, "f").Prepare(ctx, sent, false)
	testenv.Must(t, err)
	send(sender, false)
	if _, err := snapshots.Take(ctx); !errors.Is(err, stream.ErrGone) {
		t.Errorf("a snapshot on a replaced base gives %v", err)
	}
	send(sender, true)
	snapshot, err := snapshots.Take(ctx)
	testenv.Must(t, err)

	send(sender, true)
	testenv.Must(t, snapshots.Propose(ctx, nil, snapshot, front, nil))
	select {
	case <-snapshots.Ready():
		t.Error("the reminder was not discarded after its answer")
	default:
	}
	<-proposals.Ready()
	proposal, err := proposals.Take(ctx)
	testenv.Must(t, err)
	if !reflect.DeepEqual(snapshot.Snapshot, sent) || !reflect.DeepEqual(proposal.Snapshot, sent) {
		t.Errorf("sent\n%+v\nand received\n%+v\nand\n%+v", sent.Problem, snapshot.Problem, proposal.Problem)
	}
	if !reflect.DeepEqual(proposal.Front, front) {
		t.Errorf("sent %+v and received %+v", front, proposal.Front)
	}
}

func TestADeltaHoldsOnlyWhatChanged(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		b, now, changed := &base{}, []model.Demand{}, 0
		var arrived []model.Demand
		for i, change := range rapid.SliceOf(rapid.SampledFrom([]string{"stays", "goes", "edited", "new"})).Draw(t, "fates") {
			d := model.Demand{ID: fmt.Sprint(i)}
			if change != "new" {
				b.Demands = append(b.Demands, d)
			}
			switch change {
			case "stays":
				now = append(now, d)
			case "edited":
				d.Priority++
				now, changed = append(now, d), changed+1
			case "new":
				arrived, changed = append(arrived, d), changed+1
			}
		}
		now = append(now, arrived...)
		if d := b.diff(&fleet.Snapshot{Problem: &model.Problem{Demands: now}}); len(d.Partial.Demands) != changed {
			t.Errorf("%d demands are sent for %d changes", len(d.Partial.Demands), changed)
		}
		shuffled := rapid.Permutation(slices.Clone(now)).Draw(t, "order")
		got, err := b.apply(b.diff(&fleet.Snapshot{Problem: &model.Problem{Demands: shuffled}}))
		if err != nil || !slices.EqualFunc(got.Problem.Demands, shuffled, func(a, b model.Demand) bool { return reflect.DeepEqual(a, b) }) {
			t.Errorf("%v came back as %v", shuffled, got)
		}
	})
}

func TestAChangeToAnyFieldOfADemandIsSeen(t *testing.T) {
	t.Parallel()
	var full model.Demand
	fill(reflect.ValueOf(&full).Elem())
	for field := range reflect.TypeOf(full).Fields() {
		edited := full
		if !unchanged(&full, &edited) {
			t.Fatal("a copy is taken for a change")
		}
		reflect.ValueOf(&edited).Elem().FieldByIndex(field.Index).SetZero()
		if unchanged(&full, &edited) {
			t.Errorf("a change to %s is not seen", field.Name)
		}
	}
}

func FuzzPacked(f *testing.F) {
	stops := make([]model.Stop, 1)
	fill(reflect.ValueOf(&stops[0]).Elem())
	f.Add(packStops(stops))
	f.Add(packStops(stops)[:40])
	f.Add(packSteps([]model.Step{stops[0].Step()}))
	f.Fuzz(func(t *testing.T, data []byte) {
		if steps, err := unpackSteps(data); err == nil && len(packSteps(steps)) > len(data) {
			t.Errorf("%d bytes gave the steps %v", len(data), steps)
		}
		if stops, err := unpackStops(data); err == nil && len(packStops(stops)) > len(data) {
			t.Errorf("%d bytes gave the stops %v", len(data), stops)
		}
	})
}
