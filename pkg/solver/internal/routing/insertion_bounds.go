package routing

import "math/bits"

// insertionBounds remembers, for each demand and route, a cost below which the demand
// does not fit there. Most routes outlive many steps of a search, so most scans
// are saved.
type insertionBounds struct {
	rows  []insertionBound
	width int
	salt  uint64
}

type insertionBound struct {
	hash uint32
	cost float32
}

// maxBoundsPerDemand is the width of a row. In a larger fleet, vehicles share its places.
const maxBoundsPerDemand = 128

// EnableInsertionBounds turns the memory of scans on. It pays in a search, and not in one
// pass over the demands.
func (e *Editor) EnableInsertionBounds() {
	if b := &e.bounds; b.rows == nil {
		b.width = min(maxBoundsPerDemand, 1<<bits.Len(uint(len(e.Routes))))
		b.rows = make([]insertionBound, b.width*len(e.in.Demands))
	}
}

func (b *insertionBounds) row(demand int32) []insertionBound {
	return b.rows[int(demand)*b.width:][:b.width]
}
