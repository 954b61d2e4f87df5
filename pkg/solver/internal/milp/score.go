package milp

import (
	"cmp"
	"maps"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// goal is something to minimise.
type goal int

const (
	// unassigned is the weight of the demands left out.
	unassigned goal = iota
	// delay is the total, in seconds.
	delay
	// cost is in metres, with penalties and the time cost.
	cost
)

// costFirst reports whether the policy minimises cost before delay.
func costFirst(in *instance.Instance) bool {
	return in.Policy == model.Cheapest || in.Policy == model.Weighted
}

// DelayPrice is what a second of delay adds to the cost goal.
func DelayPrice(in *instance.Instance) float64 {
	if in.Policy == model.Weighted {
		return model.DelayCost
	}
	return 0
}

// tolerance is the least gain, in seconds or metres, that counts as one.
const tolerance = 1e-3

// score is a value for each goal.
type score [cost + 1]float64

// unassignedWeights makes each demand heavier than all those of lower rank together.
func unassignedWeights(in *instance.Instance, demands []int32) map[int32]float64 {
	rank := func(d int32) int32 { return in.Demands[d].Rank }
	sorted := slices.SortedFunc(slices.Values(demands), func(a, b int32) int { return cmp.Compare(rank(a), rank(b)) })
	weights := make(map[int32]float64, len(demands))
	var weight, total float64
	for i, d := range sorted {
		if i == 0 || rank(d) > rank(sorted[i-1]) {
			weight = total + 1
		}
		weights[d] = weight
		total += weight
	}
	return weights
}

// mostSteering returns the most that a plan's cost goal can exceed its cost plus time cost.
// The difference only steers the search: the tie-break on each arc, and the reassign and return costs.
func (s *scope) mostSteering() float64 {
	most := map[name]float64{}
	for i := range s.candidates {
		r := &s.candidates[i]
		v := &s.in.Vehicles[r.vehicle]
		most[nameOf(&r.off)] = max(most[nameOf(&r.off)], v.CostPerMetre*(instance.VisitCost+s.in.Travel.Arc(r.off.Loc, instance.OpenEnd).Cost))
		if r.on.Kind.Loads() {
			most[nameOf(&r.on)] = max(most[nameOf(&r.on)], v.CostPerMetre*instance.VisitCost+s.in.Penalty(&r.on, r.vehicle))
		}
	}
	var total float64
	for _, v := range s.Vehicles {
		total += s.in.Vehicles[v].CostPerMetre * (instance.VisitCost + s.in.Problem.Vehicles[v].ReturnCost)
	}
	for _, metres := range slices.Sorted(maps.Values(most)) {
		total += metres
	}
	return total
}

// score measures the task's part of a plan.
func (s *scope) score(routes [][]instance.ScheduledStop) (sum score) {
	if s.in.HasTimeCosts {
		routes = Scheduled(s.in, routes, s.Vehicles)
	}
	served := map[int32]bool{}
	for _, v := range s.Vehicles {
		route := routes[v]
		if work(route) == nil {
			sum[cost] += s.in.Vehicles[v].IdleCost
			continue
		}
		sum[cost] += s.in.Vehicles[v].FixedCost
		for i := range route {
			stop := &route[i]
			served[stop.Demand] = true
			forDemand, forSite := stop.Delays(stop.Start)
			sum[delay] += forDemand + forSite
			sum[cost] += s.in.TimeCost(&stop.Stop, stop.Start)
			if i > 0 {
				sum[cost] += s.in.Vehicles[v].Cost(s.in.Vehicles[v].Travel.Arc(route[i-1].Loc, stop.Loc)) + s.in.Penalty(&stop.Stop, v)
			}
		}
	}
	sum[cost] += DelayPrice(s.in) * sum[delay]
	for _, d := range s.demands {
		if !served[d] {
			sum[unassigned] += s.weights[d]
		}
	}
	return sum
}
