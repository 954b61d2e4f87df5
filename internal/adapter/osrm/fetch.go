package osrm

// This file turns blocks of legs into requests, and their answers into a cache's legs.

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// fetch gets some blocks. The tiles that arrive before a failure or the deadline are kept.
func (t *Table) fetch(ctx context.Context, blocks []block) (_ *Table, err error) {
	c := t.cache.client
	var tiles []block
	for _, b := range blocks {
		tiles = append(tiles, b.tiles(int(c.maxTableSize.Load()))...)
	}
	if len(tiles) == 0 {
		return t.latest(), nil
	}
	ctx, done := t.cache.observe(ctx)
	defer func() { done(err) }()
	if c.server == nil {
		return t.latest(), ErrNoServer
	}
	if err = c.health.check(t.urgency); err == nil {
		err = t.fetchTiles(ctx, tiles)
	}
	if err != nil {
		err = fmt.Errorf("OSRM at %s: %w", c.server.Host, err)
	}
	return t.latest(), err
}

func (t *Table) fetchTiles(ctx context.Context, tiles []block) error {
	began := time.Now()
	limited, cancel := t.urgency.limit(ctx, t.made)
	defer cancel()
	var answered atomic.Bool
	group, groupCtx := errgroup.WithContext(limited)
	group.SetLimit(maxInFlight)
	for _, tile := range tiles {
		group.Go(func() error {
			err := t.fetchTile(groupCtx, tile)
			answered.CompareAndSwap(false, err == nil)
			return err
		})
	}
	err, health := group.Wait(), &t.cache.client.health
	if err == nil || ctx.Err() != nil {
		return err
	}
	if !answered.Load() && time.Since(began) > answerWait/2 {
		health.noteSlow()
	}
	if limited.Err() != nil {
		return errSlow
	}
	health.noteFailure(err)
	return err
}

// tiles cuts a block into requests of at most twice side coordinates, and so side squared legs.
func (b block) tiles(side int) (tiles []block) {
	if len(b.from) == 0 || len(b.to) == 0 {
		return nil
	}
	rows := min(len(b.from), max(side, 2*side-len(b.to)))
	for from := range slices.Chunk(b.from, rows) {
		for to := range slices.Chunk(b.to, 2*side-len(from)) {
			tiles = append(tiles, block{from, to})
		}
	}
	return tiles
}

// fetchTile fetches one tile, in parts if the server or a proxy finds it too big.
func (t *Table) fetchTile(ctx context.Context, tile block) error {
	c := t.cache.client
	tile = block{t.pick(tile.from, mayBeOnRoad), t.pick(tile.to, mayBeOnRoad)}
	if len(tile.from) == 0 || len(tile.to) == 0 {
		return nil
	}
	places := slices.Concat(tile.from, tile.to)
	switch err := t.ask(ctx, tile); {
	case errors.Is(err, errTooBig) && len(places) > 2:
		side := (len(places) + 3) / 4
		c.maxTableSize.Store(min(c.maxTableSize.Load(), int32(side)))
		for _, part := range tile.tiles(side) {
			if err := t.fetchTile(ctx, part); err != nil {
				return err
			}
		}
		return nil
	case errors.Is(err, errNoSegment):
		if err := t.findOffRoad(ctx, t.pick(places, unchecked)); err != nil {
			return err
		}
		if len(t.pick(places, mayBeOnRoad)) == len(places) { // The server's map has changed.
			if err := t.findOffRoad(ctx, places); err != nil || len(t.pick(places, mayBeOnRoad)) == len(places) {
				return errors.Join(err, errNoSegment)
			}
		}
		return t.fetchTile(ctx, tile)
	default:
		return err
	}
}

func mayBeOnRoad(p *point) bool { return p.offRoadAt == 0 }
func unchecked(p *point) bool   { return p.offRoadAt == 0 && !p.onRoad }

func (t *Table) pick(places []int, wanted func(*point) bool) []int {
	t.cache.mu.RLock()
	defer t.cache.mu.RUnlock()
	return slices.DeleteFunc(slices.Clone(places), func(i int) bool { return !wanted(t.places[i].point) })
}

// findOffRoad bisects. One place with no road in its radius makes OSRM refuse a whole request, and
// not every version says which.
func (t *Table) findOffRoad(ctx context.Context, places []int) error {
	if len(places) == 0 {
		return nil
	}
	err := t.ask(ctx, block{places[:1], places})
	switch half := len(places) / 2; {
	case half > 0 && (errors.Is(err, errNoSegment) || errors.Is(err, errTooBig)):
		if err = t.findOffRoad(ctx, places[:half]); err == nil {
			err = t.findOffRoad(ctx, places[half:])
		}
	case errors.Is(err, errNoSegment):
		t.cache.mu.Lock()
		defer t.cache.mu.Unlock()
		t.cache.revision++
		t.noteSnap(places[0], false)
		return nil
	}
	return err
}

// ask makes one request, and caches its answer.
func (t *Table) ask(ctx context.Context, tile block) error {
	c, positions := t.cache, func(places []int) (list []position) {
		for _, i := range places {
			list = append(list, t.positions[i])
		}
		return list
	}
	response, err := c.client.requestTable(ctx, positions(tile.from), positions(tile.to))
	if err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.revision++
	// A proxy may have dropped the radiuses, and OSRM then snaps to a road however far away.
	waypoints := slices.Concat(response.Sources, response.Destinations)
	for k, i := range slices.Concat(tile.from, tile.to) {
		t.noteSnap(i, t.positions[i].metresTo(waypoints[k].position()) <= c.client.snapM*snapTolerance)
	}
	for row, from := range tile.from {
		for column, to := range tile.to {
			a, b, leg := t.places[from].point, t.places[to].point, newCell(response.Distances[row][column], response.Durations[row][column])
			if c.putLeg(a, b, leg); column == row%len(tile.to) && a.offRoadAt+b.offRoadAt == 0 {
				c.sample.add(a, b, leg)
			}
		}
	}
	return nil
}

// snapTolerance allows for OSRM's own measure of distance.
const snapTolerance = 1.02

func (t *Table) noteSnap(i int, onRoad bool) {
	p := &t.places[i]
	if p.onRoad = onRoad; !onRoad && p.offRoadAt == 0 {
		p.offRoadAt = t.cache.revision
	}
	t.cache.keepStart(p)
}
