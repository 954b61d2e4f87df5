package fleet_test

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// transport connects a test to a fleet: directly to its state, or through NATS.
type transport interface {
	send(kind fleet.Kind, body []byte)
	// settle returns once everything sent has been planned and the outputs received.
	settle()
	// interrupt calls begin, then calls meanwhile during the solve that begin causes.
	interrupt(begin, meanwhile func())
}

// dispatcher sends inputs and records outputs. After each input it waits for the plan.
type dispatcher struct {
	*testing.T
	transport
	// noWait stops it from waiting for plans.
	noWait bool

	routes   map[string][]model.RouteUpdate
	statuses map[string][]model.Status
	errs     model.Errors
}

// runScenario runs a scenario twice. The run through NATS tests the services. The
// direct run sends no probe demands, so it shows that the scenario's own inputs
// trigger planning.
func runScenario(t *testing.T, scenario func(*dispatcher)) {
	t.Helper()
	t.Parallel()
	t.Run("direct", func(t *testing.T) {
		d, _ := newDirectDispatcher(t)
		scenario(d)
	})
	t.Run("nats", func(t *testing.T) {
		d, _ := newNATSDispatcher(t)
		scenario(d)
	})
}

func newDispatcher(t *testing.T) *dispatcher {
	t.Helper()
	d := &dispatcher{T: t, routes: map[string][]model.RouteUpdate{}, statuses: map[string][]model.Status{}}
	t.Cleanup(func() {
		if len(d.errs) > 0 {
			t.Errorf("an input was rejected: %v", d.errs)
		}
	})
	return d
}

// solve runs a fixed number of iterations, so that its result does not depend on the
// machine's load.
func solve(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
	return solver.Solve(context.WithoutCancel(ctx), p, solver.Options{Iterations: 200, Threads: 1, Warm: options.Warm})
}

func (d *dispatcher) recordRoute(r model.RouteUpdate) {
	d.routes[r.Vehicle] = append(d.routes[r.Vehicle], r)
}

func (d *dispatcher) recordStatus(s model.Status) {
	d.statuses[s.Demand] = append(d.statuses[s.Demand], s)
}

func (d *dispatcher) publish(kind fleet.Kind, message any) {
	d.Helper()
	body, err := json.Marshal(message)
	testenv.Must(d, err)
	d.send(kind, body)
	if !d.noWait {
		d.settle()
	}
}

// setUp sets up a fleet on the event clock, and starts that clock.
func (d *dispatcher) setUp(settings model.FleetSettings, sites []model.Site, vehicles ...model.Vehicle) {
	d.Helper()
	settings.Clock, d.noWait = model.EventClock, true
	d.publish(fleet.Setup, model.Setup{Travel: &model.Travel{Model: model.Euclidean}, Settings: &settings, Sites: sites, Vehicles: vehicles})
	d.noWait = false
	d.advanceClock(vehicles[0].ID, 0)
}

func (d *dispatcher) start(vehicles ...model.Vehicle) {
	d.setUp(model.FleetSettings{}, nil, vehicles...)
}

// setUpTransfer sets up a fleet in which a load from 0 to 10,000 is best transferred
// from west to east at a hub in the middle.
func (d *dispatcher) setUpTransfer(storage float64) {
	d.setUp(model.FleetSettings{}, []model.Site{hub("hub", 5000, storage)}, withEnd(van("west", 0), 5000), withEnd(van("east", 5000), 10000))
}

func (d *dispatcher) upsertVehicles(vehicles ...model.Vehicle) {
	d.publish(fleet.Setup, model.Setup{Vehicles: vehicles})
}

func (d *dispatcher) book(demands ...model.Demand) {
	d.publish(fleet.Demands, model.Batch{Demands: demands})
}

func (d *dispatcher) cancel(ids ...string) { d.publish(fleet.Cancel, model.Cancel{Demands: ids}) }

func (d *dispatcher) report(reports ...model.Report) {
	d.publish(fleet.Progress, model.Progress{Reports: reports})
}

// advanceClock moves the clock with an otherwise empty report.
func (d *dispatcher) advanceClock(vehicle string, s float64) {
	d.report(model.Report{Vehicle: vehicle, At: clock(s)})
}

func (d *dispatcher) duringSolve(begin, meanwhile func()) {
	d.noWait = true
	d.interrupt(begin, meanwhile)
	d.noWait = false
	d.settle()
}

func (d *dispatcher) route(vehicle string) []model.Stop {
	if sent := d.routes[vehicle]; len(sent) > 0 {
		return sent[len(sent)-1].Stops
	}
	return nil
}

func (d *dispatcher) stop(vehicle, text string) model.Stop {
	d.Helper()
	stops := d.route(vehicle)
	i := slices.IndexFunc(stops, func(stop model.Stop) bool {
		return formatStops([]model.Stop{stop}) == text || string(stop.Type) == text
	})
	if i < 0 {
		d.Fatalf("%s has no %s in [%s]", vehicle, text, formatStops(stops))
	}
	return stops[i]
}

func (d *dispatcher) wantRoute(vehicle, want string) {
	d.Helper()
	if got := formatStops(d.route(vehicle)); got != want {
		d.Fatalf("%s has the route [%s], want [%s]", vehicle, got, want)
	}
}

func (d *dispatcher) wantNever(vehicle, text string) {
	d.Helper()
	for _, sent := range d.routes[vehicle] {
		if strings.Contains(formatStops(sent.Stops), text) {
			d.Fatalf("version %d gave %s [%s]", sent.Version, vehicle, formatStops(sent.Stops))
		}
	}
}

// wantState checks a demand's latest status and the vehicles of its legs, and returns it.
func (d *dispatcher) wantState(demand string, state model.State, vehicles ...string) model.Status {
	d.Helper()
	sent := d.statuses[demand]
	if len(sent) == 0 {
		d.Fatalf("%s has no status, want %s", demand, state)
	}
	status := sent[len(sent)-1]
	if status.State != state || !slices.EqualFunc(status.Legs, vehicles, func(leg model.Leg, id string) bool { return leg.Vehicle == id }) {
		d.Fatalf("%s is %s with the legs %+v, want %s with %v", demand, status.State, status.Legs, state, vehicles)
	}
	return status
}

// wantError checks that there was exactly one error, and clears it.
func (d *dispatcher) wantError(path, code, text string) {
	d.Helper()
	if len(d.errs) != 1 || d.errs[0].Path != path || d.errs[0].Code != code || !strings.Contains(d.errs[0].Message, text) {
		d.Fatalf("the errors are %+v, want one of %s at %q that says %q", []model.FieldError(d.errs), code, path, text)
	}
	d.errs = nil
}

func want[T comparable](d *dispatcher, what string, got, want T) {
	d.Helper()
	if got != want {
		d.Fatalf("%s is %v, want %v", what, got, want)
	}
}
