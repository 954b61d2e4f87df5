// Package roadstest writes small OpenStreetMap extracts for tests.
package roadstest

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/pkg/model"
)

// originLat and originLon are where a map's metres count from.
const originLat, originLon = 47.6, 6.8

// XY is a place in metres east and north.
type XY [2]float64

// Place returns the place's coordinates.
func (p XY) Place() model.Place {
	const metresPerDegree = model.EarthRadiusM * math.Pi / 180
	round := func(degrees float64) *float64 { return new(math.Round(degrees*1e7) / 1e7) }
	return model.Place{Lat: round(originLat + p[1]/metresPerDegree), Lon: round(originLon + p[0]/metresPerDegree/math.Cos(originLat*math.Pi/180))}
}

// Map is an extract in the making. Ways that pass the same place share a node there. Tags are
// written as in "highway=primary,oneway=yes".
type Map struct {
	ids       map[XY]int64
	nodes     []node
	ways      []way
	relations []relation
}

type node struct {
	at      XY
	tags    string
	clipped bool
}

type way struct {
	nodes []int64
	tags  string
}

type relation struct {
	from, to, viaNode int64
	viaWays           []int64
	tags              string
}

func (m *Map) node(at XY) int64 {
	if m.ids == nil {
		m.ids = map[XY]int64{}
	}
	if m.ids[at] == 0 {
		m.nodes = append(m.nodes, node{at: at})
		m.ids[at] = int64(len(m.nodes))
	}
	return m.ids[at]
}

// Way adds a way through some places, and returns its id.
func (m *Map) Way(tags string, through ...XY) int64 {
	w := way{tags: tags}
	for _, at := range through {
		w.nodes = append(w.nodes, m.node(at))
	}
	m.ways = append(m.ways, w)
	return int64(len(m.ways))
}

// Tag gives the node at a place its tags.
func (m *Map) Tag(at XY, tags string) {
	id := m.node(at)
	m.nodes[id-1].tags = tags
}

// Clip leaves the node at a place out of the file, as the edge of an extract does.
func (m *Map) Clip(at XY) {
	id := m.node(at)
	m.nodes[id-1].clipped = true
}

// Restrict adds a turn restriction through a node.
func (m *Map) Restrict(tags string, from int64, via XY, to int64) {
	m.relations = append(m.relations, relation{from: from, to: to, viaNode: m.node(via), tags: "type=restriction," + tags})
}

// RestrictAlong adds a turn restriction along ways.
func (m *Map) RestrictAlong(tags string, from int64, via []int64, to int64) {
	m.relations = append(m.relations, relation{from: from, to: to, viaWays: via, tags: "type=restriction," + tags})
}

// Grid adds n streets each way from the origin, a block apart.
func (m *Map) Grid(tags string, n int, blockM float64) {
	for i := range n {
		var row, column []XY
		for k := range n {
			row, column = append(row, XY{float64(k) * blockM, float64(i) * blockM}), append(column, XY{float64(i) * blockM, float64(k) * blockM})
		}
		m.Way(tags, row...)
		m.Way(tags, column...)
	}
}

// Options writes the map to a file, and names it and an empty cache.
func (m *Map) Options(tb testing.TB) roads.Options {
	tb.Helper()
	dir := tb.TempDir()
	o := roads.Options{File: filepath.Join(dir, "town.osm.pbf"), CacheDir: filepath.Join(dir, "cache")}
	if err := os.WriteFile(o.File, m.Encode(), 0o600); err != nil {
		tb.Fatal(err)
	}
	return o
}

// Open prepares the map.
func (m *Map) Open(tb testing.TB) *roads.Network {
	tb.Helper()
	network, err := roads.Open(tb.Context(), m.Options(tb), func(string) {})
	if err != nil {
		tb.Fatal(err)
	}
	return network
}

// splitTags returns keys and values in turn.
func splitTags(tags string) []string {
	return strings.FieldsFunc(tags, func(r rune) bool { return r == ',' || r == '=' })
}
