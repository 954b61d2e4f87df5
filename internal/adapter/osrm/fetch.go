package osrm

import (
	"context"
	"errors"
	"slices"

	"golang.org/x/sync/errgroup"
)

// fetch gives a batch of a table's places their points, or leaves the table as it was.
func (c *Client) fetch(ctx context.Context, t *Table, batch []int) error {
	fresh, known, slots := t.allot(batch)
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
	// A point keeps its legs in from round to round, even while nothing visits it.
	targets := slices.DeleteFunc(slices.Clone(known), func(p place) bool { return p.in == nil })

	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallel)
	for _, block := range [][2][]place{{leaving, append(targets, arriving...)}, {known, arriving}} {
		side := int(c.side.Load())
		for sources := range slices.Chunk(block[0], side) {
			for destinations := range slices.Chunk(block[1], side) {
				group.Go(func() error { return c.fill(ctx, sources, destinations) })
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

// allot returns copies of a batch's places with new points in the lowest free
// slots, the places already on the road, and the number of slots that all span.
func (t *Table) allot(batch []int) (fresh, known []place, slots int) {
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

// snap finds which places are off the road. OSRM puts any position on some road,
// however far away, unless it was started with a radius: it then refuses the whole
// request, and halving finds the places at fault.
func (c *Client) snap(ctx context.Context, places []place) error {
	answer, err := c.ask(ctx, places[:1], places)
	switch half := len(places) / 2; {
	case err == nil:
		for i, p := range places {
			lon, lat := answer.Destinations[i].Location[0], answer.Destinations[i].Location[1]
			p.offRoad = p.metresTo(positionAt(lat, lon)) > c.snapM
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

// fill fetches one tile, in parts if the server or a proxy finds it too big.
func (c *Client) fill(ctx context.Context, sources, destinations []place) error {
	answer, err := c.ask(ctx, sources, destinations)
	if longer := max(len(sources), len(destinations)); errors.Is(err, errTooBig) && longer > 1 {
		side := (longer + 1) / 2
		c.side.Store(min(c.side.Load(), int32(side)))
		for someSources := range slices.Chunk(sources, side) {
			for someDestinations := range slices.Chunk(destinations, side) {
				if err := c.fill(ctx, someSources, someDestinations); err != nil {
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
			*between(from.point, to.point) = newCell(answer.Distances[i][j], answer.Durations[i][j])
		}
	}
	return nil
}
