package fleet_test

import (
	"fmt"
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestBadInputIsNamedAndChangesNothing(t *testing.T) {
	for _, c := range []struct {
		kind                   fleet.Kind
		body, path, code, text string
	}{
		{"orders", `{}`, "", model.CodeInvalid, "there is no input"},
		{fleet.Cancel, `{"demands":["done"]}`, "demands[0]", model.CodeConflict, "has been delivered"},
		{fleet.Demands, `{"demands":[{"id":"done","pickup":{"x":1,"y":0},"delivery":{"x":2,"y":0}}]}`, "demands[0].id", model.CodeConflict, "a new id"},
		{fleet.Demands, `{"demands":[{"id":"a","pickup":{"site":"nowhere"},"delivery":{"x":2,"y":0}}]}`, "demands[0].pickup.site", model.CodeUnknownID, "nowhere"},
		{fleet.Demands, `{"demands":[{"id":"a","kind":"goods","pickup":{"x":0,"y":0},"delivery":{"x":2,"y":0}}]}`, "demands[0].kind", model.CodeConflict, "picked up"},
		{fleet.Progress, `{"reports":[{"vehicle":"ghost"}]}`, "reports[0].vehicle", model.CodeUnknownID, "ghost"},
		{fleet.Progress, `{"reports":[{"vehicle":"v","done":[{"type":"pickup","demand":"ghost"}]}]}`, "reports[0].done[0].demand", model.CodeUnknownID, "no such demand"},
		{fleet.Progress, `{"reports":[{"vehicle":"v","done":[{"type":"drop","demand":"a"}]}]}`, "reports[0].done[0].site", model.CodeMissing, "not planned"},
		{fleet.Progress, `{"reports":[{"vehicle":"w","done":[{"type":"pickup","demand":"a"}]}]}`, "reports[0].done[0]", model.CodeConflict, "another vehicle"},
		{fleet.Progress, `{"reports":[{"vehicle":"v","no_show":["a"]}]}`, "reports[0].no_show[0]", model.CodeConflict, "picked up"},
		{fleet.Setup, `{"settings":{"clock":"wall"}}`, "settings.clock", model.CodeConflict, "open demands"},
		{fleet.Setup, `{"travel":{"model":"haversine"}}`, "travel.model", model.CodeConflict, `vehicle "v"`},
	} {
		t.Run(c.path+" "+c.text, func(t *testing.T) {
			d, s := newDirectDispatcher(t)
			d.start(van("v", 0), van("w", 50000))
			d.book(rider("done", 0, 0), rider("a", 0, 9000))
			d.report(reportAt("v", 0, 0, "pickup a", "delivery done"))
			before := encode(t, s.state.Snapshot(epoch).Problem)

			effect := s.apply(c.kind, []byte(c.body))
			d.wantError(c.path, c.code, c.text)
			want(d, "whether anything was sent", effect.Plan != nil, false)
			want(d, "the problem", encode(t, s.state.Snapshot(epoch).Problem), before)
		})
	}
}

func TestABadDemandBlocksNeitherItsBatchNorItsID(t *testing.T) {
	d, _ := newDirectDispatcher(t)
	d.start(van("v", 0))
	bad := rider("b", 0, 1000)
	bad.Pickup.ServiceS = -1
	d.book(rider("a", 0, 1000), bad)
	d.wantError("demands[1].pickup.service_s", model.CodeInvalid, "")
	d.wantState("a", model.StatePlanned, "v")
	d.wantState("b", model.StateRejected)

	d.book(rider("b", 0, 1000))
	d.wantState("b", model.StatePlanned, "v")
}

func TestASetupCanDeclareLoadsAboard(t *testing.T) {
	d, _ := newDirectDispatcher(t)
	v := van("v", 2000)
	v.Onboard = []string{"booked later"}
	d.start(v)
	d.book(rider("booked later", 0, 5000), rider("booked before", 0, 6000))
	v.Onboard = append(v.Onboard, "booked before")
	d.upsertVehicles(v)
	d.wantRoute("v", "delivery booked later, delivery booked before")

	w := van("w", 0)
	w.Onboard = v.Onboard[:1]
	d.upsertVehicles(w)
	d.wantError("vehicles[0].onboard[0]", model.CodeConflict, "already aboard")
}

func TestTheSameSetupAgainDoesNotMoveAVehicle(t *testing.T) {
	d, s := newDirectDispatcher(t)
	d.start(van("v", 0))
	d.report(reportAt("v", 100, 7000))
	larger := van("v", 0)
	larger.Capacity = model.Load{"seats": 8}
	for _, v := range []model.Vehicle{van("v", 0), larger} {
		d.upsertVehicles(v)
		want(d, "the start", *s.state.Snapshot(epoch).Problem.Vehicles[0].Start.X, 7000)
	}
	d.upsertVehicles(van("v", 300))
	want(d, "the start", *s.state.Snapshot(epoch).Problem.Vehicles[0].Start.X, 300)
}

func TestAVehicleLosesTheWorkThatNoLongerSuitsIt(t *testing.T) {
	for name, change := range map[string]func(*model.Vehicle){
		"skills":   func(v *model.Vehicle) { v.Skills = nil },
		"capacity": func(v *model.Vehicle) { v.Capacity = model.Load{"parcels": 1} },
	} {
		t.Run(name, func(t *testing.T) {
			d, _ := newDirectDispatcher(t)
			near, far := van("near", 0), van("far", 9000)
			near.Skills, far.Skills = []string{"ramp"}, []string{"ramp"}
			d.start(near, far)
			a := rider("a", 500, 1000)
			a.Requires = near.Skills
			d.book(a)
			change(&near)
			d.upsertVehicles(near)
			d.wantRoute("near", "")
			d.wantState("a", model.StatePlanned, "far")
		})
	}
}

func TestALoadAtAFormerHubIsPickedUpThere(t *testing.T) {
	d, _ := newDirectDispatcher(t)
	d.setUpTransfer(1)
	d.book(parcel("p", 0, 10000))
	d.report(reportAt("west", 500, 5000, "drop p hub"))
	closed := hub("hub", 5000, 0)
	closed.Transfer = nil
	d.publish(fleet.Setup, model.Setup{Sites: []model.Site{closed}})
	d.wantRoute("east", "pickup p, delivery p")
	want(d, "the place", d.stop("east", "pickup p").Site, "hub")
}

func TestOnAMatrixADriveIsFinishedFirst(t *testing.T) {
	d, _ := newDirectDispatcher(t)
	trip := func(id, from, to string) model.Demand {
		return model.Demand{ID: id, Pickup: model.Task{Place: model.Place{Site: from}}, Delivery: model.Task{Place: model.Place{Site: to}}}
	}
	seconds := model.Matrix{{0, 600, 900}, {600, 0, 300}, {900, 300, 0}}
	d.publish(fleet.Setup, model.Setup{
		Travel:   &model.Travel{Model: model.MatrixModel, DistancesM: seconds, DurationsS: seconds},
		Settings: &model.FleetSettings{Settings: model.Settings{Preset: model.Distance}, Clock: model.EventClock},
		Sites:    []model.Site{{ID: "x"}, {ID: "y"}, {ID: "z"}},
		Vehicles: []model.Vehicle{{ID: "v", Start: model.Place{Site: "x"}, Capacity: model.Load{"seats": 4}}},
	})
	d.advanceClock("v", 0)
	d.book(trip("a", "y", "z"))
	d.advanceClock("v", 100)
	d.book(trip("b", "x", "z"))
	want(d, "b's pickup time", secondsOf(d.wantState("b", model.StatePlanned, "v").PickupETA), 1200)
}

func TestOnTheWallClockATickExpiresADemand(t *testing.T) {
	d, s := newDirectDispatcher(t)
	d.publish(fleet.Setup, model.Setup{Travel: &model.Travel{Model: model.Euclidean}, Vehicles: []model.Vehicle{van("v", 0)}})
	want(d, "whether a tick is wanted", s.state.Wake().IsZero(), true)
	d.book(pickupBy(300, rider("a", 9000, 9500)))
	d.advanceClock("v", 5000) // A device's clock does not move the fleet's.
	want(d, "the time of the tick", secondsOf(s.state.Wake()), 300)

	s.wall = s.state.Wake()
	s.apply(fleet.Tick, nil)
	want(d, "final", d.wantState("a", model.StateUnassigned).Final, true)
	want(d, "whether a tick is wanted", s.state.Wake().IsZero(), true)
}

func TestFinishedWorkIsForgottenAfterADay(t *testing.T) {
	const day = 24 * 3600
	d, s := newDirectDispatcher(t)
	d.start(van("v", 0))
	var sizes []int
	for n := range 60 {
		now, id := float64(n)*day/10, fmt.Sprint("rider-", 10+n)
		spare := van(fmt.Sprint("relief-", 10+n), 9000)
		spare.Shift.To = clock(now)
		d.advanceClock("v", now)
		d.upsertVehicles(spare)
		d.book(rider(id, 0, 0))
		d.report(reportAt("v", now, 0, "delivery "+id))
		sizes = append(sizes, len(checkpoint(t, s.state)))
	}
	if second, sixth := sizes[19], sizes[59]; sixth > second*21/20 {
		t.Errorf("the state grew from %d bytes on the second day to %d on the sixth", second, sixth)
	}

	d.book(rider("rider-60", 0, 0), rider("rider-10", 0, 0))
	d.wantState("rider-60", model.StateDelivered, "v")
	d.wantState("rider-10", model.StatePlanned, "v")
}
