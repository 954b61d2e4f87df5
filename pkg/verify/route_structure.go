package verify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// checkRouteStructure checks that each route is well formed and names only what the
// problem has. It builds the stops and legs that the other rules read.
func checkRouteStructure(c *check) error {
	for _, route := range c.plan.Routes {
		v := c.vehicleByID[route.Vehicle]
		switch {
		case v == nil:
			return fmt.Errorf("there is no vehicle %q", route.Vehicle)
		case v.stops != nil:
			return fmt.Errorf("vehicle %q has two routes", v.ID)
		}
		if err := c.readRoute(v, route.Stops); err != nil {
			return err
		}
	}
	return nil
}

func (c *check) readRoute(v *vehicle, given []model.Stop) error {
	if err := v.checkShape(given); err != nil {
		return fmt.Errorf("vehicle %q: %w", v.ID, err)
	}
	v.stops = make([]stop, len(given))
	for i := range given {
		s := &v.stops[i]
		*s = stop{
			kind: given[i].Type, vehicle: v, demand: c.demandByID[given[i].Demand], breakID: given[i].Break, index: i,
			arrival: seconds(given[i].Arrival), start: seconds(given[i].Start), departure: seconds(given[i].Departure),
		}
		if err := c.readStop(s, &given[i]); err != nil {
			return s.wrap(err)
		}
	}
	v.setVisitBounds()
	return c.readLegs(v)
}

func (v *vehicle) checkShape(stops []model.Stop) error {
	if len(stops) == 0 || stops[0].Type != model.Start {
		return errors.New("its route does not begin with a start")
	}
	work := stops[1:]
	if v.End != nil {
		if stops[len(stops)-1].Type != model.End {
			return errors.New("its route does not finish with its end")
		}
		work = work[:len(work)-1]
	}
	if !slices.ContainsFunc(work, func(s model.Stop) bool { return s.Type != model.BreakStop }) {
		return errors.New("it has a route but no work")
	}
	for i := range work {
		switch kind := work[i].Type; kind {
		case model.Pickup, model.Drop, model.Collect, model.Delivery, model.BreakStop:
		default:
			return fmt.Errorf("stop %d cannot be of type %q", i+1, kind)
		}
	}
	return nil
}

// readLegs pairs each stop that loads a demand with the one that unloads it.
func (c *check) readLegs(v *vehicle) error {
	board := func(d *demand, s *stop) { d.riding, d.legs = v, append(d.legs, leg{from: s}) }
	for _, id := range v.Onboard {
		board(c.demandByID[id], &v.stops[0])
	}
	for i := range v.stops {
		switch s, d := &v.stops[i], v.stops[i].demand; {
		case d == nil:
		case s.loads() && d.riding == v:
			return s.wrap(errors.New("the demand is already aboard"))
		case s.loads():
			board(d, s)
		case d.riding != v:
			return s.wrap(errors.New("the demand is not aboard"))
		default:
			d.riding, d.legs[len(d.legs)-1].to = nil, s
		}
	}
	return nil
}
