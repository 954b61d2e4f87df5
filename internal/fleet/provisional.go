package fleet

// This file follows the routes that were timed on estimates because OSRM had not given their legs.
// The state keeps the mark, so that whichever optimizer has the fleet times them again.

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

func (v *vehicle) provisional() bool { return v.Provisional && len(v.Route.demandStops()) > 0 }

// Provisional lists the vehicles whose routes wait for OSRM's legs.
func (m *Mirror) Provisional() (ids []string) {
	for _, v := range m.s.Vehicles {
		if v.provisional() {
			ids = append(ids, v.ID)
		}
	}
	return ids
}

// estimated reports whether the last plan, or any route in force, rests on estimated road times.
func (s *State) estimated() bool {
	return s.Choice.Estimated || s.Travel.Model == model.OSRM && slices.ContainsFunc(s.Vehicles, (*vehicle).provisional)
}

// confirms reports whether a route has true times where the vehicle's own has estimates. It is then
// worth recording, even with the same times.
func (o *proposedRoute) confirms(v *vehicle) bool { return v.provisional() && !o.Provisional }

func (g routeGroup) provisional() bool {
	return slices.ContainsFunc(g, func(o proposedRoute) bool { return o.Provisional })
}
