package solver

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// partLNS stands for runs from the incumbent. It cannot be switched off.
const partLNS Part = "lns"

// credit adds an individual, and counts what the incumbent gains by it for the part that made
// it. Steps that added a transfer count for transfers instead.
func (e *evolution) credit(part Part, added individual) {
	before := e.incumbent().plan
	e.addIndividual(added)
	gain := e.gain(before, e.incumbent().plan)
	byTransfers := min(gain, max(0, added.transferGain))
	e.gains[part] += gain - byTransfers
	e.gains[PartTransfers] += byTransfers
}

// gain returns the metres of score by which a plan is better than an earlier one. Plans that
// serve different numbers of demands are not compared.
func (e *evolution) gain(before, after *routing.Solution) float64 {
	if len(before.Unassigned) != len(after.Unassigned) {
		return 0
	}
	return max(0, e.weights.Metres(&before.Totals)-e.weights.Metres(&after.Totals))
}

// reportGains writes the gains into the stats, to the millimetre.
func (e *evolution) reportGains(stats *model.Stats) {
	of := func(part Part) float64 { return math.Round(e.gains[part]*1000) / 1000 }
	stats.Gains = model.Gains{
		LNS: of(partLNS), Population: of(PartPopulation), Crossover: of(PartCrossover), Transfers: of(PartTransfers), HiGHS: of(PartHiGHS),
	}
}
