package main

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestWatchFiltersAndEscapesOutput(t *testing.T) {
	s, err := server.Start(t.Context(), server.Config{Budget: 50 * time.Millisecond})
	testenv.Must(t, err)
	defer s.Close()
	text := startJob(t, "", "watch", "city", "--nats", s.NATSURL())
	defer text.interrupt()
	lines := startJob(t, "", "watch", "city", "--nats", s.NATSURL(), "--json", "--show", "statuses")
	defer lines.interrupt()

	const id = "zoë\u202e" // which would turn the rest of the line around
	here := model.Task{Place: model.Place{Lat: new(47.0), Lon: new(7.0)}}
	fleet := client.New(testenv.Connect(t, s.NATSURL()), "city")
	testenv.Must(t, fleet.Setup(t.Context(), model.Setup{Vehicles: []model.Vehicle{{ID: "van", Start: here.Place, Capacity: model.Load{"seats": 1}}}}))
	testenv.Must(t, fleet.Submit(t.Context(), model.Demand{ID: id, Pickup: here, Delivery: here}, model.Demand{Pickup: here, Delivery: here}))

	text.out.await(t, `status +v\d+ zoë\\u202e: planned, van, pickup`)
	text.out.await(t, `rejection baton.in.city.demands #\d+: demands\[1\].id`)
	lines.out.await(t, `"planned".*\n`)
	for line := range strings.Lines(lines.out.String()) {
		var got map[string]model.Status
		if err := json.Unmarshal([]byte(line), &got); err != nil || got["status"].Demand != id {
			t.Errorf("got %s", line)
		}
	}
}

func TestStatusLineShowsTransfersAndReasons(t *testing.T) {
	for want, status := range map[string]model.Status{
		"v7 p: stored, a then b from hub, late": {
			Version: 7, Demand: "p", State: model.StateStored, Late: true,
			Legs: []model.Leg{{Vehicle: "a"}, {Vehicle: "b", From: model.Place{Site: "hub"}}},
		},
		"v8 q: unassigned, capacity, needs 6 seats": {Version: 8, Demand: "q", State: model.StateUnassigned, Reason: model.NoCapacity, Message: "needs 6 seats"},
	} {
		if got := describeStatus(&status); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestRepositioningIsShownApartFromWork(t *testing.T) {
	arrival := time.Date(2026, 3, 2, 8, 5, 0, 0, time.Local)
	for want, place := range map[string]model.Place{
		"station":             {Site: "station", X: new(1.0), Y: new(2.0)},
		"(47.50000, 7.00000)": {Lat: new(47.5), Lon: new(7.0)},
		"(100, -20)":          {X: new(100.0), Y: new(-20.0)},
	} {
		route := model.RouteUpdate{Version: 3, Vehicle: "van", Stops: []model.Stop{
			{Type: model.Start}, {Type: model.Reposition, Place: place, DistanceM: 2500, Arrival: arrival},
		}}
		if got := describeRoute(&route); got != "v3 van: no work, repositioning 2.5 km to "+want+" by 08:05:00" {
			t.Errorf("got %q", got)
		}
	}
	plan := model.PlanUpdate{Objectives: model.Objectives{TimeCost: 1200}, RepositionedM: 2500}
	if got := describePlan(&plan); !strings.HasSuffix(got, "time cost 1.2 km, repositioned 2.5 km so far") {
		t.Errorf("got %q", got)
	}
}

func TestRouteLineShowsBreaks(t *testing.T) {
	noon := time.Date(2026, 3, 2, 12, 0, 0, 0, time.Local)
	route := model.RouteUpdate{Version: 3, Vehicle: "van", Stops: []model.Stop{
		{Type: model.Start}, {Type: model.BreakStop, Break: "lunch", Start: noon}, {Type: model.Pickup, Demand: "a", Start: noon.Add(time.Hour)},
	}}
	if got := describeRoute(&route); got != "v3 van: 12:00:00 break lunch, 13:00:00 pickup a" {
		t.Errorf("got %q", got)
	}
}

func TestStatusLineShowsDataAsText(t *testing.T) {
	var out strings.Builder
	show := printer(&watchCommand{Show: []string{"statuses"}}, &out, "statuses", "status", describeStatus)
	show(model.Status{Version: 1, Demand: "a", State: model.StateCancelled, Data: `["\u001b[2J","` + "\u009b2J\u202e" + `"]`})
	if want := `status    v1 a: cancelled, data ["\u001b[2J","\u009b2J\u202e"]` + "\n"; out.String() != want {
		t.Errorf("got %q", out.String())
	}
}
