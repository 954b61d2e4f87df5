package model

import (
	"cmp"
	"slices"
)

// Policy says which plan of a front is chosen.
type Policy string

// The policies. For each, cost includes the time cost.
const (
	// Punctual takes the least total delay, then the least cost.
	Punctual Policy = "punctual"
	// Cheapest takes the least cost, then the least total delay.
	Cheapest Policy = "cheapest"
	// Balanced takes the plan nearest to the ideal of least cost and least total
	// delay, with each scaled to its range over the front.
	Balanced Policy = "balanced"
	// Weighted takes the least cost, with each second of total delay counted as
	// DelayCost metres.
	Weighted Policy = "weighted"
)

// DelayCost is the metres that a second of delay counts for under the Weighted policy.
const DelayCost = 10.0

// Choose returns the index of the plan that the policy picks from a front that
// is not empty. The zero Policy is Punctual.
func (p Policy) Choose(front []Plan) int {
	cost, delay := make([]float64, len(front)), make([]float64, len(front))
	for i := range front {
		cost[i], delay[i] = front[i].Objectives.Cost+front[i].Objectives.TimeCost, front[i].Objectives.TotalDelayS
	}
	first, second := delay, cost
	switch p {
	case Cheapest:
		first, second = cost, delay
	case Balanced:
		first, second = scaled(cost), delay
		for i, late := range scaled(delay) {
			first[i] = first[i]*first[i] + late*late
		}
	case Weighted:
		first, second = cost, delay
		for i, late := range delay {
			first[i] += DelayCost * late
		}
	case Punctual:
	}
	best := 0
	for i := range front {
		if cmp.Or(cmp.Compare(first[i], first[best]), cmp.Compare(second[i], second[best])) < 0 {
			best = i
		}
	}
	return best
}

// scaled maps values onto 0 to 1.
func scaled(values []float64) []float64 {
	low, high := slices.Min(values), slices.Max(values)
	out := make([]float64, len(values))
	if high > low {
		for i, v := range values {
			out[i] = (v - low) / (high - low)
		}
	}
	return out
}
