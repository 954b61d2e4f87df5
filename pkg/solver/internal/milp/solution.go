package milp

import (
	"context"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// decode returns a solution's plan, with each stop as early as the least time cost allows.
func (f *formulation) decode(ctx context.Context, solution *highs.Solution) ([][]instance.ScheduledStop, error) {
	f.spareWaits(solution)
	f.numberLegs(solution)
	times, err := f.timetable(ctx, solution)
	if err != nil {
		return nil, err
	}
	at := func(m instant) float64 { return times[m.event] + m.plus }

	routes := make([][]instance.ScheduledStop, len(f.in.Vehicles))
	copy(routes, f.Start)
	for _, t := range f.tours {
		path := t.path(solution)
		routes[t.index] = nil
		if path == nil {
			continue
		}
		route := []instance.ScheduledStop{{Stop: t.Start, Arrival: t.Start.Earliest, Start: t.Start.Earliest, Departure: at(t.first.start)}}
		for i, a := range path {
			stop := instance.ScheduledStop{Stop: a.to.Stop, Arrival: route[i].Departure + a.seconds, Start: at(a.to.start), Departure: at(a.to.leave)}
			if a.to == t.last {
				stop.Start, stop.Departure = stop.Arrival, stop.Arrival
			} else if i+1 < len(path) && sameVisit(a.to, path[i+1].to) {
				stop.Departure = stop.Finish(stop.Start)
			}
			route = append(route, stop)
		}
		routes[t.index] = route
	}
	return routes, nil
}

// path returns the arcs that a vehicle drives, in order.
func (t *tour) path(solution *highs.Solution) []arc {
	var path []arc
	for at := t.first; len(path) <= len(t.stops); at = path[len(path)-1].to {
		i := slices.IndexFunc(t.arcs, func(a arc) bool { return a.from == at && solution.Values[a.driven] > 0.5 })
		if i < 0 {
			break
		}
		path = append(path, t.arcs[i])
	}
	return path
}

// numberLegs gives each node the number of its leg in the journey.
func (f *formulation) numberLegs(solution *highs.Solution) {
	for range f.in.MaxLegs {
		for _, t := range f.tours {
			for _, l := range t.legs {
				if solution.Value(l.taken) < 0.5 {
					continue
				}
				if drop := f.byName[name{instance.Drop, l.on.Demand, l.on.Hub}]; drop != nil {
					l.on.Leg = drop.Leg + 1
				}
				l.off.Leg = l.on.Leg
			}
		}
	}
}
