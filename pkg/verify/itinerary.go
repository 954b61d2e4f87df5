package verify

import (
	"errors"
	"fmt"

	"github.com/baton-dispatch/baton/pkg/model"
)

// checkItinerary checks that a demand's legs form one chain from where it is to its
// delivery. It sorts the legs into that order.
func checkItinerary(_ *check, d *demand) error {
	last, err := d.firstLeg()
	if err != nil {
		return err
	}
	n := 1
	for ; last.to.kind == model.Drop; n++ {
		if last, err = d.linkTransfer(n, last.to); err != nil {
			return err
		}
	}
	if n < len(d.legs) {
		extra := d.legs[n].from
		return fmt.Errorf("its %s by vehicle %q is no part of its journey", extra.kind, extra.vehicle.ID)
	}
	return nil
}

func (d *demand) firstLeg() (leg, error) {
	if len(d.legs) == 0 {
		return leg{}, errors.New("it is neither served nor unassigned")
	}
	for _, l := range d.legs {
		if l.to == nil {
			return leg{}, fmt.Errorf("vehicle %q ends its route with it aboard", l.from.vehicle.ID)
		}
	}
	kind, missing := model.Pickup, "it is never picked up"
	if d.carrier != nil {
		kind, missing = model.Start, "it never leaves the vehicle that has it aboard"
	} else if d.Stored {
		kind, missing = model.Collect, "it is not collected where it is stored"
	}
	first, found := d.takeLeg(0, kind, d.storedAt())
	if !found {
		return leg{}, errors.New(missing)
	}
	return first, nil
}

// takeLeg searches d.legs[n:] for a leg that begins with the given kind of stop, at
// the given site if one is named, and moves it to index n.
func (d *demand) takeLeg(n int, kind model.StopType, siteID string) (leg, bool) {
	for i, l := range d.legs[n:] {
		if l.from.kind == kind && (siteID == "" || l.from.at.Site == siteID) {
			copy(d.legs[n+1:], d.legs[n:n+i])
			d.legs[n] = l
			return l, true
		}
	}
	return leg{}, false
}
