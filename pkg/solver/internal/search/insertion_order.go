package search

import "math"

// insertionOrder is an order in which demands are put back. No one order reaches every plan.
type insertionOrder uint8

const (
	shuffled insertionOrder = iota
	hardestFirst
	largestFirst
	farthestFirst
	nearestFirst
	narrowestFirst
	earliestFirst
	latestFirst
	longestFirst
)

// rules lists each as often as it should be drawn.
var insertionOrders = [...]insertionOrder{
	shuffled, shuffled, shuffled, shuffled, hardestFirst, hardestFirst, hardestFirst, hardestFirst, hardestFirst, hardestFirst,
	largestFirst, farthestFirst, farthestFirst, nearestFirst, narrowestFirst, narrowestFirst, earliestFirst, latestFirst, longestFirst, longestFirst,
}

type queued struct {
	demand int32
	key    float64
}

// sortQueue queues the ruin's demands by a random rule. Half of the time those that
// are retried come first, and when any are, a higher rank always does.
func (w *LNS) sortQueue() {
	r := &w.reinsertion
	r.queue = r.queue[:0]
	by, retriedFirst := insertionOrders[w.random.IntN(len(insertionOrders))], w.chance(0.5)
	for i, demand := range w.removal.retried {
		switch {
		case i == 0 && w.removal.ejecting:
			w.enqueue(queued{demand, math.Inf(-1)})
		case retriedFirst:
			w.enqueue(queued{demand, -math.MaxFloat32 * w.penalties.factors[demand]})
		default:
			w.enqueue(queued{demand, w.sortKey(by, demand)})
		}
	}
	for _, demand := range w.removal.removed {
		w.enqueue(queued{demand, w.sortKey(by, demand)})
	}
}

func (w *LNS) enqueue(next queued) {
	queue := append(w.reinsertion.queue, next) //nolint:gocritic // It is stored below.
	i := len(queue) - 1
	for ; i > 0 && w.before(next, queue[i-1]); i-- {
		queue[i] = queue[i-1]
	}
	queue[i], w.reinsertion.queue = next, queue
}

func (w *LNS) before(a, b queued) bool {
	if len(w.removal.retried) > 0 {
		if first, second := w.in.Demands[a.demand].Rank, w.in.Demands[b.demand].Rank; first != second {
			return first > second
		}
	}
	return a.key < b.key
}

func (w *LNS) sortKey(by insertionOrder, demand int32) float64 {
	pickup, delivery, noise := &w.neighbours.tasks[2*demand], &w.neighbours.tasks[2*demand+1], w.random.Float64()
	switch by {
	case hardestFirst:
		return -w.penalties.factors[demand] * (1 + noise/4)
	case largestFirst:
		d := &w.in.Demands[demand]
		return noise*1e-3 - d.Load[max(0, d.Dimension)]
	case farthestFirst:
		return -w.fromDepot(pickup.loc) - w.fromDepot(delivery.loc)
	case nearestFirst:
		return w.fromDepot(pickup.loc) + w.fromDepot(delivery.loc)
	case narrowestFirst:
		return noise + pickup.to - pickup.from + delivery.to - delivery.from
	case earliestFirst:
		return noise + pickup.from
	case latestFirst:
		return noise - delivery.to
	case longestFirst:
		return -w.in.Travel.Arc(pickup.loc, delivery.loc).Metres
	default:
		return noise
	}
}

func (w *LNS) fromDepot(loc int32) float64 {
	return w.in.Travel.Arc(w.in.Vehicles[w.removal.vehicles[0]].Start.Loc, loc).Metres
}
