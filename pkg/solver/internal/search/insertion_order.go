package search

import "math"

// insertionOrder is an order in which demands are reinserted. No single order reaches every
// plan.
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

// insertionOrders lists each order as often as it should be drawn.
var insertionOrders = [...]insertionOrder{
	shuffled, shuffled, shuffled, shuffled, hardestFirst, hardestFirst, hardestFirst, hardestFirst, hardestFirst, hardestFirst,
	largestFirst, farthestFirst, farthestFirst, nearestFirst, narrowestFirst, narrowestFirst, earliestFirst, latestFirst, longestFirst, longestFirst,
}

type queued struct {
	demand int32
	key    float64
}

// sortQueue queues the removed and retried demands in a randomly drawn order. Half of the time
// the retried ones come first. If there are any, a higher rank always comes first.
func (s *LNS) sortQueue() {
	r := &s.reinsertion
	r.queue = r.queue[:0]
	by, retriedFirst := insertionOrders[s.random.IntN(len(insertionOrders))], s.chance(0.5)
	for i, demand := range s.removal.retried {
		switch {
		case i == 0 && s.removal.ejecting:
			s.enqueue(queued{demand, math.Inf(-1)})
		case retriedFirst:
			s.enqueue(queued{demand, -math.MaxFloat32 * s.penalties.factors[demand]})
		default:
			s.enqueue(queued{demand, s.sortKey(by, demand)})
		}
	}
	for _, demand := range s.removal.removed {
		s.enqueue(queued{demand, s.sortKey(by, demand)})
	}
}

func (s *LNS) enqueue(next queued) {
	queue := append(s.reinsertion.queue, next) //nolint:gocritic // It is stored below.
	i := len(queue) - 1
	for ; i > 0 && s.before(next, queue[i-1]); i-- {
		queue[i] = queue[i-1]
	}
	queue[i], s.reinsertion.queue = next, queue
}

func (s *LNS) before(a, b queued) bool {
	if len(s.removal.retried) > 0 {
		if first, second := s.in.Demands[a.demand].Rank, s.in.Demands[b.demand].Rank; first != second {
			return first > second
		}
	}
	return a.key < b.key
}

func (s *LNS) sortKey(by insertionOrder, demand int32) float64 {
	pickup, delivery, noise := &s.neighbours.tasks[2*demand], &s.neighbours.tasks[2*demand+1], s.random.Float64()
	switch by {
	case hardestFirst:
		return -s.penalties.factors[demand] * (1 + noise/4)
	case largestFirst:
		d := &s.in.Demands[demand]
		return noise*1e-3 - d.Load[max(0, d.Dimension)]
	case farthestFirst:
		return -s.fromDepot(pickup.loc) - s.fromDepot(delivery.loc)
	case nearestFirst:
		return s.fromDepot(pickup.loc) + s.fromDepot(delivery.loc)
	case narrowestFirst:
		return noise + pickup.to - pickup.from + delivery.to - delivery.from
	case earliestFirst:
		return noise + pickup.from
	case latestFirst:
		return noise - delivery.to
	case longestFirst:
		return -s.in.Travel.Arc(pickup.loc, delivery.loc).Cost
	default:
		return noise
	}
}

func (s *LNS) fromDepot(loc int32) float64 {
	return s.in.Travel.Arc(s.in.Vehicles[s.removal.vehicles[0]].Start.Loc, loc).Cost
}
