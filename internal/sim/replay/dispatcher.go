package replay

import (
	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// dispatcher makes the drivers follow what a person does from the console during a replay. It
// learns of that from the outputs.
type dispatcher struct {
	world *driver.World
	// acted is set by the first booking, cancellation or breakdown. The checker has not seen that
	// input, so it can judge no later plan.
	acted bool
	// bookings are the demands that the person booked and that are planned. The replay waits for them.
	bookings     map[string]bool
	outOfService map[string]bool
}

func newDispatcher(world *driver.World) *dispatcher {
	return &dispatcher{world: world, bookings: map[string]bool{}, outOfService: map[string]bool{}}
}

// recordBooking follows a demand that the replay did not send.
func (d *dispatcher) recordBooking(status *model.Status) {
	d.acted = true
	if legs := status.Legs; len(legs) > 0 && !status.Final {
		d.world.Book(model.Demand{ID: status.Demand, Pickup: model.Task{Place: legs[0].From}, Delivery: model.Task{Place: legs[len(legs)-1].To}})
	}
	if status.Final || status.DeliveryETA.IsZero() {
		delete(d.bookings, status.Demand)
	} else {
		d.bookings[status.Demand] = true
	}
}

// recordRoute stops a vehicle that was taken out of service, or starts one that was put back.
func (d *dispatcher) recordRoute(route *model.RouteUpdate) {
	isOut := route.Condition == model.ConditionOutOfService
	if isOut == d.outOfService[route.Vehicle] {
		return
	}
	d.acted, d.outOfService[route.Vehicle] = true, isOut
	if isOut {
		d.world.BreakDown(route.Vehicle)
	} else {
		d.world.Repair(route.Vehicle)
	}
}

// caused reports whether a rejection is the person's doing. A breakdown can make a driver's
// report untrue while it is on its way.
func (d *dispatcher) caused(input subject.Kind) bool {
	if input == subject.KindProgress {
		return d.acted
	}
	return input != subject.KindSetup && input != subject.KindDemands
}
