package solver

import "slices"

// Part names a part of [Hybrid] that can be switched off, to measure what it contributes.
type Part string

// The parts. Each has a field in [model.Gains].
const (
	// PartPopulation is every plan but the incumbent. Without it there is no crossover either.
	PartPopulation Part = "population"
	// PartCrossover makes a child from the routes of two plans.
	PartCrossover Part = "crossover"
	// PartTransfers offers hubs to demands that could go directly. Without it, planned
	// transfers may stay, and a demand that would be left out is still offered hubs.
	PartTransfers Part = "transfers"
	// PartHiGHS is set partitioning and rerouting.
	PartHiGHS Part = "highs"
)

// uses reports whether a part is switched on.
func (s *session) uses(part Part) bool {
	return !slices.Contains(s.options.Without, part) && (part != PartCrossover || s.uses(PartPopulation))
}
