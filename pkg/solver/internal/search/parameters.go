package search

// The parameters of a step. One set serves all problems: lengths are in strides,
// the mean arc of the plan, and chances are for each step unless they say otherwise.

// Ruin.
const (
	// meanRemoved is about the number of stops that a step cuts out, in strings of
	// up to longestString.
	meanRemoved, maxString = 8, 6
	// A string spares a stretch in its middle with splitChance, and the stretch ends
	// after each stop with spareEnd.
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
	// tailSwapChance is that of crossing two tails, if they have at most mostAstride
	// demands aboard at the cuts.
	tailSwapChance, maxAboardAtCuts = 0.3, 12
)

// Demands that are left out.
const (
	// minRetryChance is the chance that a strict step retries up to mostRetried of them.
	minRetryChance, maxRetried = 0.2, 4
	// Such a step is an eviction with evictChance, in strings of up to evictString.
	// If not, its ruin is around one of them with aroundRetried.
	ejectChance, maxEjectString, aroundRetriedChance = 0.65, 4, 0.6
	// The level of fines begins at firstLevel and stays above leastLevel, in strides.
	initialPenaltyLevel, minPenaltyLevel = 5, 0.3
	// It falls by levelFall after a step on a whole plan, and rises by levelRise after
	// any other, so the walk is whole for a third of its time.
	levelFall, levelRise = 0.002, 0.001
	// factorGrowth is added to a demand's own factor each time that it fails again.
	factorGrowth = 0.004
)

// Recreate.
const (
	// blinkChance is that of passing over each place that would be taken.
	blinkChance = 0.01
	// tinyProblem is the number of demands up to which that reaches too few plans, so half of
	// the steps blink much more.
	tinyProblem = 12
	// stepAttempts is how many places may fail their confirmation, and thorough how many when
	// a demand would otherwise be left out of a first plan.
	stepAttempts, thoroughAttempts = 3, 24
	// newHubChance is that of offering a new hub, and forceChance that such a step
	// sends one or two demands through it whatever that costs.
	newHubChance, forceTransferChance = 0.5, 0.3
	// secondHubChance is that of offering a demand a second hub.
	secondHubChance = 0.3
	// In a fleet of more than tangledFleet, a step with transfers is sketched. In one of
	// more than shortlistFleet, a leg to or from a hub is offered only to the vehicles
	// that lost work and to nearRelays others.
	deferPropagationFleet, shortlistFleet, nearTransferVehicles = 8, 24, 4
)
