package milp

import (
	"context"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// MaxRerouteStops is the most stops, starts and ends aside, that Reroute takes on.
const MaxRerouteStops = 20

// Reroute shares out and orders the work of a group of vehicles exactly. routes
// is a whole plan, by vehicle. The group grows to take in every vehicle tied to
// it, and its demands may change at the hubs that it already uses.
//
// It returns a verified plan that serves the same demands and is better by
// [Solve]'s order, or nil if it finds none within the limit or the group is too large.
func Reroute(ctx context.Context, in *instance.Instance, routes [][]instance.ScheduledStop, group []int32, limit time.Duration) ([][]instance.ScheduledStop, error) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()

	// Any of the group's goods might come to a hub that it uses.
	crowds := func(s *instance.Stop) bool { return in.Hubs[s.Hub].LimitedStorage }
	task := Task{Vehicles: dependentVehicles(routes, group, crowds), Start: routes}
	var stops []instance.ScheduledStop
	for _, v := range task.Vehicles {
		stops = append(stops, work(routes[v])...)
	}
	if len(stops) > MaxRerouteStops {
		return nil, nil
	}
	inUse := func(hub int32) bool {
		return slices.ContainsFunc(stops, func(s instance.ScheduledStop) bool { return s.Hub == hub })
	}
	for _, stop := range stops {
		if stop.Kind == instance.Delivery {
			task.Legs = append(task.Legs, Legs(in, stop.Demand, task.Vehicles, inUse)...)
		}
	}
	answer, err := Solve(ctx, in, task)
	if err != nil || !answer.Improved {
		return nil, err
	}
	return answer.Routes, nil
}
