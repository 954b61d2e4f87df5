package virtual

import (
	"fmt"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Mishaps are what goes wrong on the road. With the zero value, nothing does.
type Mishaps struct {
	// Noise is the spread of travel times, as in driver.Options.
	Noise float64
	// Cancellations, NoShows and Edits are shares of the demands.
	Cancellations, NoShows, Edits float64
	// Breakdowns, Jams and Reliefs are how often each happens in an hour, for as
	// long as bookings come. In a relief, one vehicle's shift is cut short and
	// another vehicle joins.
	Breakdowns, Jams, Reliefs float64
}

// longestMishap bounds a jam, a repair, and how long after booking an app changes its mind.
const longestMishap = 20 * time.Minute

// doom decides what becomes of a demand that has just been booked.
func (r *run) doom(d model.Demand) {
	// Most changes of mind come early, some so early that they overtake the booking.
	soon := r.upTo(r.upTo(r.upTo(longestMishap)))
	switch {
	case r.chance(r.Mishaps.Cancellations):
		r.after(soon, func() { r.cancel(&d) })
	case r.chance(r.Mishaps.NoShows):
		r.absent = append(r.absent, d.ID)
	case r.chance(r.Mishaps.Edits):
		d.Delivery.Place = r.Demands[r.random.IntN(len(r.Demands))].Delivery.Place
		r.after(soon, func() {
			if t := r.audit.trips[d.ID]; t != nil && !t.final && !t.delivered {
				r.audit.upset()
				r.book(d)
			}
		})
	}
}

// cancel has a rider walk off. Goods stay, for a driver who has not heard.
func (r *run) cancel(d *model.Demand) {
	if d.Kind != model.Goods {
		r.world.Withdraw(d.ID)
	}
	r.audit.calledOff(d.ID)
	r.send(fleet.Cancel, model.Cancel{Demands: []string{d.ID}})
}

// meddle brings about the mishaps of one step.
func (r *run) meddle() {
	r.absent = slices.DeleteFunc(r.absent, r.standUp)
	if r.strikes(r.Faults.Crashes) {
		r.service.crash()
	}
	if len(r.unbooked) == 0 {
		return
	}
	if r.strikes(r.Mishaps.Breakdowns) {
		r.breakDown(r.anyVehicle().ID)
	}
	if r.strikes(r.Mishaps.Jams) {
		r.jam(r.anyVehicle().ID, r.upTo(longestMishap))
	}
	if r.strikes(r.Mishaps.Reliefs) {
		r.relieve(r.anyVehicle())
	}
}

// standUp has a driver who is due at a pickup find nobody. It reports whether the
// matter is over.
func (r *run) standUp(id string) bool {
	t := r.audit.trips[id]
	if t == nil || t.final {
		return true
	}
	if t.state != model.StatePlanned || t.pickupETA.After(r.now.Add(r.Step)) {
		return false
	}
	if r.world.Withdraw(id) {
		report := r.world.Position(t.vehicle)
		report.NoShow = []string{id}
		r.audit.calledOff(id)
		r.report(report)
	}
	return true
}

func (r *run) breakDown(vehicle string) {
	if r.broken[vehicle] {
		return
	}
	aboard := r.world.Aboard(vehicle)
	report := r.world.BreakDown(vehicle)
	r.trace("breakdown", report)
	r.audit.brokeDown(vehicle, report.Place, aboard)
	r.report(report)
	r.broken[vehicle] = true
	r.after(time.Minute+r.upTo(longestMishap), func() {
		r.broken[vehicle] = false
		r.report(r.world.Repair(vehicle))
	})
}

func (r *run) jam(vehicle string, lasts time.Duration) {
	r.trace("jam of "+lasts.String(), vehicle)
	r.audit.upset()
	r.world.Hold(vehicle, lasts)
}

// relieve ends a vehicle's shift soon, and sends out one like it.
func (r *run) relieve(leaving *model.Vehicle) {
	if !leaving.Shift.To.IsZero() {
		return
	}
	joining := *leaving
	joining.ID = fmt.Sprintf("relief-%d", len(r.Setup.Vehicles))
	leaving.Shift.To = r.now.Add(r.upTo(longestMishap)).Truncate(time.Second)
	setup := model.Setup{Vehicles: []model.Vehicle{*leaving, joining}}
	r.audit.upset()
	r.audit.capacity[joining.ID] = joining.Capacity
	r.world.Setup(nil, setup.Vehicles)
	r.Setup.Vehicles = append(r.Setup.Vehicles, joining)
	// A driver does not report before the fleet knows the vehicle.
	r.service.append(fleet.Setup, encode(setup))
}
