package search

// The parameters of a step. One set serves all problems. Costs are in multiples of the plan's
// mean arc, and chances are per step unless they say otherwise.

// Ruin.
const (
	// meanRemoved is about the number of stops that a step removes, in strings of up to
	// maxString.
	meanRemoved, maxString = 8, 6
	// With splitChance a string keeps some stops in its middle. That part ends after each stop
	// with splitEndChance.
	splitChance, splitEndChance = 0.7, 0.3
	// windowGapWeight is what a gap between windows counts for in nearness, as a share of
	// the way that could be driven in it.
	windowGapWeight = 0.6
	// smallFleet is the size up to which every vehicle is a candidate for every
	// demand. In a larger fleet, a step looks at the carriers of the nearest stops,
	// up to nearCarriers, and at the vehicles that start nearest.
	smallFleet, nearCarriers = 128, 24
	// hugeFleet is the size past which trying every vehicle would hold up a first answer.
	hugeFleet = 600
	// tailSwapChance is that of a 2-opt* move, which needs at most maxAboardAtCuts demands
	// aboard at its cuts.
	tailSwapChance, maxAboardAtCuts = 0.3, 12
	// Steps that change the fleet's mix move mixCreditPerStep demands for each step of any kind,
	// which is a tenth of the work. One stops adding routes at maxMixRemoved demands.
	mixCreditPerStep, maxMixRemoved = 0.4, 120
)

// Demands that are left out.
const (
	// minRetryChance is the chance that a step under KeepServed retries up to maxRetried of
	// them.
	minRetryChance, maxRetried = 0.2, 4
	// With ejectChance such a step ejects strings of up to maxEjectString from one route.
	// Otherwise its ruin is centred on a retried demand with aroundRetriedChance.
	ejectChance, maxEjectString, aroundRetriedChance = 0.65, 4, 0.6
	// The level of penalties begins at initialPenaltyLevel and stays above minPenaltyLevel.
	initialPenaltyLevel, minPenaltyLevel = 5, 0.3
	// It falls by levelFall after a step on a plan that serves as much as the best, and rises
	// by levelRise after any other. A run thus serves as much for a third of its steps.
	levelFall, levelRise = 0.002, 0.001
	// factorGrowth is added to a demand's own factor each time that it fails again.
	factorGrowth = 0.004
)

// Recreate.
const (
	// blinkChance is that of skipping an insertion that would be taken.
	blinkChance = 0.01
	// In a problem of up to tinyProblem demands that reaches too few plans, so half of the
	// steps blink much more often.
	tinyProblem = 12
	// stepAttempts is how many insertions may fail propagation. thoroughAttempts is how many
	// when a demand would otherwise be left out of a first plan.
	stepAttempts, thoroughAttempts = 3, 24
	// newHubChance is that of offering a new hub. forceTransferChance is that such a step
	// sends one or two demands through it at any cost.
	newHubChance, forceTransferChance = 0.5, 0.3
	// secondHubChance is that of offering a demand a second hub.
	secondHubChance = 0.3
	// In a fleet of more than deferPropagationFleet, a step with transfers defers propagation.
	// In one of more than shortlistFleet, a leg to or from a hub is offered only to the ruined
	// routes and to nearTransferVehicles others.
	deferPropagationFleet, shortlistFleet, nearTransferVehicles = 8, 24, 4
)
