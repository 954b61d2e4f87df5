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

// link leads to a fleet: straight to its state, or through NATS to the services.
type link interface {
	send(kind fleet.Kind, body []byte)
	// settle returns once all that was sent has been planned, and the desk has heard.
	settle()
	// interrupt calls meanwhile while the solver works on what begin has sent.
	interrupt(begin, meanwhile func())
}

// desk is a dispatcher's. Whatever it sends is planned before it goes on.
type desk struct {
	*testing.T
	link
	// rushed keeps it from waiting for plans.
	rushed bool

	routes   map[string][]model.RouteUpdate
	statuses map[string][]model.Status
	faults   model.Errors
}

// situation plays a story twice. Through NATS it shows that the services keep the
// rules. Straight, where nothing is sent to learn that a plan is done, it shows
// that the story's own inputs ask for one.
func situation(t *testing.T, story func(*desk)) {
	t.Helper()
	t.Parallel()
	t.Run("straight", func(t *testing.T) {
		d, _ := straightDesk(t)
		story(d)
	})
	t.Run("nats", func(t *testing.T) {
		d, _ := streamDesk(t)
		story(d)
	})
}

func newDesk(t *testing.T) *desk {
	t.Helper()
	d := &desk{T: t, routes: map[string][]model.RouteUpdate{}, statuses: map[string][]model.Status{}}
	t.Cleanup(func() {
		if len(d.faults) > 0 {
			t.Errorf("an input was rejected: %v", d.faults)
		}
	})
	return d
}

// solve gives one answer, its best, which does not depend on the machine's load.
func solve(ctx context.Context, p *model.Problem, options solver.Options) (*model.Result, error) {
	return solver.Solve(context.WithoutCancel(ctx), p, solver.Options{Iterations: 200, Threads: 1, Warm: options.Warm})
}

func (d *desk) hearRoute(r model.RouteUpdate) { d.routes[r.Vehicle] = append(d.routes[r.Vehicle], r) }

func (d *desk) hearStatus(s model.Status) { d.statuses[s.Demand] = append(d.statuses[s.Demand], s) }

func (d *desk) publish(kind fleet.Kind, message any) {
	d.Helper()
	body, err := json.Marshal(message)
	testenv.Must(d, err)
	if d.send(kind, body); !d.rushed {
		d.settle()
	}
}

// open sets up a fleet that follows its events, and starts its clock.
func (d *desk) open(settings model.FleetSettings, sites []model.Site, vehicles ...model.Vehicle) {
	d.Helper()
	settings.Clock, d.rushed = model.EventClock, true
	d.publish(fleet.Setup, model.Setup{Travel: &model.Travel{Model: model.Euclidean}, Settings: &settings, Sites: sites, Vehicles: vehicles})
	d.rushed = false
	d.pass(vehicles[0].ID, 0)
}

func (d *desk) start(vehicles ...model.Vehicle) { d.open(model.FleetSettings{}, nil, vehicles...) }

// relay opens a fleet in which a load from 0 to 10,000 is best passed from west to
// east at a hub in the middle.
func (d *desk) relay(storage float64) {
	d.open(model.FleetSettings{}, []model.Site{hub("hub", 5000, storage)}, bound(van("west", 0), 5000), bound(van("east", 5000), 10000))
}

func (d *desk) join(vehicles ...model.Vehicle) {
	d.publish(fleet.Setup, model.Setup{Vehicles: vehicles})
}

func (d *desk) book(demands ...model.Demand) { d.publish(fleet.Demands, model.Batch{Demands: demands}) }

func (d *desk) cancel(ids ...string) { d.publish(fleet.Cancel, model.Cancel{Demands: ids}) }

func (d *desk) report(reports ...model.Report) {
	d.publish(fleet.Progress, model.Progress{Reports: reports})
}

// pass moves the clock, with a report that says nothing else.
func (d *desk) pass(vehicle string, s float64) {
	d.report(model.Report{Vehicle: vehicle, At: clock(s)})
}

func (d *desk) duringSolve(begin, meanwhile func()) {
	d.rushed = true
	d.interrupt(begin, meanwhile)
	d.rushed = false
	d.settle()
}

func (d *desk) route(vehicle string) []model.Stop {
	if sent := d.routes[vehicle]; len(sent) > 0 {
		return sent[len(sent)-1].Stops
	}
	return nil
}

func (d *desk) stop(vehicle, text string) model.Stop {
	d.Helper()
	stops := d.route(vehicle)
	i := slices.IndexFunc(stops, func(stop model.Stop) bool { return work([]model.Stop{stop}) == text || string(stop.Type) == text })
	if i < 0 {
		d.Fatalf("%s has no %s in [%s]", vehicle, text, work(stops))
	}
	return stops[i]
}

func (d *desk) wantRoute(vehicle, want string) {
	d.Helper()
	if got := work(d.route(vehicle)); got != want {
		d.Fatalf("%s has the route [%s], want [%s]", vehicle, got, want)
	}
}

func (d *desk) wantNever(vehicle, text string) {
	d.Helper()
	for _, sent := range d.routes[vehicle] {
		if strings.Contains(work(sent.Stops), text) {
			d.Fatalf("version %d gave %s [%s]", sent.Version, vehicle, work(sent.Stops))
		}
	}
}

// wantState checks a demand's latest status and the vehicles of its legs, and returns it.
func (d *desk) wantState(demand string, state model.State, vehicles ...string) model.Status {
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

// wantFault takes the one fault that there must have been.
func (d *desk) wantFault(path, code, text string) {
	d.Helper()
	if len(d.faults) != 1 || d.faults[0].Path != path || d.faults[0].Code != code || !strings.Contains(d.faults[0].Message, text) {
		d.Fatalf("the faults are %+v, want one of %s at %q that says %q", []model.FieldError(d.faults), code, path, text)
	}
	d.faults = nil
}

func want[T comparable](d *desk, what string, got, want T) {
	d.Helper()
	if got != want {
		d.Fatalf("%s is %v, want %v", what, got, want)
	}
}
