package replay

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// checker verifies published plans from outside. It builds each one's problem
// from what was sent, what the drivers did and the plan before, and takes from
// the plan itself only where its routes start.
type checker struct {
	setup model.Setup
	start time.Time
	open  map[string]*journey
	// unseen are the stops reported after the latest plan's time, in order.
	unseen  []*driver.Event
	version uint64
	// before is the previous plan, whose promises and locks bind the next.
	before client.Routes
}

// journey is an open demand as far as the service has been told.
type journey struct {
	demand model.Demand
	holder string
	done   []model.Step
	// status is the latest, and nil before the first.
	status *model.Status
}

func newChecker(setup model.Setup, start time.Time) *checker {
	return &checker{setup: setup, start: start, open: map[string]*journey{}}
}

func (c *checker) book(d *model.Demand) { c.open[d.ID] = &journey{demand: *d} }

func (c *checker) reported(e *driver.Event) { c.unseen = append(c.unseen, e) }

// told notes a status, and reports whether its demand is open.
func (c *checker) told(status *model.Status) bool {
	j := c.open[status.Demand]
	if j != nil {
		j.status = status
	}
	return j != nil
}

// check is given each version in turn, after its statuses.
func (c *checker) check(update *model.PlanUpdate, routes client.Routes) error {
	last := c.version
	c.catchUp(update.At)
	problem, plan := c.rebuild(routes)
	err := c.checkStatuses(problem, plan)
	maps.DeleteFunc(c.open, func(_ string, j *journey) bool { return j.status != nil && j.status.Final })
	c.version, c.before = update.Version, routes
	switch {
	case update.Version <= last:
		return fmt.Errorf("it came after version %d", last)
	case err != nil:
		return err
	}
	_, err = verify.Plan(problem, plan)
	return err
}

// catchUp applies the stops that a plan of the given time knows of. The fleet's
// clock moves only with reports, so those are exactly the stops up to that time.
func (c *checker) catchUp(to time.Time) {
	for ; len(c.unseen) > 0 && !c.unseen[0].At.After(to); c.unseen = c.unseen[1:] {
		e := c.unseen[0]
		j := c.open[e.Step.Demand]
		if j == nil {
			continue
		}
		j.done, j.holder, j.demand.Stored = append(j.done, e.Step), "", false
		switch e.Step.Type {
		case model.Pickup:
			j.holder, j.demand.PickedUpAt = e.Vehicle, e.At
		case model.Collect:
			j.holder = e.Vehicle
		case model.Drop:
			j.demand.Via, j.demand.Stored = append(j.demand.Via, e.Step.Site), true
		default:
		}
	}
}

func (j *journey) did(step model.Step) bool {
	step.Locked = false
	return slices.Contains(j.done, step)
}

// remaining leaves out the stops that are done, since a route need not be sent
// again for those alone.
func (c *checker) remaining(stops []model.Stop) []model.Stop {
	return slices.DeleteFunc(slices.Clone(stops), func(stop model.Stop) bool {
		j := c.open[stop.Demand]
		return j != nil && j.did(stop.Step())
	})
}

func (c *checker) rebuild(routes client.Routes) (*model.Problem, *model.Plan) {
	problem := &model.Problem{
		Now: c.start, Travel: *c.setup.Travel, Settings: c.setup.Settings.Settings,
		Sites: c.setup.Sites, Vehicles: slices.Clone(c.setup.Vehicles),
	}
	aboard := map[string][]string{}
	for _, id := range slices.Sorted(maps.Keys(c.open)) {
		if j := c.open[id]; j.status != nil && !j.status.Final {
			problem.Demands, aboard[j.holder] = append(problem.Demands, j.demand), append(aboard[j.holder], id)
		}
	}
	plan := &model.Plan{}
	for i := range problem.Vehicles {
		v := &problem.Vehicles[i]
		v.Onboard = aboard[v.ID]
		for _, stop := range c.remaining(c.before[v.ID].Stops) {
			if j := c.open[stop.Demand]; j != nil && !j.status.Final {
				v.Plan = append(v.Plan, stop.Step())
			}
		}
		if stops := c.remaining(routes[v.ID].Stops); slices.ContainsFunc(stops, func(s model.Stop) bool { return s.Demand != "" }) {
			v.Start = stops[0].Place
			plan.Routes = append(plan.Routes, model.Route{Vehicle: v.ID, Stops: stops})
		}
	}
	return problem, plan
}

// checkStatuses holds what apps were told against what drivers did, and lists
// the unassigned in the plan, for the rules to hold them against the routes.
func (c *checker) checkStatuses(problem *model.Problem, plan *model.Plan) error {
	for id, j := range c.open {
		if j.status == nil {
			continue
		}
		if delivered := j.did(model.Step{Type: model.Delivery, Demand: id}); delivered != (j.status.State == model.StateDelivered) {
			return fmt.Errorf("demand %q is %s, against the drivers' reports", id, j.status.State)
		}
	}
	for i := range problem.Demands {
		if status := c.open[problem.Demands[i].ID].status; status.State == model.StateUnassigned || status.Reason != "" && problem.Demands[i].Stored {
			plan.Unassigned = append(plan.Unassigned, model.Unassigned{Demand: status.Demand, Reason: status.Reason})
		}
	}
	return nil
}
