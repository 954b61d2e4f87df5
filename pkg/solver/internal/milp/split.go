package milp

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// Split shares out journeys whose legs are all fixed among tasks that have no
// bearing on one another. Each vehicle with work is in one of them.
func Split(in *instance.Instance, legs []Leg) []Task {
	stops := make([][]instance.ScheduledStop, len(in.Vehicles))
	for _, r := range newScope(in, Task{Vehicles: Fleet(in), Legs: legs}).candidates {
		stops[r.vehicle] = append(stops[r.vehicle], instance.ScheduledStop{Stop: r.on}, instance.ScheduledStop{Stop: r.off})
	}
	crowds := func(s *instance.Stop) bool { return in.Hubs[s.Hub].LimitedStorage && in.Demands[s.Demand].Goods }
	var tasks []Task
	for _, v := range Fleet(in) {
		if stops[v] == nil || slices.ContainsFunc(tasks, func(t Task) bool { return slices.Contains(t.Vehicles, v) }) {
			continue
		}
		group := dependentVehicles(stops, []int32{v}, crowds)
		own := slices.DeleteFunc(slices.Clone(legs), func(l Leg) bool { return !slices.Contains(group, l.Vehicle) })
		tasks = append(tasks, Task{Vehicles: group, Legs: own})
	}
	return tasks
}

// dependentVehicles returns a group with every vehicle that shares a transfer with it, or a
// hub at which both make stops that compete for room. stops is by vehicle.
func dependentVehicles(stops [][]instance.ScheduledStop, group []int32, crowds func(*instance.Stop) bool) []int32 {
	group = slices.Compact(slices.Sorted(slices.Values(group)))
	for i := 0; i < len(group); i++ {
		for _, stop := range stops[group[i]] {
			if !stop.Kind.AtHub() {
				continue
			}
			shared := func(other instance.ScheduledStop) bool {
				return other.Hub == stop.Hub && (other.Demand == stop.Demand || crowds(&stop.Stop) && crowds(&other.Stop))
			}
			for v := range int32(len(stops)) {
				if slices.ContainsFunc(stops[v], shared) && !slices.Contains(group, v) {
					group = append(group, v)
				}
			}
		}
	}
	return group
}
