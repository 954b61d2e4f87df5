package fleet_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

// wideParcel has 64 names in its load that no other has.
func wideParcel(id string) model.Demand {
	d := parcel(id, 0, 1000)
	d.Load = model.Load{}
	for i := range 64 {
		d.Load[fmt.Sprint(id, "-", i)] = 1
	}
	return d
}

func TestLoadNamesAreBoundedAcrossMessages(t *testing.T) {
	d, _ := newDirectDispatcher(t)
	d.start(van("v", 0))
	d.book(wideParcel("p"), wideParcel("q"))
	d.book(wideParcel("r"), rider("a", 0, 1000))
	d.wantError("demands[0].load", model.CodeLimit, "which is 128")
	d.wantState("r", model.StateRejected)
	d.wantState("a", model.StatePlanned, "v")

	edit := wideParcel("s")
	edit.ID = "a"
	d.book(edit)
	d.wantError("demands[0].load", model.CodeLimit, "which is 128")
	d.cancel("p", "a")
	d.book(wideParcel("r"))
	want(d, "the reason", d.wantState("r", model.StateUnassigned).Reason, model.NoCapacity)
}

func TestListsAreBoundedAcrossMessages(t *testing.T) {
	state, a := fleet.New("town"), rider("", 0, 1000)
	a.Vehicles = slices.Repeat([]string{strings.Repeat("v", model.MaxIDBytes)}, model.MaxVehicles)
	apply := func(kind fleet.Kind, message any) model.Errors {
		effect, err := state.Apply(fleet.Event{Kind: kind, Sequence: state.Sequence() + 1, Time: epoch, Body: []byte(encode(t, message))})
		testenv.Must(t, err)
		return effect.Errors
	}
	if errs := apply(fleet.Setup, model.Setup{Travel: &model.Travel{Model: model.Euclidean}}); errs != nil {
		t.Fatal(errs)
	}
	room := model.MaxNameBytes / a.NameBytes()
	for i := range room + 1 {
		a.ID = fmt.Sprint(i)
		if errs := apply(fleet.Demands, model.Batch{Demands: []model.Demand{a}}); (errs != nil) != (i == room) {
			t.Fatalf("demand %d of room for %d gave %v", i+1, room, errs)
		}
	}
}

func TestHubsAreBoundedAcrossMessages(t *testing.T) {
	d, _ := newDirectDispatcher(t)
	hubs := make([]model.Site, model.MaxHubs+1)
	for i := range hubs {
		hubs[i] = hub(fmt.Sprint(i), float64(i), 0)
	}
	d.setUp(model.FleetSettings{}, hubs[1:], van("v", 0))
	d.publish(fleet.Setup, model.Setup{Sites: hubs[:2]})
	d.wantError("sites[0].transfer", model.CodeLimit, "hubs")
}

func TestAStoredFleetWithTooManyNamesStarts(t *testing.T) {
	d, s := newDirectDispatcher(t)
	d.start(van("v", 0))
	d.book(rider("a", 0, 1000))
	var stored struct{ Facts json.RawMessage }
	testenv.Must(t, json.Unmarshal(checkpoint(t, s.state), &stored))
	excess := `"demands":[`
	for i := range 6 {
		excess += `{"demand":` + encode(t, wideParcel(fmt.Sprint("p", i))) + `},`
	}
	facts := bytes.Replace(stored.Facts, []byte(`"demands":[`), []byte(excess), 1)
	sum := sha256.Sum256(facts)

	var err error
	s.state, err = fleet.Restore(fmt.Appendf(nil, `{"format":1,"digest":%d,"facts":%s}`, binary.BigEndian.Uint64(sum[:]), facts))
	testenv.Must(t, err)
	testenv.Must(t, s.state.Snapshot(epoch).Problem.Validate())
	want(d, "whether a tick is due", !s.state.Wake().IsZero() && s.state.Wake().Before(epoch), true)
	s.apply(fleet.Tick, nil)
	want(d, "the message names the limit", strings.Contains(d.wantState("p5", model.StateRejected).Message, "which is 128"), true)
	d.wantState("a", model.StatePlanned, "v")
	want(d, "whether a tick is wanted", s.state.Wake().IsZero(), true)
}

func TestAFillerOnAFleetsDiagonalIsNamedAndCleared(t *testing.T) {
	d, _ := newDirectDispatcher(t)
	m, x := model.Matrix{{99999, 60}, {60, 99999}}, model.Place{Site: "x"}
	d.publish(fleet.Setup, model.Setup{
		Travel: &model.Travel{Model: model.MatrixModel, DistancesM: model.Matrix{{0, 1}, {1, 0}}, DurationsS: m},
		Sites:  []model.Site{{ID: "x"}, {ID: "y"}}, Vehicles: []model.Vehicle{{ID: "v", Start: x, Capacity: model.Load{"seats": 1}}},
	})
	d.wantError("travel.durations_s[0][0]", model.CodeInvalid, "filler")
	d.book(model.Demand{ID: "a", Pickup: model.Task{Place: x}, Delivery: model.Task{Place: model.Place{Site: "y"}}})
	want(d, "the delivery time", secondsOf(d.wantState("a", model.StatePlanned, "v").DeliveryETA), 60)
}
