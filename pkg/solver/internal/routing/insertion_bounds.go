package routing

import "math/bits"

// insertionBounds caches, for each demand and route, a lower bound on the cost of inserting
// one into the other. Most routes stay unchanged for many steps, so this saves most scans.
type insertionBounds struct {
	rows  []insertionBound
	width int
	salt  uint64
}

type insertionBound struct {
	hash uint32
	cost float32
}

// maxBoundsPerDemand is the width of a row. In a larger fleet, vehicles share entries.
const maxBoundsPerDemand = 128

// EnableInsertionBounds turns the cache on. It pays off in a search, but not in a single pass
// over the demands.
func (e *Editor) EnableInsertionBounds() {
	if b := &e.bounds; b.rows == nil {
		b.width = min(maxBoundsPerDemand, 1<<bits.Len(uint(len(e.Routes))))
		b.rows = make([]insertionBound, b.width*len(e.in.Demands))
	}
}

func (b *insertionBounds) row(demand int32) []insertionBound {
	return b.rows[int(demand)*b.width:][:b.width]
}
