package roads

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/baton-dispatch/baton/internal/adapter/roads/osmpbf"
)

// The directions along a way or a segment.
const (
	forward = iota
	backward
)

var errNoRoads = errors.New("it has no roads, so it may be cut short or filtered")

// extract is what routing needs of an OpenStreetMap file. Nodes are indices of nodeIDs.
type extract struct {
	ways         []way
	restrictions []restriction
	nodeIDs      []int64
	// points is by node. A clipped extract lacks some of its ways' nodes, which are not present.
	points    []point
	present   []bool
	obstacles map[uint32][profileCount]obstacle
}

type way struct {
	id    int64
	nodes []uint32
	class Class
	// noStopping marks a road beside which a place is unlikely to be meant.
	noStopping, roundabout bool
	// leftHand says that a tag gives the side on which traffic keeps as the left.
	leftHand bool
	// crossingS is a ferry's duration, if it is tagged.
	crossingS float32
	// access and speed are by profile and direction.
	access [profileCount][2]access
	speed  [profileCount][2]speed
}

// readExtract reads a file twice: for its roads, and then for only their nodes.
func readExtract(ctx context.Context, open func() io.Reader) (*extract, error) {
	x := &extract{obstacles: map[uint32][profileCount]obstacle{}}
	var refs [][]int64
	err := osmpbf.Read(ctx, open(), osmpbf.Handler{
		Way: func(given *osmpbf.Way) {
			if w, ok := readWay(given); ok {
				x.ways, refs = append(x.ways, w), append(refs, slices.Clone(given.Nodes))
			}
		},
		Relation: func(given *osmpbf.Relation) { x.restrictions = append(x.restrictions, readRestrictions(given)...) },
	})
	if err != nil {
		return nil, err
	}
	x.indexNodes(refs)
	if err := osmpbf.Read(ctx, open(), osmpbf.Handler{Node: x.readNode}); err != nil {
		return nil, err
	}
	if x.cutAtMissingNodes(); len(x.ways) == 0 {
		return nil, errNoRoads
	}
	return x, nil
}

// readWay also keeps the roads that are closed to all, since they show what is joined by land.
func readWay(given *osmpbf.Way) (w way, ok bool) {
	tags := given.Tags
	class, ok := classOf[strings.TrimSuffix(tags.Get("highway"), "_link")]
	if route := tags.Get("route"); route == "ferry" || route == "shuttle_train" {
		class, ok = Ferry, true
	}
	if !ok || len(given.Nodes) < 2 || tags.Get("area") == "yes" {
		return way{}, false
	}
	w = way{
		id: given.ID, class: class, roundabout: tags.Get("junction") == "roundabout", leftHand: tags.Get("driving_side") == "left",
		noStopping: class == Motorway || tags.Get("tunnel") == "yes",
	}
	if class == Ferry {
		w.crossingS = parseDuration(tags.Get("duration"))
	}
	for i, p := range profiles {
		w.access[i] = p.wayAccess(tags, class)
		w.speed[i] = [2]speed{p.speed(tags, class, forward), p.speed(tags, class, backward)}
	}
	return w, class != Footway || w.access != [profileCount][2]access{}
}

func (w *way) usableBy(profile int) bool { return w.access[profile] != [2]access{} }

// indexNodes numbers the nodes that the ways refer to.
func (x *extract) indexNodes(refs [][]int64) {
	x.nodeIDs = slices.Concat(refs...)
	nodes := make([]uint32, 0, len(x.nodeIDs))
	slices.Sort(x.nodeIDs)
	x.nodeIDs = slices.Compact(x.nodeIDs)
	x.points, x.present = make([]point, len(x.nodeIDs)), make([]bool, len(x.nodeIDs))
	for i, ids := range refs {
		for _, id := range ids {
			node, _ := x.node(id)
			nodes = append(nodes, node)
		}
		x.ways[i].nodes = nodes[len(nodes)-len(ids):]
	}
}

func (x *extract) node(id int64) (node uint32, found bool) {
	i, found := slices.BinarySearch(x.nodeIDs, id)
	return uint32(i), found
}

func (x *extract) readNode(given *osmpbf.Node) {
	node, wanted := x.node(given.ID)
	if !wanted {
		return
	}
	const billionthsPerUnit = 1e9 / unitsPerDegree
	x.points[node], x.present[node] = point{int32(given.Lat / billionthsPerUnit), int32(given.Lon / billionthsPerUnit)}, true
	if len(given.Tags) == 0 {
		return
	}
	var obstacles [profileCount]obstacle
	for i, p := range profiles {
		obstacles[i] = p.obstacle(given.Tags)
	}
	if obstacles != [profileCount]obstacle{} {
		x.obstacles[node] = obstacles
	}
}

// cutAtMissingNodes leaves of each way the stretches that the extract has, so that no road jumps
// the gap where it was clipped. It also drops a node that is given twice in a row.
func (x *extract) cutAtMissingNodes() {
	ways := make([]way, 0, len(x.ways))
	for _, w := range x.ways {
		for rest := slices.Compact(w.nodes); len(rest) > 0; {
			end := slices.IndexFunc(rest, func(node uint32) bool { return !x.present[node] })
			if end < 0 {
				end = len(rest)
			}
			if end >= 2 {
				w.nodes = rest[:end]
				ways = append(ways, w)
			}
			rest = rest[min(end+1, len(rest)):]
		}
	}
	x.ways = ways
}

// appendLine appends the points of some nodes.
func (x *extract) appendLine(line []point, nodes []uint32) []point {
	for _, node := range nodes {
		line = append(line, x.points[node])
	}
	return line
}
