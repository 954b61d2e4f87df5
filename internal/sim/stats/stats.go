// Package stats computes the mean and percentiles of a list of measurements.
package stats

import "slices"

// Summary is in the unit of the measurements. It is all zero when there are none.
type Summary struct {
	Mean float64 `json:"mean"`
	P50  float64 `json:"p50"`
	P95  float64 `json:"p95"`
	P99  float64 `json:"p99"`
	Max  float64 `json:"max"`
}

// Of takes percentiles by nearest rank, so each is a value that was measured.
func Of(values []float64) Summary {
	if len(values) == 0 {
		return Summary{}
	}
	sorted := slices.Sorted(slices.Values(values))
	var sum float64
	for _, value := range sorted {
		sum += value
	}
	rank := func(percent int) float64 { return sorted[(len(sorted)*percent+99)/100-1] }
	return Summary{sum / float64(len(sorted)), rank(50), rank(95), rank(99), rank(100)}
}
