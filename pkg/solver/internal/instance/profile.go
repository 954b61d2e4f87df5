package instance

// This file gives each vehicle the arcs of its profile, where roads differ by profile.

import (
	"cmp"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// profileOf returns the profile whose arcs a vehicle drives.
func profileOf(p *model.Problem, v *model.Vehicle) model.Profile {
	if p.Travel.Model != model.RoadsModel {
		return model.Car
	}
	return cmp.Or(v.Profile, model.Car)
}

func profilesOf(p *model.Problem) (profiles []model.Profile) {
	for i := range p.Vehicles {
		if profile := profileOf(p, &p.Vehicles[i]); !slices.Contains(profiles, profile) {
			profiles = append(profiles, profile)
		}
	}
	return profiles
}

// only returns the travel of one profile, between the places added so far.
func (t *Travel) only(profile model.Profile) *Travel {
	if len(t.profiles) == 1 {
		return t
	}
	own := *t
	own.profiles = []model.Profile{profile}
	return &own
}

func (t *Travel) roadLeg(from, to int) (metres, seconds float64) {
	metres, seconds = math.Inf(1), math.Inf(1)
	for _, profile := range t.profiles {
		m, s := t.source.RoadLeg(profile, from, to)
		metres, seconds = min(metres, m), min(seconds, s)
	}
	return metres, seconds
}

// assignTravel must follow the adding of the last place.
func (c *compiler) assignTravel() {
	for _, profile := range c.Travel.profiles {
		c.profileTravel = append(c.profileTravel, c.Travel.only(profile))
	}
	for i := range c.Vehicles {
		c.Vehicles[i].Travel = c.profileTravel[slices.Index(c.Travel.profiles, profileOf(c.Problem, &c.Problem.Vehicles[i]))]
	}
}

// PrecomputeMatrix works out every arc that a vehicle could drive, which pays in a search that is
// long for its number of places. It changes no answer, and must not run beside other calls.
func (in *Instance) PrecomputeMatrix() {
	for _, t := range in.profileTravel {
		t.precomputeMatrix()
	}
}

// WhyUnreachable says what is wrong with a place for a vehicle, as in "is on an island". It
// returns "" if its roads cannot tell.
func (v *Vehicle) WhyUnreachable(place int32) string {
	if roads, ok := v.Travel.source.Roads.(interface {
		WhyUnreachable(profile model.Profile, index int) string
	}); ok && v.Travel.source.Model.UsesRoads() {
		return roads.WhyUnreachable(v.Travel.profiles[0], v.Travel.rows[place])
	}
	return ""
}

// CostlyArcs reports whether each arc is a query of a road network, and so worth avoiding.
func (t *Travel) CostlyArcs() bool { return t.out == nil && t.source.Model == model.RoadsModel }

// Straight returns an arc with the cost of the straight line between two places that have
// coordinates. A road is no shorter, but for its distance from the places.
func (t *Travel) Straight(from, to int32) Arc {
	if from == OpenEnd || to == OpenEnd {
		return t.compute(from, to)
	}
	a, b := &t.points[from], &t.points[to]
	dx, dy, dz := a.x-b.x, a.y-b.y, a.z-b.z
	return Arc{Cost: t.scale / 2 * math.Sqrt(dx*dx+dy*dy+dz*dz)}
}
