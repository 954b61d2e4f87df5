package main

import (
	"net/http"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestTheDemoFollowsADispatcherAndItsConsoleStays(t *testing.T) {
	demo := startJob(t, "", "demo", "--speed", "1500", "--time", "15m")
	defer demo.interrupt()
	addresses := demo.err.await(t, `Console: +(http://\S+)\nTerminal: .* --nats (\S+)\n`)
	fleet := client.New(testenv.Connect(t, addresses[2]), "demo")

	// The dispatcher books a trip, and takes its vehicle out once it has boarded.
	trip := model.Demand{ID: "walk-in", Pickup: model.Task{Place: model.Place{Site: "west-gate"}}, Delivery: model.Task{Place: model.Place{Site: "east-gate"}}}
	statuses := make(chan model.Status, 10_000)
	stop, err := fleet.Follow(t.Context(), client.Handlers{Status: func(status model.Status) { statuses <- status }})
	testenv.Must(t, err)
	defer stop()
	await := func(what string, holds func(*model.Status) bool) (status model.Status) {
		testenv.Eventually(t, what, func() bool {
			for len(statuses) > 0 {
				if status = <-statuses; holds(&status) {
					return true
				}
			}
			return false
		})
		return status
	}
	await("the day to begin", func(*model.Status) bool { return true })
	testenv.Must(t, fleet.Submit(t.Context(), trip))
	aboard := await("the pickup", func(s *model.Status) bool { return s.Demand == trip.ID && s.State == model.StateOnboard })
	testenv.Must(t, fleet.Report(t.Context(), model.Report{Vehicle: aboard.Legs[0].Vehicle, Status: model.OutOfService}))
	await("the delivery", func(s *model.Status) bool { return s.Demand == trip.ID && s.State == model.StateDelivered })

	demo.err.await(t, "The day is over")
	if report := demo.out.String(); !strings.Contains(report, "since a dispatcher had acted") {
		t.Errorf("the report does not say which plans were not checked:\n%s", report)
	}
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, addresses[1]+"/console/fleets", nil)
	testenv.Must(t, err)
	response, err := http.DefaultClient.Do(request)
	testenv.Must(t, err)
	defer response.Body.Close()
	if demo.interrupt(); response.StatusCode != http.StatusOK || demo.wait() != exitOK {
		t.Errorf("the console answered %s, and the demo ended with status %d", response.Status, demo.wait())
	}
}
