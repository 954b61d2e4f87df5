package virtual

// This file checks what the vehicles did. It keeps its own account of each load.

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Outcome counts what happened in a day. Times and distances are the drivers' own.
type Outcome struct {
	// Booked demands end as Delivered, Cancelled or Unserved.
	Booked, Delivered, Cancelled, Unserved int
	// Late counts the delivered whose last status said so.
	Late int
	// Announced counts the demands that were ever planned, and Moves how often one
	// was then told of another vehicle for its pickup.
	Announced, Moves int
	// Rescues counts the pickups of loads that a breakdown had left on the road.
	Transfers, Rescues int

	DistanceM float64
	// WaitS and RideS are summed over the delivered.
	WaitS, RideS float64

	// Routes counts those sent, and Refused the groups of routes that had gone stale.
	Rounds, Routes, Refused, Crashes int
}

// trip is a booked demand. It is forgotten a while after its last status.
type trip struct {
	demand *model.Demand
	// at is where it waits to be picked up, and goals where it has been booked to.
	at    model.Place
	goals []model.Place

	pickedUp                      time.Time
	waitS                         float64
	stranded, delivered, recalled bool

	// The rest is from its statuses.
	state     model.State
	final     bool
	vehicle   string
	pickupETA time.Time
}

type audit struct {
	*run
	outcome Outcome
	fault   error
	// busy is the latest time at which something happened or may be waited for.
	busy time.Time
	// shaken says that something has happened which excuses a broken promise.
	shaken bool

	trips      map[string]*trip
	unfinished int
	capacity   map[string]model.Load
	aboard     map[string][]*trip
	// abandoned are the hubs at which a vehicle broke down, perhaps with goods in its care.
	abandoned map[string]bool

	version uint64
	routes  map[string][]model.Stop
	// holder gives the vehicle whose latest route has a step.
	holder map[model.Step]string
}

func newAudit(r *run) *audit {
	a := &audit{
		run: r, busy: r.now, trips: map[string]*trip{}, capacity: map[string]model.Load{}, aboard: map[string][]*trip{},
		abandoned: map[string]bool{}, routes: map[string][]model.Stop{}, holder: map[model.Step]string{},
	}
	for _, v := range r.Setup.Vehicles {
		a.capacity[v.ID] = v.Capacity
	}
	return a
}

func (a *audit) fail(err error) {
	if a.fault == nil {
		a.fault = err
	}
}

func (a *audit) failf(format string, args ...any) { a.fail(fmt.Errorf(format, args...)) }

func (a *audit) await(t time.Time) {
	if t.After(a.busy) {
		a.busy = t
	}
}

func (a *audit) upset() { a.shaken = true }

func (a *audit) booked(d *model.Demand) {
	t := a.trips[d.ID]
	if t == nil {
		t = &trip{demand: d, at: d.Pickup.Place}
		a.trips[d.ID] = t
		a.outcome.Booked++
		a.unfinished++
	}
	t.goals = append(t.goals, d.Delivery.Place)
	a.await(d.Pickup.Window.From)
	a.await(d.Pickup.Window.To)
}

func (a *audit) calledOff(id string) {
	if t := a.trips[id]; t != nil {
		t.recalled = true
	}
}

func (a *audit) brokeDown(vehicle string, at model.Place, aboard []string) {
	a.upset()
	for _, id := range aboard {
		a.trips[id].at, a.trips[id].stranded = at, true
	}
	a.aboard[vehicle] = nil
	for i := range a.Setup.Sites {
		if site := &a.Setup.Sites[i]; a.near(at, site.Place()) {
			a.abandoned[site.ID] = true
		}
	}
}

func (a *audit) near(p, q model.Place) bool { return a.world.DistanceM(p, q) < 1 }

// did checks a finished stop.
func (a *audit) did(e *driver.Event) {
	t := a.trips[e.Step.Demand]
	if t == nil || t.delivered {
		a.failf("%s made a %s of %s, which was finished", e.Vehicle, e.Step.Type, e.Step.Demand)
		return
	}
	a.await(e.At)
	switch e.Step.Type {
	case model.Pickup:
		a.pickedUp(t, e)
		a.load(t, e.Vehicle)
	case model.Collect:
		a.outcome.Transfers++
		a.load(t, e.Vehicle)
	case model.Delivery:
		if !slices.ContainsFunc(t.goals, func(goal model.Place) bool { return a.near(goal, e.Place) }) {
			a.failf("%s delivered %s to the wrong place", e.Vehicle, t.demand.ID)
		}
		t.delivered = true
		a.outcome.WaitS += t.waitS
		a.outcome.RideS += e.Start.Sub(t.pickedUp).Seconds()
		fallthrough
	default:
		a.aboard[e.Vehicle] = slices.DeleteFunc(a.aboard[e.Vehicle], func(other *trip) bool { return other == t })
	}
}

func (a *audit) pickedUp(t *trip, e *driver.Event) {
	switch window := t.demand.Pickup.Window; {
	case !a.near(t.at, e.Place):
		a.failf("%s picked up %s at the wrong place", e.Vehicle, t.demand.ID)
	case t.stranded:
		a.outcome.Rescues++
	case !t.pickedUp.IsZero():
		a.failf("%s picked up %s a second time", e.Vehicle, t.demand.ID)
	case e.Start.Before(window.From):
		a.failf("%s picked up %s before its window", e.Vehicle, t.demand.ID)
	default:
		t.pickedUp, t.waitS = e.At, e.Start.Sub(window.From).Seconds()
	}
	t.stranded = false
}

func (a *audit) load(t *trip, vehicle string) {
	a.aboard[vehicle] = append(a.aboard[vehicle], t)
	if dimension, over := overfills(a.aboard[vehicle], a.capacity[vehicle]); over {
		a.failf("%s has too many %s with %s aboard", vehicle, dimension, t.demand.ID)
	}
}

// checkStorage looks at the goods that no vehicle stays with.
func (a *audit) checkStorage() {
	for _, site := range a.Setup.Sites {
		var goods []*trip
		for _, id := range a.world.Stored(site.ID) {
			receiver := a.holder[model.Step{Type: model.Collect, Demand: id, Site: site.ID}]
			// A driver who is busy at the hub has not yet struck out the done stops of a new route.
			if receiver == "" || !a.near(a.world.Position(receiver).Place, site.Place()) {
				goods = append(goods, a.trips[id])
			}
		}
		if len(goods) == 0 || a.abandoned[site.ID] {
			continue
		}
		if dimension, over := overfills(goods, site.Transfer.Storage); over {
			a.failf("%s stores too many %s: %v", site.ID, dimension, a.world.Stored(site.ID))
		}
	}
}

func overfills(trips []*trip, room model.Load) (dimension string, over bool) {
	held := model.Load{}
	for _, t := range trips {
		for dimension, amount := range t.demand.Size() {
			if held[dimension] += amount; held[dimension] > room[dimension] {
				return dimension, true
			}
		}
	}
	return "", false
}

func (a *audit) anyOpen() string {
	ids := slices.Sorted(maps.Keys(a.trips))
	return ids[slices.IndexFunc(ids, func(id string) bool { return !a.trips[id].final })]
}

// close returns the day's first fault.
func (a *audit) close() error {
	if a.fault == nil && a.unfinished > 0 {
		a.failf("%s has no last status", a.anyOpen())
	}
	a.outcome.DistanceM = a.world.OdometerM()
	return a.fault
}
