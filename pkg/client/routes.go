package client

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Routes holds the latest route of each vehicle that has stops, by its id. That includes
// vehicles with no work, which only reposition or return to their ends: see [HasWork].
type Routes map[string]model.RouteUpdate

// HasWork reports whether a route has a stop for a demand.
func HasWork(route *model.RouteUpdate) bool {
	return slices.ContainsFunc(route.Stops, func(stop model.Stop) bool { return stop.Demand != "" })
}

// Reposition returns the stop at which a vehicle is to wait for work, if its route ends with
// one. The stop needs no report, and stays on the route after the vehicle has reached it.
func Reposition(route *model.RouteUpdate) (model.Stop, bool) {
	if n := len(route.Stops); n > 0 && route.Stops[n-1].Type == model.Reposition {
		return route.Stops[n-1], true
	}
	return model.Stop{}, false
}
