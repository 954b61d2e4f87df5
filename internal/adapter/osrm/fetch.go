package osrm

import (
	"context"
	"errors"
	"slices"

	"golang.org/x/sync/errgroup"
)

// fetch requests the legs to and from a batch of a table's places. On an error it leaves the
// table unchanged.
func (c *Client) fetch(ctx context.Context, t *Table, batch []int) error {
	fresh, known, slots := t.assignSlots(batch)
	if err := c.snap(ctx, fresh); err != nil {
		return err
	}
	var leaving, arriving []place
	for _, p := range fresh {
		if p.offRoad {
			continue
		}
		p.out, leaving = make([]cell, slots), append(leaving, p)
		if p.visited {
			p.in, arriving = make([]cell, slots), append(arriving, p)
		}
	}
	// Keep a point's incoming legs up to date even in rounds in which nothing visits it.
	targets := slices.DeleteFunc(slices.Clone(known), func(p place) bool { return p.in == nil })

	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(maxInFlight)
	for _, block := range [][2][]place{{leaving, append(targets, arriving...)}, {known, arriving}} {
		side := int(c.maxTableSize.Load())
		for sources := range slices.Chunk(block[0], side) {
			for destinations := range slices.Chunk(block[1], side) {
				group.Go(func() error { return c.fetchTile(ctx, sources, destinations) })
			}
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for i, p := range fresh {
		t.set(batch[i], p.point)
	}
	return nil
}

// assignSlots gives each place of a batch a new point in the lowest free slot. It returns
// copies of those places, the on-road places fetched earlier, and the number of slots that
// both need.
func (t *Table) assignSlots(batch []int) (fresh, known []place, slots int) {
	taken := map[int]bool{}
	for _, p := range t.places {
		if p.onRoad() {
			known, taken[p.slot], slots = append(known, p), true, max(slots, p.slot+1)
		}
	}
	slot := 0
	for _, i := range batch {
		for taken[slot] {
			slot++
		}
		t.serials++
		p := t.places[i]
		p.point = &point{serial: t.serials, slot: slot}
		fresh = append(fresh, p)
		slot++
	}
	return fresh, known, max(slots, slot)
}

// snap marks the places that are off-road. OSRM snaps any position to a road, however far
// away, unless it was started with a radius. In that case it refuses the whole request, and
// snap bisects to find the places responsible.
func (c *Client) snap(ctx context.Context, places []place) error {
	response, err := c.requestTable(ctx, places[:1], places)
	switch half := len(places) / 2; {
	case err == nil:
		for i, p := range places {
			lon, lat := response.Destinations[i].Location[0], response.Destinations[i].Location[1]
			p.offRoad = p.position.metresTo(positionAt(lat, lon)) > c.snapM
		}
	case half > 0 && (errors.Is(err, errNoSegment) || errors.Is(err, errTooBig)):
		if err = c.snap(ctx, places[:half]); err == nil {
			err = c.snap(ctx, places[half:])
		}
	case errors.Is(err, errNoSegment):
		places[0].offRoad, err = true, nil
	}
	return err
}

// fetchTile fetches one tile, in parts if the server or a proxy finds it too big.
func (c *Client) fetchTile(ctx context.Context, sources, destinations []place) error {
	response, err := c.requestTable(ctx, sources, destinations)
	if longer := max(len(sources), len(destinations)); errors.Is(err, errTooBig) && longer > 1 {
		side := (longer + 1) / 2
		c.maxTableSize.Store(min(c.maxTableSize.Load(), int32(side)))
		for someSources := range slices.Chunk(sources, side) {
			for someDestinations := range slices.Chunk(destinations, side) {
				if err := c.fetchTile(ctx, someSources, someDestinations); err != nil {
					return err
				}
			}
		}
		return nil
	}
	if err != nil {
		return err
	}
	for i, from := range sources {
		for j, to := range destinations {
			*cellBetween(from.point, to.point) = newCell(response.Distances[i][j], response.Durations[i][j])
		}
	}
	return nil
}
