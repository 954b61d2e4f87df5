package virtual

// This file closes roads. The solver learns of it as it would from a road server, and the
// fleet's state is told nothing.

import (
	"maps"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// closeRoads cuts off, for a while, the delivery of an open demand or the end of a vehicle.
func (r *simulation) closeRoads() {
	place := r.randomVehicle().End
	if open := slices.Sorted(maps.Keys(r.audit.trips)); len(open) > 0 && r.chance(0.8) {
		place = &r.audit.trips[open[r.random.IntN(len(open))]].destinations[0]
	}
	if place == nil {
		return
	}
	r.trace("closure", place)
	r.audit.markDisrupted()
	at := [2]float64{*place.Lat, *place.Lon}
	r.closed[at]++
	r.clock.after(r.randomDuration(maxDisruption), func() {
		r.closed[at]--
		r.reopenedAt = r.clock.now
		if r.closed[at] == 0 {
			delete(r.closed, at)
		}
	})
}

// closedRoads are the legs of the haversine model at 1 km/h, with no way into some places.
type closedRoads struct {
	*simulation
	index  map[[2]float64]int
	points [][2]float64
}

func (c *closedRoads) Index(lat, lon float64) int {
	at := [2]float64{lat, lon}
	if _, known := c.index[at]; !known {
		c.index[at], c.points = len(c.points), append(c.points, at)
	}
	return c.index[at]
}

func (c *closedRoads) Leg(from, to int) (metres, seconds float64) {
	a, b := &c.points[from], &c.points[to]
	if from != to && c.closed[*b] > 0 {
		return math.Inf(1), math.Inf(1)
	}
	metres = c.world.DistanceM(model.Place{Lat: &a[0], Lon: &a[1]}, model.Place{Lat: &b[0], Lon: &b[1]})
	return metres, 3.6 * metres
}

// withClosures returns a problem on the roads that are open. Only one thread may solve it.
func (r *simulation) withClosures(problem *model.Problem) *model.Problem {
	if len(r.closed) == 0 {
		return problem
	}
	p := *problem
	p.Travel = model.Travel{Model: model.OSRM, TimeFactor: p.Travel.TimeFactor, Roads: &closedRoads{simulation: r, index: map[[2]float64]int{}}}
	p.Vehicles = slices.Clone(p.Vehicles)
	for i := range p.Vehicles {
		p.Vehicles[i].SpeedFactor = new(p.Vehicles[i].Speed())
	}
	return &p
}

// verify checks a proposal as the publisher does. The closures under which it was planned are not
// in it, so just after one it is excused the lateness that they may have forced.
func (r *simulation) verify(p *fleet.Proposal) (err error) {
	if len(r.closed) > 0 || r.clock.now.Sub(r.reopenedAt) < staleness {
		_, err = verify.Published(p.Problem, p.Plan)
	} else {
		_, err = verify.Plan(p.Problem, p.Plan)
	}
	return err
}
