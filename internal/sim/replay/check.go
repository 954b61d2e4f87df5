package replay

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// checker verifies published plans as a client can. It rebuilds each plan's problem from the
// inputs sent, the drivers' reports and the previous plan. Only the routes' start places are
// taken from the plan under test.
type checker struct {
	setup model.Setup
	start time.Time
	open  map[string]*openDemand
	// pendingStops are the stops reported after the latest plan's time, in order.
	pendingStops []*driver.Event
	// breaksTaken holds the breaks reported up to that time.
	breaksTaken map[vehicleBreak]bool
	version     uint64
	// previous is the previous plan, whose promises and locks constrain the next.
	previous client.Routes
	// timeFactor is the least that the fleet has had. A route keeps the pace that it was planned
	// with, and does not say which that was.
	timeFactor float64
}

type vehicleBreak struct{ vehicle, id string }

// openDemand is the state of an unfinished demand, as reported to the service.
type openDemand struct {
	demand  model.Demand
	carrier string
	done    []model.Step
	// status is the latest, and nil before the first.
	status *model.Status
}

func newChecker(setup model.Setup, start time.Time) *checker {
	return &checker{setup: setup, start: start, open: map[string]*openDemand{}, breaksTaken: map[vehicleBreak]bool{}, timeFactor: setup.Travel.Factor()}
}

func (c *checker) book(d *model.Demand) { c.open[d.ID] = &openDemand{demand: *d} }

func (c *checker) recordStop(e *driver.Event) { c.pendingStops = append(c.pendingStops, e) }

// recordStatus stores a status, and reports whether its demand is open.
func (c *checker) recordStatus(status *model.Status) bool {
	j := c.open[status.Demand]
	if j != nil {
		j.status = status
	}
	return j != nil
}

// check verifies one plan version. Call it for each version in order, after recording that
// version's statuses.
func (c *checker) check(update *model.PlanUpdate, routes client.Routes) error {
	last := c.version
	c.applyStopsUntil(update.At)
	if update.TimeFactor != 0 {
		c.timeFactor = min(c.timeFactor, update.TimeFactor)
	}
	problem, plan := c.rebuild(routes)
	err := c.checkStatuses(problem, plan)
	maps.DeleteFunc(c.open, func(_ string, j *openDemand) bool { return j.status != nil && j.status.Final })
	c.version, c.previous = update.Version, routes
	switch {
	case update.Version <= last:
		return fmt.Errorf("it came after version %d", last)
	case err != nil:
		return err
	}
	if table, ok := problem.Travel.Roads.(*roads.Table); ok {
		problem.Travel.Roads = table.Network().Table(problem)
		allowForEstimatedStarts(plan)
	}
	_, err = verify.Published(problem, plan)
	return err
}

// allowForEstimatedStarts has each vehicle leave in time for its first stop. On roads, a start
// that is a few metres out may be minutes from the true one.
func allowForEstimatedStarts(plan *model.Plan) {
	const allowance = 10 * time.Minute
	for _, route := range plan.Routes {
		start := &route.Stops[0]
		start.Departure = start.Departure.Add(-allowance)
		start.Arrival, start.Start = start.Departure, start.Departure
	}
}

// applyStopsUntil applies the reported stops up to a plan's time. The fleet's clock advances
// only with reports, so these are exactly the stops that the plan reflects.
func (c *checker) applyStopsUntil(to time.Time) {
	for ; len(c.pendingStops) > 0 && !c.pendingStops[0].At.After(to); c.pendingStops = c.pendingStops[1:] {
		e := c.pendingStops[0]
		if e.Step.Type == model.BreakStop {
			c.breaksTaken[vehicleBreak{e.Vehicle, e.Step.Break}] = true
		}
		j := c.open[e.Step.Demand]
		if j == nil {
			continue
		}
		j.done, j.carrier, j.demand.Stored = append(j.done, e.Step), "", false
		switch e.Step.Type {
		case model.Pickup:
			j.carrier, j.demand.PickedUpAt = e.Vehicle, e.At
		case model.Collect:
			j.carrier = e.Vehicle
		case model.Drop:
			j.demand.Via, j.demand.Stored = append(j.demand.Via, e.Step.Site), true
		default:
		}
	}
}

func (j *openDemand) hasDone(step model.Step) bool {
	step.Locked = false
	return slices.Contains(j.done, step)
}

// remaining returns the stops that are not done. A route may still list finished stops,
// because the service does not resend it only to remove them. A reposition stop is left out
// too, as it is no part of the plan. A visit to a site keeps its arrival, since goods stop
// taking up storage then.
func (c *checker) remaining(route model.RouteUpdate) (left []model.Stop) {
	stops := slices.Clone(route.Stops)
	for i, stop := range stops {
		j := c.open[stop.Demand]
		switch {
		case stop.Type == model.Reposition || c.breaksTaken[vehicleBreak{route.Vehicle, stop.Break}]:
		case j == nil || !j.hasDone(stop.Step()):
			left = append(left, stop)
		case stop.Site != "" && i+1 < len(stops) && stops[i+1].Site == stop.Site:
			stops[i+1].Arrival = stop.Arrival
		}
	}
	return left
}

func (c *checker) rebuild(routes client.Routes) (*model.Problem, *model.Plan) {
	problem := &model.Problem{
		// A vehicle that is behind is shown as having left sooner than it did, which may be
		// before the replay or its shift began.
		Now: c.start.Add(-time.Hour), Travel: *c.setup.Travel, Settings: c.setup.Settings.Settings,
		Sites: c.setup.Sites, Vehicles: slices.Clone(c.setup.Vehicles),
	}
	problem.Travel.TimeFactor = new(c.timeFactor)
	aboard := map[string][]string{}
	for _, id := range slices.Sorted(maps.Keys(c.open)) {
		if j := c.open[id]; j.status != nil && !j.status.Final && !j.awaitsPlan() {
			problem.Demands, aboard[j.carrier] = append(problem.Demands, j.demand), append(aboard[j.carrier], id)
		}
	}
	plan := &model.Plan{}
	for i := range problem.Vehicles {
		v := &problem.Vehicles[i]
		v.Onboard, v.Shift.From = aboard[v.ID], time.Time{}
		for _, stop := range c.remaining(c.previous[v.ID]) {
			if j := c.open[stop.Demand]; stop.Break != "" || j != nil && !j.status.Final && !j.awaitsPlan() {
				v.Plan = append(v.Plan, stop.Step())
			}
		}
		if stops := c.remaining(routes[v.ID]); slices.ContainsFunc(stops, func(s model.Stop) bool { return s.Demand != "" }) {
			v.Start, v.Breaks = stops[0].Place, c.breaksLeft(v, stops)
			plan.Routes = append(plan.Routes, model.Route{Vehicle: v.ID, Stops: stops})
		}
	}
	return problem, plan
}

// breaksLeft returns the breaks that a vehicle has not reported. One that was overdue when its
// route began is as late as earlier routes have made it, which this one does not show.
func (c *checker) breaksLeft(v *model.Vehicle, stops []model.Stop) (left []model.Break) {
	for _, b := range v.Breaks {
		if len(stops) > 1 && stops[1].Break == b.ID && stops[1].Start.After(b.Window.To) {
			b.Window.To = stops[1].Start
		}
		if !c.breaksTaken[vehicleBreak{v.ID, b.ID}] {
			left = append(left, b)
		}
	}
	return left
}

// checkStatuses compares the statuses with the drivers' reports. It also fills in
// plan.Unassigned, which verify.Published then checks against the routes.
func (c *checker) checkStatuses(problem *model.Problem, plan *model.Plan) error {
	for id, j := range c.open {
		if j.status == nil {
			continue
		}
		if delivered := j.hasDone(model.Step{Type: model.Delivery, Demand: id}); delivered != (j.status.State == model.StateDelivered) {
			return fmt.Errorf("demand %q is %s, which contradicts the drivers' reports", id, j.status.State)
		}
	}
	for i := range problem.Demands {
		if status := c.open[problem.Demands[i].ID].status; status.State == model.StateUnassigned || status.Reason != "" && problem.Demands[i].Stored {
			plan.Unassigned = append(plan.Unassigned, model.Unassigned{Demand: status.Demand, Reason: status.Reason})
		}
	}
	return nil
}

// awaitsPlan reports whether a driver has moved the load against a plan that had not reached
// the vehicle yet. The load then has no stops until the next plan.
func (j *openDemand) awaitsPlan() bool {
	return j.status.DeliveryETA.IsZero() && j.status.Reason == "" && (j.status.State == model.StateOnboard || j.status.State == model.StateStored)
}
