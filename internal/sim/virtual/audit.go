package virtual

// This file checks what the vehicles did. It tracks each load independently of the service.

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/pkg/model"
)

// trip tracks a booked demand until finalStatusGrace after its final status.
type trip struct {
	demand *model.Demand
	// pickupPlace is where the load waits. destinations holds every delivery place that it has
	// been booked with, since an edit may arrive too late to apply.
	pickupPlace  model.Place
	destinations []model.Place

	pickedUp, deliveredAt          time.Time
	waitS                          float64
	stranded, delivered, cancelled bool

	// The remaining fields come from the demand's statuses.
	state     model.State
	reason    model.Reason
	final     bool
	vehicle   string
	pickupETA time.Time
	carrier   string
}

// auditor checks a simulation's invariants and keeps the first violation.
type auditor struct {
	*simulation
	outcome Outcome
	err     error
	// activeUntil is the latest finished stop or pickup window bound. Deadlock detection
	// counts from it.
	activeUntil time.Time
	// disrupted is set by a breakdown, jam, edit or shift change. After one, the service may
	// unassign planned demands and move locked stops.
	disrupted bool

	trips      map[string]*trip
	unfinished int
	fastestKmh float64
	capacity   map[string]model.Load
	aboard     map[string][]*trip
	// breakdownHubs are the hubs at which a vehicle broke down. Their storage is not checked,
	// because the vehicle may have been attending goods there.
	breakdownHubs map[string]bool

	// misplaced holds the ids of the bookings with wrong coordinates.
	misplaced map[string]bool
	// firstStop is when each vehicle first finished a stop.
	firstStop map[string]time.Time

	version uint64
	routes  map[string][]model.Stop
	// vehicleOf maps a step to the vehicle whose latest route contains it.
	vehicleOf map[model.Step]string

	// rebalancing and logged are from the inputs that the service has applied.
	rebalancing bool
	logged      map[string]loggedVehicle
	// away holds the repositioned vehicles that have yet to get work or return to their ends.
	away map[string]bool
}

func newAuditor(r *simulation) *auditor {
	a := &auditor{
		simulation: r, activeUntil: r.clock.now, trips: map[string]*trip{}, capacity: map[string]model.Load{}, aboard: map[string][]*trip{},
		breakdownHubs: map[string]bool{}, routes: map[string][]model.Stop{}, vehicleOf: map[model.Step]string{},
		logged: map[string]loggedVehicle{}, away: map[string]bool{}, misplaced: map[string]bool{}, firstStop: map[string]time.Time{},
	}
	for _, v := range r.Setup.Vehicles {
		a.capacity[v.ID], a.fastestKmh = v.Capacity, max(a.fastestKmh, v.Speed())
	}
	return a
}

func (a *auditor) fail(err error) {
	if a.err == nil {
		a.err = err
	}
}

func (a *auditor) failf(format string, args ...any) { a.fail(fmt.Errorf(format, args...)) }

func (a *auditor) extendActivity(t time.Time) {
	if t.After(a.activeUntil) {
		a.activeUntil = t
	}
}

func (a *auditor) markDisrupted() { a.disrupted = true }

func (a *auditor) recordBooking(d *model.Demand) {
	t := a.trips[d.ID]
	if t == nil {
		t = &trip{demand: d, pickupPlace: d.Pickup.Place}
		a.trips[d.ID] = t
		a.outcome.Booked++
		a.unfinished++
	}
	t.destinations = append(t.destinations, d.Delivery.Place)
	a.extendActivity(d.Pickup.Window.From)
	a.extendActivity(d.Pickup.Window.To)
}

func (a *auditor) recordCancellation(id string) {
	if t := a.trips[id]; t != nil {
		t.cancelled = true
	}
}

func (a *auditor) recordBreakdown(vehicle string, at model.Place, aboard []string) {
	a.markDisrupted()
	for _, id := range aboard {
		a.trips[id].pickupPlace, a.trips[id].stranded = at, true
	}
	a.aboard[vehicle] = nil
	for i := range a.Setup.Sites {
		if site := &a.Setup.Sites[i]; a.near(at, site.Place()) {
			a.breakdownHubs[site.ID] = true
		}
	}
}

func (a *auditor) near(p, q model.Place) bool { return a.world.DistanceM(p, q) < 1 }

// checkStop checks a finished stop.
func (a *auditor) checkStop(e *driver.Event) {
	if e.Step.Type == model.BreakStop {
		a.checkBreak(e)
		return
	}
	t := a.trips[e.Step.Demand]
	if t == nil || t.delivered {
		a.failf("%s made a %s of %s, which was finished", e.Vehicle, e.Step.Type, e.Step.Demand)
		return
	}
	a.extendActivity(e.At)
	a.firstStop[e.Vehicle] = cmp.Or(a.firstStop[e.Vehicle], e.At)
	switch e.Step.Type {
	case model.Pickup:
		a.checkPickup(t, e)
		a.checkCapacity(t, e.Vehicle)
	case model.Collect:
		a.outcome.Transfers++
		a.checkCapacity(t, e.Vehicle)
	case model.Delivery:
		if !slices.ContainsFunc(t.destinations, func(goal model.Place) bool { return a.near(goal, e.Place) }) {
			a.failf("%s delivered %s to the wrong place", e.Vehicle, t.demand.ID)
		}
		t.delivered, t.deliveredAt = true, e.At
		a.outcome.WaitS += t.waitS
		rideS := e.Start.Sub(t.pickedUp).Seconds()
		a.outcome.RideS += rideS
		a.outcome.DetourS += max(0, rideS-a.world.DistanceM(t.demand.Pickup.Place, e.Place)/(a.fastestKmh/3.6))
		fallthrough
	default:
		a.aboard[e.Vehicle] = slices.DeleteFunc(a.aboard[e.Vehicle], func(other *trip) bool { return other == t })
	}
}

func (a *auditor) checkPickup(t *trip, e *driver.Event) {
	switch window := t.demand.Pickup.Window; {
	case !a.near(t.pickupPlace, e.Place):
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

func (a *auditor) checkCapacity(t *trip, vehicle string) {
	a.checkCompany(t, vehicle)
	a.aboard[vehicle] = append(a.aboard[vehicle], t)
	if dimension, over := exceedsCapacity(a.aboard[vehicle], a.capacity[vehicle]); over {
		a.failf("%s has too many %s with %s aboard", vehicle, dimension, t.demand.ID)
	}
}

// checkStorage checks that the unattended goods at each hub fit its storage.
func (a *auditor) checkStorage() {
	for _, site := range a.Setup.Sites {
		var goods []*trip
		for _, id := range a.world.Stored(site.ID) {
			receiver := a.vehicleOf[model.Step{Type: model.Collect, Demand: id, Site: site.ID}]
			// A driver who is serving a stop at the hub has not yet skipped the finished stops
			// of a new route, so the world may not see it as the receiver.
			if receiver == "" || !a.near(a.world.Position(receiver).Place, site.Place()) {
				goods = append(goods, a.trips[id])
			}
		}
		if len(goods) == 0 || a.breakdownHubs[site.ID] {
			continue
		}
		if dimension, over := exceedsCapacity(goods, site.Transfer.Storage); over {
			a.failf("%s stores too many %s: %v", site.ID, dimension, a.world.Stored(site.ID))
		}
	}
}

func exceedsCapacity(trips []*trip, capacity model.Load) (dimension string, over bool) {
	held := model.Load{}
	for _, t := range trips {
		for dimension, amount := range t.demand.Size() {
			held[dimension] += amount
			if held[dimension] > capacity[dimension] {
				return dimension, true
			}
		}
	}
	return "", false
}

func (a *auditor) firstOpen() string {
	ids := slices.Sorted(maps.Keys(a.trips))
	return ids[slices.IndexFunc(ids, func(id string) bool { return !a.trips[id].final })]
}

// finish runs the end-of-day checks and returns the first violation.
func (a *auditor) finish() error {
	if a.err == nil && a.unfinished > 0 {
		a.failf("%s has no final status", a.firstOpen())
	}
	driven := a.world.FleetOdometer()
	a.outcome.DistanceM, a.outcome.RepositionM = driven.DistanceM, driven.RepositionM
	a.outcome.EmptyM, a.outcome.Occupancy = driven.EmptyM, driven.Occupancy()
	return a.err
}
