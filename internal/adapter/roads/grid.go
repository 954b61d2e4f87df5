package roads

import (
	"cmp"
	"iter"
	"math"
	"slices"
)

// cellUnits is the side of a grid's cells, about 110 m from south to north.
const cellUnits = 10_000

// grid finds the roads near a point. It lists only the cells that have any, row by row.
type grid []gridEntry

// gridEntry says that the piece of a segment from a point to the next passes through a cell.
type gridEntry struct {
	row, column    int32
	segment, point uint32
}

func cellOf(units float64) int32 { return int32(math.Floor(units / cellUnits)) }

func compareCells(a, b gridEntry) int {
	if a.row != b.row {
		return cmp.Compare(a.row, b.row)
	}
	return cmp.Compare(a.column, b.column)
}

func newGrid(g *graph) (entries grid) {
	for s, segment := range g.segments {
		for i := segment.first; i+1 < segment.end; i++ {
			entries = entries.cover(g.points[i], g.points[i+1], gridEntry{segment: uint32(s), point: i})
		}
	}
	slices.SortFunc(entries, func(a, b gridEntry) int { return cmp.Or(compareCells(a, b), cmp.Compare(a.point, b.point)) })
	return slices.Compact(entries)
}

// cover adds an entry for each cell of a line. It takes a long line in short steps, so as not to
// fill the whole rectangle around it.
func (entries grid) cover(a, b point, entry gridEntry) grid {
	steps := math.Ceil(max(1, math.Abs(float64(b.lat-a.lat)), math.Abs(a.unitsEast(b))) / cellUnits)
	for step := range int(steps) {
		from, to := a.toward(b, float64(step)/steps), a.toward(b, float64(step+1)/steps)
		for _, corner := range [...]point{from, {from.lat, to.lon}, {to.lat, from.lon}, to} {
			entry.row, entry.column = cellOf(float64(corner.lat)), cellOf(float64(corner.lon))
			if !slices.Contains(entries[max(0, len(entries)-3):], entry) {
				entries = append(entries, entry)
			}
		}
	}
	return entries
}

// within yields the entries of the cells that a rectangle touches. Its sides are in units.
func (entries grid) within(south, west, north, east float64) iter.Seq[*gridEntry] {
	const quarter = 90 * unitsPerDegree
	first := gridEntry{row: cellOf(max(south, -quarter)), column: cellOf(max(west, -2*quarter))}
	last := gridEntry{row: cellOf(min(north, quarter)), column: cellOf(min(east, 2*quarter))}
	return func(yield func(*gridEntry) bool) {
		for rest := entries; ; first.row++ {
			i, _ := slices.BinarySearchFunc(rest, first, compareCells)
			if rest = rest[i:]; len(rest) == 0 || rest[0].row > last.row {
				return
			}
			for ; len(rest) > 0 && rest[0].row == first.row && rest[0].column <= last.column; rest = rest[1:] {
				if !yield(&rest[0]) {
					return
				}
			}
		}
	}
}

// around yields at least the entries within a distance of a plane's origin.
func (entries grid) around(m plane, metres float64) iter.Seq[*gridEntry] {
	lat, lon := float64(m.origin.lat), float64(m.origin.lon)
	north, east := metres/metresPerUnit, metres/m.metresPerUnitEast
	return entries.within(lat-north, lon-east, lat+north, lon+east)
}
