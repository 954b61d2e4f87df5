package roads

// This file infers what tags seldom say: where the towns are, on which side traffic keeps, and
// what is joined by land.

import (
	"math"

	"github.com/baton-dispatch/baton/internal/adapter/roads/unionfind"
)

const (
	// townCellUnits is the side of the squares in which streets are measured, about 550 m.
	townCellUnits = 50_000
	// townKmPerKm2 is the least length of streets around a place in a town.
	townKmPerKm2 = 7
)

// region is what holds for an extract beyond its single ways.
type region struct {
	// streetMetres is by square.
	streetMetres map[point]float64
	leftHand     bool
	// land is by node. Nodes that roads join, whether or not they are open, have the same value.
	land []uint32
}

// landMasses returns, by node, one of the nodes that ways other than ferries join it to.
func (x *extract) landMasses() []uint32 {
	land := unionfind.New(len(x.points))
	for i := range x.ways {
		if w := &x.ways[i]; w.class != Ferry {
			for _, node := range w.nodes[1:] {
				land.Join(node, w.nodes[0])
			}
		}
	}
	for node := range land {
		land[node] = land.Root(uint32(node))
	}
	return land
}

func townCell(p point) point {
	return point{int32(math.Floor(float64(p.lat) / townCellUnits)), int32(math.Floor(float64(p.lon) / townCellUnits))}
}

func (x *extract) survey() *region {
	r := &region{streetMetres: map[point]float64{}, land: x.landMasses()}
	var line []point
	leftVotes := 0
	for i := range x.ways {
		w := &x.ways[i]
		line = x.appendLine(line[:0], w.nodes)
		for k := 1; k < len(line) && w.class <= Service; k++ {
			r.streetMetres[townCell(line[k])] += length(line[k-1 : k+1])
		}
		// Where traffic keeps left, roundabouts run clockwise.
		switch area := signedArea(line); {
		case w.leftHand, w.roundabout && area < 0:
			leftVotes++
		case w.roundabout && area > 0:
			leftVotes--
		}
	}
	r.leftHand = leftVotes > 0
	return r
}

// signedArea is positive for a line that bends anticlockwise.
func signedArea(line []point) (area float64) {
	m := planeAt(line[0])
	for i := 2; i < len(line); i++ {
		ax, ay := m.project(line[i-1])
		bx, by := m.project(line[i])
		area += (ax*by - ay*bx) / 2
	}
	return area
}

func (r *region) inTown(p point) bool {
	centre, metres := townCell(p), 0.0
	for north := int32(-1); north <= 1; north++ {
		for east := int32(-1); east <= 1; east++ {
			metres += r.streetMetres[point{centre.lat + north, centre.lon + east}]
		}
	}
	const side = 3 * townCellUnits
	km2 := side * metresPerUnit * side * planeAt(p).metresPerUnitEast / 1e6
	return metres/1000 >= townKmPerKm2*km2
}
