package dissection

import (
	"math"
	"slices"
)

// A cut keeps apart the quarters of the vertices that lie at the two ends of one of these axes.
var axes = []Point{{1, 0}, {0, 1}, {1, 1}, {1, -1}}

// bisect returns the side of each vertex of a connected cell, for the cut that has the least
// weight for the size of its smaller side.
func (c *cell) bisect() (best []bool) {
	n, network, least := len(c.points), newNetwork(c), math.Inf(1)
	quarter := max(1, n/4)
	for _, axis := range axes {
		sorted := c.sortedAlong(axis)
		weight, withSources := network.minCut(sorted[:quarter], sorted[n-quarter:])
		size := 0
		for _, with := range withSources {
			if with {
				size++
			}
		}
		if ratio := float64(weight) / float64(min(size, n-size)); ratio < least {
			least, best = ratio, withSources
		}
	}
	return best
}

func (c *cell) sortedAlong(axis Point) []uint32 {
	keys, sorted := make([]int64, len(c.points)), make([]uint32, len(c.points))
	for v, p := range c.points {
		keys[v] = int64(axis.X*p.X+axis.Y*p.Y)<<32 | int64(v)
	}
	slices.Sort(keys)
	for i, key := range keys {
		sorted[i] = uint32(key)
	}
	return sorted
}
