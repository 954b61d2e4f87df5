package fleet

import (
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// needs is what a vehicle must have to serve a demand. The forecast keeps demands with
// different needs apart, so that no vehicle is sent toward work that it cannot do.
type needs struct {
	Capacity model.Load `json:"capacity,omitempty"`
	Skills   []string   `json:"skills,omitempty"`
}

// needsOf rounds a load up to the fleet's capacities. Demands that the same vehicles can
// carry then have the same needs.
func (s *State) needsOf(d *model.Demand) needs {
	n := needs{Capacity: model.Load{}, Skills: slices.Sorted(slices.Values(d.Requires))}
	for dimension, amount := range d.Size() {
		sizes := s.capacities[dimension]
		if i, _ := slices.BinarySearch(sizes, amount); amount > 0 && i < len(sizes) {
			n.Capacity[dimension] = sizes[i]
		} else if amount > 0 {
			n.Capacity[dimension] = amount
		}
	}
	return n
}

// indexCapacities lists the vehicles' distinct capacities in each dimension, in rising order.
func (s *State) indexCapacities() {
	s.capacities = map[string][]float64{}
	for _, v := range s.Vehicles {
		for dimension, amount := range v.Capacity {
			if i, known := slices.BinarySearch(s.capacities[dimension], amount); !known {
				s.capacities[dimension] = slices.Insert(s.capacities[dimension], i, amount)
			}
		}
	}
}

// key relies on fmt printing a map in the order of its keys.
func (n needs) key() string { return fmt.Sprintf("%v%q", map[string]float64(n.Capacity), n.Skills) }

func (n needs) metBy(v *vehicle) bool {
	return totalLoad(n.Capacity).fits(v.Capacity) &&
		!slices.ContainsFunc(n.Skills, func(skill string) bool { return !slices.Contains(v.Skills, skill) })
}
