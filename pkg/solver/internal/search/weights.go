package search

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// Weights turn a plan's objectives into one score.
type Weights struct {
	// Delay, DemandDelay and SiteDelay are the metres that a second counts for: of the
	// total delay, and of the largest delay of each kind.
	Delay, DemandDelay, SiteDelay float64
	// Time multiplies the time cost. It is positive, and 1 under every policy.
	Time float64
}

var (
	// Punctual puts delay before cost: a hundredth of a second outweighs a kilometre.
	Punctual = Weights{Delay: 1e5, Time: 1}
	// Cheapest puts cost before delay, which only breaks ties.
	Cheapest = Weights{Delay: 1e-5, Time: 1}
	// Weighted gives delay a price.
	Weighted = Weights{Delay: model.DelayCost, Time: 1}
)

// WeightsOf returns the weights that stand for a policy. Those of Balanced depend on the
// front, so its search begins with Punctual's.
func WeightsOf(policy model.Policy) Weights {
	switch policy {
	case model.Cheapest:
		return Cheapest
	case model.Weighted:
		return Weighted
	default:
		return Punctual
	}
}

// Sum scores what adds up over routes, which is all but the largest delays.
func (w Weights) Sum(t *routing.Totals) float64 {
	return t.Cost + t.Penalty + w.Delay*t.Delay + w.Time*t.TimeCost
}

// Metres is Sum for reports. A second of delay counts for at most its price under the weighted
// policy, so that it does not swamp the rest.
func (w Weights) Metres(t *routing.Totals) float64 {
	return Weights{Delay: min(w.Delay, model.DelayCost), Time: 1}.Sum(t)
}

// Score is lower for a better plan. It does not look at who is left out.
func (w Weights) Score(s *routing.Solution) float64 {
	score := w.Sum(&s.Totals)
	if w.DemandDelay+w.SiteDelay > 0 {
		demand, site := s.MaxDelays()
		score += w.DemandDelay*demand + w.SiteDelay*site
	}
	return score
}

// prices spreads the weight of a largest delay over all delays of its kind, as
// a scan sees one route at a time.
func (w Weights) prices() routing.Prices {
	return routing.Prices{Demand: w.Delay + w.DemandDelay/2, Site: w.Delay + w.SiteDelay/2, Time: w.Time}
}

// UnassignedRanks appends the ranks of some demands to buffer, highest first. Of two such
// lists, the lexicographically smaller belongs to the plan that serves more.
func UnassignedRanks(buffer []int32, in *instance.Instance, unassigned []int32) []int32 {
	for _, demand := range unassigned {
		buffer = append(buffer, in.Demands[demand].Rank)
	}
	slices.Sort(buffer)
	slices.Reverse(buffer)
	return buffer
}

// Better reports whether a serves more than b, or as much with a lower score.
func (w Weights) Better(in *instance.Instance, a, b *routing.Solution) bool {
	if order := slices.Compare(UnassignedRanks(nil, in, a.Unassigned), UnassignedRanks(nil, in, b.Unassigned)); order != 0 {
		return order < 0
	}
	return w.Score(a) < w.Score(b)-minGain
}

// minGain is the least fall in a score that is not rounding.
const minGain = 1e-4
