package compat

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

// httpProbes has a request for each route, since a server cannot list its own. Add new routes here.
var httpProbes = []string{
	"GET /", "GET /healthz", "GET /readyz", "GET /metrics",
	"GET /console/web/main.js", "GET /console/fleets",
	"GET /console/demand?fleet=town&id=r1", "GET /console/feed?fleet=town",
	"GET /v1/fleets/town/plan", "GET /v1/fleets/town/demands/r1", "GET /v1/fleets/town/vehicles/cab", "GET /v1/fleets/town/events",
}

func TestSubjectsRoutesAndMetricsRemain(t *testing.T) {
	s := serve(t, t.TempDir())
	subjects := useSubjects(t, s)
	checkNames(t, "subjects.txt", append(subjects, streamSubjects(t, s)...))
	checkNames(t, "http.txt", answeredProbes(t, s))
	checkNames(t, "metrics.txt", metricNames(t, s))
}

// useSubjects sends each kind of input and waits for its effect. It returns the
// subjects that carried a message meanwhile. Add new inputs here.
func useSubjects(t *testing.T, s *service) []string {
	t.Helper()
	traffic, err := s.js.Conn().SubscribeSync("baton.>")
	testenv.Must(t, err)
	d := follow(t, s)
	s.send(t, "setup", `{"travel": {"model": "euclidean"}, "vehicles": [{"id": "cab", "start": {"x": 0, "y": 0}, "capacity": {"seats": 3}}]}`)
	s.send(t, "demands", booking("r1", model.Passenger, 100, 900, 0, "08:00"))
	s.send(t, "demands", booking("r2", model.Passenger, 200, 800, 0, "08:00"))
	d.awaitState(t, model.StatePlanned, "r1", "r2")
	s.send(t, "cancel", `{"demands": ["r2"]}`)
	d.awaitState(t, model.StateCancelled, "r2")
	s.send(t, "progress", `{"reports": [{"vehicle": "cab", "done": [{"type": "pickup", "demand": "r1"}]}]}`)
	d.awaitState(t, model.StateOnboard, "r1")

	// This input is rejected and set aside. The next one's status shows that both are done.
	s.send(t, "demands", "not JSON")
	s.send(t, "demands", booking("last", model.Passenger, 300, 700, 0, "08:00"))

	var subjects []string
	placeholders := strings.NewReplacer("."+fleet, ".<fleet>", ".cab", ".<id>", ".r1", ".<id>", ".r2", ".<id>", ".last", ".<id>")
	for done := false; !done; {
		message, err := traffic.NextMsg(outputTimeout)
		testenv.Must(t, err)
		if side := strings.Split(message.Subject, ".")[1]; slices.Contains([]string{"in", "out", "aside"}, side) {
			subjects = append(subjects, placeholders.Replace(message.Subject))
			done = side == "out" && strings.HasSuffix(message.Subject, ".last")
		}
	}
	return subjects
}

// streamSubjects lists the streams on disk with their subjects, which backups and permissions name.
func streamSubjects(t *testing.T, s *service) []string {
	t.Helper()
	var names []string
	streams := s.js.ListStreams(t.Context())
	for stream := range streams.Info() {
		if stream.Config.Storage != jetstream.FileStorage {
			continue
		}
		for _, subject := range stream.Config.Subjects {
			names = append(names, subject+" in "+stream.Config.Name)
		}
	}
	testenv.Must(t, streams.Err())
	return names
}

func answeredProbes(t *testing.T, s *service) []string {
	t.Helper()
	var answered []string
	for _, probe := range httpProbes {
		method, path, _ := strings.Cut(probe, " ")
		request, err := http.NewRequestWithContext(t.Context(), method, s.HTTP+path, nil)
		testenv.Must(t, err)
		response, err := http.DefaultClient.Do(request)
		testenv.Must(t, err)
		testenv.Must(t, response.Body.Close())
		if response.StatusCode == http.StatusOK {
			answered = append(answered, probe)
		}
	}
	return answered
}

var (
	seriesLine = regexp.MustCompile(`(?m)^(baton_\w+)(\{.*\})? `)
	labelName  = regexp.MustCompile(`(\w+)="`)
)

// metricNames lists Baton's own metrics, and each label with its metric.
func metricNames(t *testing.T, s *service) []string {
	t.Helper()
	_, page, err := s.Get(t.Context(), "/metrics")
	testenv.Must(t, err)
	var names []string
	for _, series := range seriesLine.FindAllStringSubmatch(page, -1) {
		names = append(names, series[1])
		for _, label := range labelName.FindAllStringSubmatch(series[2], -1) {
			names = append(names, series[1]+"{"+label[1]+"}")
		}
	}
	return names
}
