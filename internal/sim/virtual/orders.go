package virtual

import (
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// scheduleOrder ties a demand to any vehicle, or unties it. Another order often follows.
func (r *simulation) scheduleOrder(demand string, delay time.Duration) {
	r.clock.after(delay, func() {
		order := model.Assignment{Demand: demand}
		if r.chance(0.8) {
			order.Vehicle, order.Next = r.randomVehicle().ID, r.chance(0.5)
		}
		r.audit.markDisrupted()
		r.send(fleet.Assign, model.Assign{Assignments: []model.Assignment{order}})
		if r.chance(0.5) {
			r.scheduleOrder(demand, r.randomDuration(time.Minute))
		}
	})
}

// checkTie checks that the vehicle of a tied demand is the one to deliver it.
func (a *auditor) checkTie(status *model.Status) {
	if status.TiedTo == "" || status.DeliveryETA.IsZero() {
		return
	}
	a.outcome.Tied++
	if vehicle := status.Legs[len(status.Legs)-1].Vehicle; vehicle != status.TiedTo {
		a.failf("%s is tied to %s, and planned on %s", status.Demand, status.TiedTo, vehicle)
	}
}
