package solver

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/solver/internal/search"
)

// minTimeWeight and maxTimeWeight bound how far the front reaches to either side of the
// problem's own prices of time.
const minTimeWeight, maxTimeWeight = 0.01, 10

// hasTradeOffs reports whether plans can differ in more than cost, and so whether the
// front can hold more than one.
func (e *evolution) hasTradeOffs() bool { return e.in.HasSoftWindows || e.in.HasTimeCosts }

// extremeWeights returns those of the ends of the front that are far from the policy's.
func (e *evolution) extremeWeights() (extremes []search.Weights) {
	if e.in.HasTimeCosts {
		operator, rider := e.weights, e.weights
		operator.Time, rider.Time = minTimeWeight, maxTimeWeight
		extremes = append(extremes, operator, rider)
	}
	switch {
	case !e.in.HasSoftWindows:
		return extremes
	case e.weights == search.Cheapest:
		return append(extremes, search.Punctual)
	case e.weights == search.Punctual:
		return append(extremes, search.Cheapest)
	default:
		return append(extremes, search.Punctual, search.Cheapest)
	}
}

// randomWeights draws a trade-off between cost, time cost and the three delays. A vehicle
// covers about ten metres in a second, and the price of a second's delay ranges from a
// hundredth of that to a hundred times it.
func (e *evolution) randomWeights() search.Weights {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, e.random.Float64()) }
	price := func() float64 { return between(0.1, 1000) }
	weights := search.Weights{Delay: price(), Time: 1}
	switch e.random.IntN(4) {
	case 0:
		weights.Delay, weights.DemandDelay = weights.Delay/20, weights.Delay
	case 1:
		weights.DemandDelay, weights.SiteDelay = price(), price()
	}
	if e.in.HasTimeCosts {
		weights.Time = between(minTimeWeight, maxTimeWeight)
	}
	return weights
}
