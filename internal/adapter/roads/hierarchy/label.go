package hierarchy

import (
	"math"
	"slices"
)

const unreached = math.MaxUint32

// Label holds the hubs of one end of a path: the ranks that it reaches by rising.
type Label struct {
	// hubs has each rank in the upper half and its cost in the lower, in order.
	hubs []uint64
	// details is laid out like hubs. A query reads only one.
	details []hubDetail
}

type hubDetail struct {
	milliseconds, centimetres uint32
	// parent is the rank before this one, or None at a seed.
	parent uint32
}

// search is the scratch space of one upward search.
type search struct {
	// slot gives, by rank, the index in visits. Index 0 is for the ranks not reached.
	slot   []uint32
	visits []visit
	queue  queue
	hubs   []uint64
}

type visit struct {
	Weight
	rank, parent uint32
}

// Label returns the label of a place. Going forward, each seed is a way from the place to a
// vertex. Going backward, it is a way from a vertex to the place.
func (h *Hierarchy) Label(direction Direction, seeds []Edge) *Label {
	s, _ := h.searches.Get().(*search)
	if s == nil {
		s = &search{slot: make([]uint32, len(h.Rank)), visits: []visit{{Weight: Weight{Cost: unreached}}}}
	}
	defer h.searches.Put(s)
	for _, seed := range seeds {
		s.reach(visit{seed.Weight, h.Rank[seed.To], None})
	}
	for len(s.queue) > 0 {
		cost, rank := s.queue.pop()
		at := s.visits[s.slot[rank]]
		if cost > at.Cost || s.stalled(cost, h.Up[1-direction].From(rank)) {
			continue
		}
		s.hubs = append(s.hubs, uint64(rank)<<32|uint64(cost))
		for _, e := range h.Up[direction].From(rank) {
			if cost+e.Cost < s.visits[s.slot[e.To]].Cost {
				s.reach(visit{at.Plus(e.Weight), e.To, rank})
			}
		}
	}
	return s.finish()
}

func (s *search) reach(v visit) {
	switch slot := s.slot[v.rank]; {
	case slot == 0:
		s.slot[v.rank], s.visits = uint32(len(s.visits)), append(s.visits, v)
	case v.Cost < s.visits[slot].Cost:
		s.visits[slot] = v
	default:
		return
	}
	s.queue.push(v.Cost, v.rank)
}

// stalled reports whether a rank is reached more cheaply from above, so that no shortest path
// rises through it.
func (s *search) stalled(cost uint32, fromAbove []Edge) bool {
	for i := range fromAbove {
		if uint64(s.visits[s.slot[fromAbove[i].To]].Cost)+uint64(fromAbove[i].Cost) < uint64(cost) {
			return true
		}
	}
	return false
}

// finish returns the label, and clears the search for its next use.
func (s *search) finish() *Label {
	slices.Sort(s.hubs)
	l := &Label{slices.Clone(s.hubs), make([]hubDetail, len(s.hubs))}
	for i, hub := range l.hubs {
		v := &s.visits[s.slot[hub>>32]]
		l.details[i] = hubDetail{v.Milliseconds, v.Centimetres, v.parent}
	}
	for _, v := range s.visits[1:] {
		s.slot[v.rank] = 0
	}
	s.visits, s.hubs = s.visits[:1], s.hubs[:0]
	return l
}

// meet returns the indices of the best hub that two labels share, which are -1 if there is none.
func meet(from, to *Label) (bestFrom, bestTo int) {
	a, b, least := from.hubs, to.hubs, uint64(math.MaxUint64)
	bestFrom, bestTo = -1, -1
	for i, j := firstShared(a, b); i < len(a) && j < len(b); {
		x, y := a[i]>>32, b[j]>>32
		if cost := a[i]&math.MaxUint32 + b[j]&math.MaxUint32; x == y && cost < least {
			least, bestFrom, bestTo = cost, i, j
		}
		// The lower rank advances, or both if they are equal, with no branch to mispredict.
		i, j = i+int((x-y-1)>>63), j+int((y-x-1)>>63)
	}
	return bestFrom, bestTo
}

// firstShared returns the indices of the lowest rank in both lists of hubs, or the end of one. It
// takes few leaps, since the two sides of a cut have their own ranges of ranks.
func firstShared(a, b []uint64) (i, j int) {
	for i < len(a) && j < len(b) && a[i]>>32 != b[j]>>32 {
		if a[i] < b[j] {
			i += countBelow(a[i:], b[j]>>32)
		} else {
			j += countBelow(b[j:], a[i]>>32)
		}
	}
	return i, j
}

func countBelow(hubs []uint64, rank uint64) int {
	n, _ := slices.BinarySearch(hubs, rank<<32)
	return n
}

func (l *Label) weight(i int) Weight {
	return Weight{uint32(l.hubs[i]), l.details[i].milliseconds, l.details[i].centimetres}
}

// Shortest returns the weight of the cheapest path from a forward label to a backward one.
func Shortest(from, to *Label) (w Weight, found bool) {
	i, j := meet(from, to)
	if i < 0 {
		return Weight{}, false
	}
	return from.weight(i).Plus(to.weight(j)), true
}

// Path returns the vertices of the path that [Shortest] weighs, from seed to seed, or nil.
func (h *Hierarchy) Path(from, to *Label) []uint32 {
	i, j := meet(from, to)
	if i < 0 {
		return nil
	}
	ranks := from.descend(i)
	slices.Reverse(ranks)
	ranks = append(ranks, to.descend(j)[1:]...)
	path := []uint32{h.Vertex[ranks[0]]}
	for k := 1; k < len(ranks); k++ {
		path = h.unpack(path, ranks[k-1], ranks[k])
	}
	return path
}

// descend returns the ranks from a hub down to its seed.
func (l *Label) descend(i int) (ranks []uint32) {
	for {
		ranks = append(ranks, uint32(l.hubs[i]>>32))
		parent := l.details[i].parent
		if parent == None {
			return ranks
		}
		i = countBelow(l.hubs, uint64(parent))
	}
}
