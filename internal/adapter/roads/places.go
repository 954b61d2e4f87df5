package roads

import (
	"sync"
	"sync/atomic"
)

// placesPerGeneration bounds the places whose labels are kept, at a few kilobytes each.
const placesPerGeneration = 12_000

// place is a point with its spot on each profile's graph, which is found when it is first needed.
type place struct {
	point
	spots [profileCount]atomic.Pointer[spot]
}

// placeCache keeps the places in recent use. When the young generation is full, the old one is dropped.
type placeCache struct {
	mu         sync.Mutex
	young, old map[point]*place
}

func (c *placeCache) get(p point) *place {
	c.mu.Lock()
	defer c.mu.Unlock()
	if known := c.young[p]; known != nil {
		return known
	}
	found := c.old[p]
	if found == nil {
		found = &place{point: p}
	}
	if c.young == nil || len(c.young) == placesPerGeneration {
		c.young, c.old = map[point]*place{}, c.young
	}
	c.young[p] = found
	return found
}

func (n *Network) spot(p *place, profile int) *spot {
	if s := p.spots[profile].Load(); s != nil {
		return s
	}
	anchors, _ := n.graphs[profile].snap(p.point, n.snapM, takesPlaces)
	p.spots[profile].CompareAndSwap(nil, newSpot(anchors))
	return p.spots[profile].Load()
}
