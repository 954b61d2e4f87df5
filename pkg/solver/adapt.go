package solver

// yield compares what a part has lately gained for its share of the budget with what the rest
// of the search has.
type yield struct {
	gain, share, otherGain, otherShare float64
}

// yieldDecay is the weight that earlier solves keep when another is observed.
const yieldDecay = 0.9

func (y *yield) observe(gain, share, otherGain float64) {
	y.gain, y.share = yieldDecay*y.gain+gain, yieldDecay*y.share+share
	y.otherGain, y.otherShare = yieldDecay*y.otherGain+otherGain, yieldDecay*y.otherShare+1-share
}

// between returns a share of the budget: the least for a part that gains nothing, and the most
// for one that gains as fast as the rest.
func (y *yield) between(least, most float64) float64 {
	own, other := y.gain*y.otherShare, y.otherGain*y.share
	if own <= 0 {
		return least
	}
	return least + (most-least)*own/max(own, other)
}

const (
	// An optional transfer must save marginPerGain mean arcs for each unit of settling.rate, up
	// to maxTransferMargin. Less than minTransferMargin counts as none.
	marginPerGain, minTransferMargin, maxTransferMargin = 250, 0.1, 1.5
	// settlingDecay is the weight that earlier solves keep when another is observed.
	settlingDecay = 0.8
)

// settling follows what steps that add no transfer have lately gained, in the mean score of a
// demand.
type settling struct{ gain, steps float64 }

func (s *settling) rate() float64 { return s.gain / s.steps }

// transferMargin returns what an optional transfer must save, in mean arcs. While routes are
// poor, nearly any transfer saves something, and it then stands in the way of better direct
// journeys. So the margin falls only as the plan settles.
func (s *settling) transferMargin() float64 {
	switch {
	case s.steps == 0:
		return maxTransferMargin
	case marginPerGain*s.rate() < minTransferMargin:
		return 0
	default:
		return min(maxTransferMargin, marginPerGain*s.rate())
	}
}

// observeGains tells the memory what each part has gained, which steers the next solves.
func (e *evolution) observeGains() {
	m, searched := e.options.Memory, e.gains[partLNS]+e.gains[PartTransfers]
	if e.populationShare > 0 {
		m.populationYield.observe(e.gains[PartPopulation]+e.gains[PartCrossover], e.populationShare, searched)
	}
	if e.highsShare > 0 {
		m.highsYield.observe(e.gains[PartHiGHS], min(1, e.highsShare), searched)
	}
	perDemand := max(1, e.weights.Metres(&e.incumbent().plan.Totals)/float64(len(e.in.Demands)))
	m.settling.gain = settlingDecay*m.settling.gain + e.gains[partLNS]/perDemand
	m.settling.steps = settlingDecay*m.settling.steps + float64(e.budget.steps.Load())
}
