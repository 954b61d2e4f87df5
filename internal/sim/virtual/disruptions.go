package virtual

import (
	"fmt"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Disruptions are the random incidents that affect vehicles and demands. The zero value has
// none.
type Disruptions struct {
	// Noise is the spread of travel times and Slower multiplies them, as in driver.Options.
	Noise, Slower float64
	// Cancellations, NoShows, Edits and dispatchers' Orders are shares of the demands.
	Cancellations, NoShows, Edits, Orders float64
	// Breakdowns, Jams and ShiftChanges are rates per hour, and stop after the last booking. A
	// shift change ends one vehicle's shift early and adds a replacement.
	Breakdowns, Jams, ShiftChanges float64
	// Silences and Closures are such rates too. A silent driver stands still and reports no
	// position. A closure, which needs the haversine model, leaves no way into one place.
	Silences, Closures float64
}

// maxDisruption bounds a jam, a repair, a silence, a closure, and the time from a booking to
// its cancellation or edit.
const maxDisruption = 20 * time.Minute

// scheduleDemandDisruption draws whether a new booking is cancelled, is a no-show or is
// edited.
func (r *simulation) scheduleDemandDisruption(d model.Demand) {
	// Nested draws favour short delays, so that some cancellations and edits reach the service
	// before their booking.
	delay := r.randomDuration(r.randomDuration(r.randomDuration(maxDisruption)))
	if r.chance(r.Mistakes.Misplaced) {
		r.bookMisplaced(d)
	}
	if r.chance(r.Disruptions.Orders) {
		r.scheduleOrder(d.ID, delay)
	}
	switch {
	case r.chance(r.Disruptions.Cancellations):
		r.clock.after(delay, func() { r.cancel(&d) })
	case r.chance(r.Disruptions.NoShows):
		r.noShows = append(r.noShows, d.ID)
	case r.chance(r.Disruptions.Edits):
		d.Delivery.Place = r.Demands[r.random.IntN(len(r.Demands))].Delivery.Place
		r.clock.after(delay, func() {
			if t := r.audit.trips[d.ID]; t != nil && !t.final && !t.delivered {
				r.audit.markDisrupted()
				r.book(d)
			}
		})
	}
}

// cancel cancels a demand. A rider leaves at once. Goods stay at the pickup, where a driver
// with an old route may still load them.
func (r *simulation) cancel(d *model.Demand) {
	if d.Kind != model.Goods {
		r.world.Withdraw(d.ID)
	}
	r.audit.recordCancellation(d.ID)
	r.send(fleet.Cancel, model.Cancel{Demands: []string{d.ID}})
}

// injectDisruptions draws the no-shows, crashes and vehicle incidents of one step.
func (r *simulation) injectDisruptions() {
	r.noShows = slices.DeleteFunc(r.noShows, r.tryNoShow)
	if r.occursThisStep(r.Faults.Crashes) {
		r.service.crash()
	}
	if len(r.unbooked) == 0 {
		return
	}
	if r.occursThisStep(r.Disruptions.Breakdowns) {
		r.breakDown(r.randomVehicle().ID)
	}
	if r.occursThisStep(r.Disruptions.Jams) {
		r.jam(r.randomVehicle().ID, r.randomDuration(maxDisruption))
	}
	if r.occursThisStep(r.Disruptions.ShiftChanges) {
		r.changeShift(r.randomVehicle())
	}
	if r.occursThisStep(r.Disruptions.Silences) {
		vehicle, duration := r.randomVehicle().ID, r.randomDuration(maxDisruption)
		r.jam(vehicle, duration)
		r.silentUntil[vehicle] = r.clock.now.Add(duration)
	}
	if r.occursThisStep(r.Disruptions.Closures) {
		r.closeRoads()
	}
}

// tryNoShow reports a no-show once a driver is due at the demand's pickup. It returns false if
// it must be tried again in a later step.
func (r *simulation) tryNoShow(id string) bool {
	t := r.audit.trips[id]
	if t == nil || t.final {
		return true
	}
	if t.state != model.StatePlanned || t.pickupETA.After(r.clock.now.Add(r.Step)) {
		return false
	}
	if r.world.Withdraw(id) {
		report := r.world.Position(t.vehicle)
		report.NoShow = []string{id}
		r.audit.recordCancellation(id)
		r.report(report)
	}
	return true
}

func (r *simulation) breakDown(vehicle string) {
	if r.broken[vehicle] {
		return
	}
	aboard := r.world.Aboard(vehicle)
	report := r.world.BreakDown(vehicle)
	r.trace("breakdown", report)
	r.audit.recordBreakdown(vehicle, report.Place, aboard)
	r.report(report)
	r.broken[vehicle] = true
	r.clock.after(time.Minute+r.randomDuration(maxDisruption), func() {
		r.broken[vehicle] = false
		r.report(r.world.Repair(vehicle))
	})
}

func (r *simulation) jam(vehicle string, duration time.Duration) {
	r.trace("jam of "+duration.String(), vehicle)
	r.audit.markDisrupted()
	r.world.Hold(vehicle, duration)
}

// changeShift ends a vehicle's shift soon, and adds a copy of it to the fleet.
func (r *simulation) changeShift(leaving *model.Vehicle) {
	if !leaving.Shift.To.IsZero() || leaving.Shift.From.After(r.clock.now.Truncate(time.Second)) {
		return
	}
	joining := *leaving
	joining.ID = fmt.Sprintf("relief-%d", len(r.Setup.Vehicles))
	leaving.Shift.To = r.clock.now.Add(r.randomDuration(maxDisruption)).Truncate(time.Second)
	setup := model.Setup{Vehicles: []model.Vehicle{*leaving, joining}}
	r.audit.markDisrupted()
	r.audit.capacity[joining.ID] = joining.Capacity
	r.world.Setup(nil, setup.Vehicles)
	r.Setup.Vehicles = append(r.Setup.Vehicles, joining)
	// Bypass the network, so that the new vehicle's reports cannot arrive before its setup.
	r.service.append(fleet.Setup, encode(setup))
}
