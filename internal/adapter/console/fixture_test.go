package console

import (
	"context"
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// markup ends every id and message of the fixture, which must stay text.
const markup = `</script><b id="parsed">&amp;`

const (
	town   = "town" + markup
	hub    = "hub" + markup
	west   = "west" + markup
	east   = "east" + markup
	parcel = "parcel" + markup
	piano  = "piano" + markup
	why    = "needs 6 seats" + markup
)

var eight = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)

func at(lat, lon float64) model.Place { return model.Place{Lat: &lat, Lon: &lon} }

// transferReport returns a solve in which two vans hand a parcel over, a third vehicle
// is idle, and a piano is left out. The front's other plan has no transfer.
func transferReport() *Report {
	site := model.Site{ID: hub, Lat: new(47.64), Lon: new(6.86), Transfer: &model.Transfer{}}
	from, to := at(47.63, 6.83), at(47.65, 6.89)
	westStart, eastStart := at(47.62, 6.82), at(47.66, 6.90)
	stop := func(kind model.StopType, demand string, place model.Place, minute int) model.Stop {
		then := eight.Add(time.Duration(minute) * time.Minute)
		return model.Stop{Type: kind, Demand: demand, Place: place, Arrival: then, Start: then, Departure: then, DistanceM: float64(min(minute, 1) * 1000)}
	}
	start, pickup, delivery := stop(model.Start, "", westStart, 0), stop(model.Pickup, parcel, from, 5), stop(model.Delivery, parcel, to, 30)
	unassigned := []model.Unassigned{{Demand: piano, Reason: model.NoCapacity, Message: why}}
	return &Report{
		Title: town,
		Problem: &model.Problem{
			Now:      eight,
			Sites:    []model.Site{site},
			Vehicles: []model.Vehicle{{ID: west, Start: westStart}, {ID: east, Start: eastStart}, {ID: "spare", Start: at(47.66, 6.82), Capacity: model.Load{"seats": 3}, Skills: []string{"ramp"}}},
			Demands: []model.Demand{
				{ID: parcel, Pickup: model.Task{Place: from}, Delivery: model.Task{Place: to, Window: model.Window{To: eight.Add(time.Hour)}}},
				{ID: piano, Pickup: model.Task{Place: model.Place{Site: hub}}, Delivery: model.Task{Place: to}},
			},
		},
		Result: &model.Result{Chosen: 1, Front: []model.Plan{{
			Objectives: model.Objectives{DistanceM: 2000, Cost: 2000, TotalDelayS: 90, Vehicles: 1},
			Routes:     []model.Route{{Vehicle: west, Stops: []model.Stop{start, pickup, delivery}}},
			Unassigned: unassigned,
		}, {
			Objectives: model.Objectives{DistanceM: 4000, Cost: 4000, Vehicles: 2, Transfers: 1},
			Routes: []model.Route{
				{Vehicle: west, Stops: []model.Stop{start, pickup, stop(model.Drop, parcel, site.Place(), 12)}},
				{Vehicle: east, Stops: []model.Stop{stop(model.Start, "", eastStart, 0), stop(model.Collect, parcel, site.Place(), 20), delivery}},
			},
			Unassigned: unassigned,
		}}},
		PhasesMS: map[string]float64{"repair": 20, "search": 780, "highs": 100},
	}
}

// pricedReport is transferReport with riders' time priced. In its chosen plan, east
// repositions after its work and the third vehicle at once.
func pricedReport() *Report {
	report := transferReport()
	front := report.Result.Front
	front[0].Objectives.TimeCost, front[1].Objectives.TimeCost = 9000, 6000
	reposition := func(place model.Place) model.Stop {
		then := eight.Add(40 * time.Minute)
		return model.Stop{Type: model.Reposition, Place: place, Arrival: then, Start: then, Departure: then, DistanceM: 700}
	}
	start := model.Stop{Type: model.Start, Place: at(47.66, 6.82), Arrival: eight, Start: eight, Departure: eight}
	front[1].Routes[1].Stops = append(front[1].Routes[1].Stops, reposition(at(47.63, 6.89)))
	front[1].Routes = append(front[1].Routes, model.Route{Vehicle: "spare", Stops: []model.Stop{start, reposition(at(47.66, 6.85))}})
	return report
}

// testConsole is a live console on a real NATS server, whose outputs the test writes. Its API
// refuses every request, as one beyond loopback does.
type testConsole struct {
	*httptest.Server
	t  *testing.T
	js jetstream.JetStream
	// shutDown ends the context that the console was given.
	shutDown func()
	// The test sets these, and the console reads them.
	noOptimizer   atomic.Bool
	unansweredFor atomic.Int64
}

func newTestConsole(t *testing.T, options Options) *testConsole {
	t.Helper()
	js, err := jetstream.New(testenv.Connect(t, testenv.NATS(t)))
	testenv.Must(t, err)
	_, err = js.CreateStream(t.Context(), jetstream.StreamConfig{Name: subject.OutStream, Subjects: []string{subject.AllOut}})
	testenv.Must(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	s := &testConsole{t: t, js: js, shutDown: cancel}
	handler, err := New(ctx, Config{
		Options: options, JetStream: js, Log: slog.New(slog.DiscardHandler),
		Snapshot: func(context.Context, string) (Snapshot, error) {
			return Snapshot{transferReport().Problem, time.Duration(s.unansweredFor.Load())}, nil
		},
		MissingServices: func() []string { return map[bool][]string{true: {"optimizer"}}[s.noOptimizer.Load()] },
	})
	testenv.Must(t, err)
	mux := http.NewServeMux()
	mux.Handle("/", handler)
	mux.HandleFunc("/v1/", func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "it needs a token", http.StatusUnauthorized)
	})
	s.Server = httptest.NewServer(mux)
	t.Cleanup(s.Close)
	return s
}

func (s *testConsole) publish(to string, message any) {
	s.t.Helper()
	body, err := json.Marshal(message)
	testenv.Must(s.t, err)
	_, err = s.js.Publish(s.t.Context(), to, body)
	testenv.Must(s.t, err)
}

// publishTransferPlan sends the fixture's chosen plan as version 1.
func (s *testConsole) publishTransferPlan() {
	s.t.Helper()
	report := transferReport()
	front := report.Result.Front
	plan := front[report.Result.Chosen]
	var legs []model.Leg
	for _, route := range plan.Routes {
		s.publish(subject.Vehicle(town, route.Vehicle), model.RouteUpdate{Version: 1, Vehicle: route.Vehicle, Stops: route.Stops})
		from, to := route.Stops[1], route.Stops[2]
		legs = append(legs, model.Leg{Vehicle: route.Vehicle, From: from.Place, To: to.Place, Departure: from.Departure, Arrival: to.Start})
	}
	s.publish(subject.Demand(town, parcel), model.Status{Demand: parcel, State: model.StatePlanned, Legs: legs, DeliveryETA: legs[1].Arrival})
	s.publish(subject.Demand(town, piano), model.Status{Demand: piano, State: model.StateUnassigned, Reason: model.NoCapacity, Message: why})
	s.publish(subject.Plan(town), model.PlanUpdate{
		Version: 1, At: eight, Objectives: plan.Objectives, PhasesMS: report.PhasesMS,
		Front: []model.Objectives{front[0].Objectives, front[1].Objectives}, Chosen: report.Result.Chosen,
	})
}
