package search

import (
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// routeGroup is a vehicle's entry in a disjoint-set forest. The other fields count at a root.
type routeGroup struct {
	parent int32
	// gain is what the donor's routes save.
	gain float64
	// loses and wins say that the donor's routes lack a demand, and that they have one more.
	loses, wins bool
}

type routeGroups []routeGroup

func (g routeGroups) root(vehicle int32) *routeGroup {
	for g[vehicle].parent != vehicle {
		g[vehicle].parent = g[g[vehicle].parent].parent
		vehicle = g[vehicle].parent
	}
	return &g[vehicle]
}

// PartitionCrossover makes the current plan the best child of two, in the manner of Whitley,
// Hains and Howe's partition crossover (2009). The routes in which they differ fall into groups
// that exchange demands only among themselves, so each group can come from either parent. It
// reports false, and leaves no usable plan, if the donor has no better group or the child
// cannot be repaired, as where two groups need the same storage.
func (s *LNS) PartitionCrossover(own, donor *routing.Solution) bool {
	differs := make([]bool, len(own.Routes))
	for v := range differs {
		differs[v] = !own.Routes[v].SameStops(&donor.Routes[v]) || own.Routes[v].Totals != donor.Routes[v].Totals
	}
	groups := s.groupRoutes(own, donor, differs)
	var work [][]instance.Stop
	for v := range int32(len(differs)) {
		if group := groups.root(v); differs[v] && !group.loses && (group.wins || group.gain > minGain) {
			if work == nil {
				work = own.Stops()
			}
			work[v] = donor.Routes[v].Stops()
		}
	}
	return work != nil && s.LoadRepaired(work)
}

// groupRoutes joins the differing routes that carry one demand in either plan, and compares the
// plans on each group.
func (s *LNS) groupRoutes(own, donor *routing.Solution, differs []bool) routeGroups {
	groups := make(routeGroups, len(differs))
	for v := range groups {
		groups[v].parent = int32(v)
	}
	for demand := range int32(len(s.in.Demands)) {
		var joined *routeGroup
		for leg := range uint8(s.in.MaxLegs) {
			for _, vehicle := range [...]int32{own.Carrier(demand, leg), donor.Carrier(demand, leg)} {
				if vehicle == none || !differs[vehicle] {
					continue
				}
				if group := groups.root(vehicle); joined == nil {
					joined = group
				} else {
					group.parent = joined.parent
					joined.loses, joined.wins = joined.loses || group.loses, joined.wins || group.wins
				}
			}
		}
		if had, has := own.Serves(demand), donor.Serves(demand); joined != nil && had != has {
			joined.loses, joined.wins = joined.loses || had, joined.wins || has
		}
	}
	for v := range int32(len(differs)) {
		groups.root(v).gain += s.weights.Sum(&own.Routes[v].Totals) - s.weights.Sum(&donor.Routes[v].Totals)
	}
	return groups
}
