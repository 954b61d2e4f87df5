package verify

import (
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// linkTransfer finds the leg that follows a drop, makes it leg n of the demand, and
// checks the transfer between them.
func (d *demand) linkTransfer(n int, drop *stop) (leg, error) {
	hub := drop.site.ID
	next, found := d.takeLeg(n, model.Collect, hub)
	switch {
	case !found:
		return leg{}, fmt.Errorf("it is left at %q", hub)
	case slices.ContainsFunc(d.legs[n+1:], func(l leg) bool { return l.from.kind == model.Collect && l.from.site == drop.site }):
		return leg{}, fmt.Errorf("it transfers twice at %q", hub)
	case next.from.vehicle == drop.vehicle:
		return leg{}, fmt.Errorf("it is collected at %q by the vehicle that dropped it", hub)
	case next.from.start < drop.start+drop.service-toleranceS:
		return leg{}, fmt.Errorf("it is collected at %q before its drop has ended", hub)
	case slices.Contains(d.Via, hub) && !d.inCurrentPlan(model.Drop, hub):
		return leg{}, fmt.Errorf("it has already been dropped at %q", hub)
	}
	drop.partner, next.from.partner = next.from, drop
	return next, nil
}

// checkTransferLimit checks max_transfers, counting transfers already made. A demand
// is exempt if all of its drops were in the vehicles' current plans.
func checkTransferLimit(c *check, d *demand) error {
	toHubs := d.legs[:len(d.legs)-1]
	transfers, limit := len(d.Via)+len(toHubs), d.TransferLimit(&c.problem.Settings)
	isNew := func(l leg) bool { return !d.inCurrentPlan(model.Drop, l.to.site.ID) }
	if transfers > limit && slices.ContainsFunc(toHubs, isNew) {
		return fmt.Errorf("it has %d transfers, over the limit of %d", transfers, limit)
	}
	return nil
}
