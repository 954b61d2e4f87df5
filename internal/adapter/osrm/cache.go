package osrm

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"
)

const (
	// maxCachedLegs bounds a fleet's cache, at about 30 bytes a leg.
	maxCachedLegs = 2 << 20
	// minSweep is the size below which a cache is not worth sweeping.
	minSweep = 100_000
	// keptStarts is how many of a vehicle's positions keep their legs.
	keptStarts = 4
)

// Observer is called when a fetch begins. The function that it returns is given the outcome.
type Observer func(context.Context) (context.Context, func(error))

// Cache holds the legs that have been fetched for one fleet. It is safe for concurrent use, and is
// never locked during a request.
//
// What it learns is stamped with a revision. A table reads only up to its own revision, so its
// answers do not change, and making one copies no legs.
type Cache struct {
	client  *Client
	observe Observer

	mu       sync.RWMutex
	revision uint32
	// stops holds the places that vehicles visit. starts holds, by vehicle, the latest positions
	// from which legs were fetched, newest first.
	stops  map[position]*point
	starts map[string][]*point
	// points and tables count those that were ever made.
	points, tables uint32
	// size counts legs and points. It is swept when it reaches sweepAt.
	size, sweepAt int
	sample        legSample
}

// point is a position and the legs from it.
type point struct {
	id       uint32
	position position
	// A leg is under its destination's id: in dense if that is long enough, and else in sparse.
	dense  []cell
	sparse map[uint32]cell
	// onRoad says that the server has found a road within the snap distance. offRoadAt is the
	// revision at which it found none, or zero.
	onRoad    bool
	offRoadAt uint32
	// usedBy is the last table that had the point.
	usedBy uint32
}

// cell is a leg in tenths of a metre and of a second, which is how OSRM rounds.
type cell struct {
	decimetres, deciseconds uint32
	// revision is zero for a leg that has not been fetched.
	revision uint32
}

func (p *point) legTo(to *point) cell {
	if int(to.id) < len(p.dense) {
		return p.dense[to.id]
	}
	return p.sparse[to.id]
}

// NewCache returns an empty cache. The observer may be nil.
func (c *Client) NewCache(observe Observer) *Cache {
	if observe == nil {
		observe = func(ctx context.Context) (context.Context, func(error)) { return ctx, func(error) {} }
	}
	return &Cache{client: c, observe: observe, stops: map[position]*point{}, starts: map[string][]*point{}, sweepAt: minSweep}
}

// attach gives a table's place its point.
func (c *Cache) attach(p *place, at position) {
	if p.point = c.stops[at]; len(p.starters) > 0 {
		p.earlier = c.starts[p.starters[0]]
	}
	if i := slices.IndexFunc(p.earlier, func(e *point) bool { return e.position == at }); p.point == nil && i >= 0 {
		p.point = p.earlier[i]
	}
	if p.point == nil {
		p.point = &point{id: c.points, position: at}
		c.points++
	}
	if p.usedBy = c.tables; p.visited && c.stops[at] == nil {
		c.stops[at] = p.point
		c.size++
	}
}

// keepStart remembers a place as the latest known position of the vehicles that start there.
func (c *Cache) keepStart(p *place) {
	for _, vehicle := range p.starters {
		if kept := c.starts[vehicle]; !slices.Contains(kept, p.point) {
			c.starts[vehicle] = append([]*point{p.point}, kept[:min(len(kept), keptStarts-1)]...)
		}
	}
}

// putLeg keeps a leg, unless it has one that tables may have read.
func (c *Cache) putLeg(from, to *point, leg cell) {
	switch leg.revision = c.revision; {
	case from.legTo(to).revision != 0:
		return
	case int(to.id) < len(from.dense):
		from.dense[to.id] = leg
	case from.sparse == nil:
		from.sparse = map[uint32]cell{to.id: leg}
	default:
		from.sparse[to.id] = leg
	}
	c.size++
}

// Sweep forgets the places that were used longest ago, if the cache has grown by half. It is told
// how many places the fleet has. It takes a while, but holds up no other call.
func (c *Cache) Sweep(places int) {
	c.mu.RLock()
	due := c.size >= c.sweepAt
	c.mu.RUnlock()
	for keep := places + places/2; due; keep /= 2 {
		due = c.dropLegs(c.dropPoints(keep)) > maxCachedLegs
	}
}

// dropPoints leaves the most recently used stops, and the starts that were used since. It returns
// those, and a test for the ids that have gone.
func (c *Cache) dropPoints(keep int) (left map[uint32]*point, gone func(id uint32) bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	stops := slices.SortedFunc(maps.Values(c.stops), func(a, b *point) int { return cmp.Compare(b.usedBy, a.usedBy) })
	left = map[uint32]*point{}
	for i, p := range stops {
		if i < keep {
			left[p.id] = p
		} else {
			delete(c.stops, p.position)
		}
	}
	for vehicle, kept := range c.starts {
		if len(stops) > keep && kept[0].usedBy <= stops[keep].usedBy {
			delete(c.starts, vehicle)
			continue
		}
		for _, p := range kept {
			left[p.id] = p
		}
	}
	made := c.points
	return left, func(id uint32) bool { return id < made && left[id] == nil }
}

// dropLegs returns the size that is left.
func (c *Cache) dropLegs(left map[uint32]*point, gone func(id uint32) bool) (size int) {
	for _, p := range left {
		c.mu.Lock()
		maps.DeleteFunc(p.sparse, func(id uint32, _ cell) bool { return gone(id) })
		size += 1 + len(p.sparse)
		c.mu.Unlock()
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.size, c.sweepAt = size, max(minSweep, size+size/2)
	return size
}
