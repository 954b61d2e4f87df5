package compat

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

// outputTimeout is the longest wait for the next output.
const outputTimeout = time.Minute

// dispatcher reads a fleet's outputs in the order stored, and reports for its drivers.
// It fails the test if a version goes back or an input is rejected.
type dispatcher struct {
	service  *service
	outputs  jetstream.MessagesContext
	version  uint64
	versions map[string]uint64 // by subject
	routes   map[string][]model.Stop
	states   map[string]model.State
}

func follow(t *testing.T, s *service) *dispatcher {
	t.Helper()
	consumer, err := s.js.OrderedConsumer(t.Context(), "BATON_OUT", jetstream.OrderedConsumerConfig{})
	testenv.Must(t, err)
	outputs, err := consumer.Messages()
	testenv.Must(t, err)
	t.Cleanup(outputs.Stop)
	return &dispatcher{
		service: s, outputs: outputs,
		versions: map[string]uint64{}, routes: map[string][]model.Stop{}, states: map[string]model.State{},
	}
}

// await reads outputs until the condition holds. The text completes "waiting for".
func (d *dispatcher) await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for !holds() {
		message, err := d.outputs.Next(jetstream.NextMaxWait(outputTimeout))
		if err != nil {
			t.Fatalf("waiting for %s: %v; the demands are %v", what, err, d.states)
		}
		d.read(t, message.Subject(), message.Data())
	}
}

func (d *dispatcher) awaitState(t *testing.T, state model.State, demands ...string) {
	t.Helper()
	for _, id := range demands {
		d.await(t, id+" to be "+string(state), func() bool { return d.states[id] == state })
	}
}

func (d *dispatcher) read(t *testing.T, subject string, body []byte) {
	t.Helper()
	if strings.HasSuffix(subject, ".rejected") {
		t.Fatalf("an input was rejected: %s", body)
	}
	var output struct {
		Version uint64       `json:"version"`
		Vehicle string       `json:"vehicle"`
		Stops   []model.Stop `json:"stops"`
		Demand  string       `json:"demand"`
		State   model.State  `json:"state"`
	}
	testenv.Must(t, json.Unmarshal(body, &output))
	if output.Version < d.version || output.Version <= d.versions[subject] {
		t.Errorf("%s has version %d, after %d on that subject and %d in the fleet", subject, output.Version, d.versions[subject], d.version)
	}
	d.version, d.versions[subject] = output.Version, output.Version
	if output.Vehicle != "" {
		d.routes[output.Vehicle] = output.Stops
	}
	if output.Demand != "" {
		d.states[output.Demand] = output.State
	}
}

// stateAfter gives a demand's state once a stop of each type is done.
var stateAfter = map[model.StopType]model.State{
	model.Pickup: model.StateOnboard, model.Drop: model.StateStored,
	model.Collect: model.StateOnboard, model.Delivery: model.StateDelivered,
}

// nextStop returns the first stop of a vehicle's route that serves a demand, or nil.
func (d *dispatcher) nextStop(vehicle string) *model.Stop {
	for i, stop := range d.routes[vehicle] {
		if stop.Demand != "" {
			return &d.routes[vehicle][i]
		}
	}
	return nil
}

// finishNextStop reports a vehicle's next stop as done on time, and waits until
// its route and the demand's status show that.
func (d *dispatcher) finishNextStop(t *testing.T, vehicle string) {
	t.Helper()
	d.await(t, "work for "+vehicle, func() bool { return d.nextStop(vehicle) != nil })
	stop := d.nextStop(vehicle)
	done := model.Done{Type: stop.Type, Demand: stop.Demand, Site: stop.Step().Site}
	d.service.send(t, "progress", model.Progress{Reports: []model.Report{{Vehicle: vehicle, At: stop.Departure, Done: []model.Done{done}}}})
	d.awaitState(t, stateAfter[done.Type], done.Demand)
	d.await(t, "the stop to leave the route of "+vehicle, func() bool {
		next := d.nextStop(vehicle)
		return next == nil || next.Type != done.Type || next.Demand != done.Demand
	})
}

// earliestVehicle returns the vehicle whose next stop ends first, or "" if none has work.
func (d *dispatcher) earliestVehicle() string {
	var earliest string
	for vehicle := range d.routes {
		if stop := d.nextStop(vehicle); stop != nil && (earliest == "" || stop.Departure.Before(d.nextStop(earliest).Departure)) {
			earliest = vehicle
		}
	}
	return earliest
}
