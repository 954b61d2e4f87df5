package roads

import (
	"context"
	"math"

	"github.com/baton-dispatch/baton/internal/adapter/roads/hierarchy"
)

// builder makes one profile's graph.
type builder struct {
	*graph
	extract *extract
	region  *region
	profile *profile
	// index is the profile's.
	index int

	// stretches is laid out like segments.
	stretches []stretch
	// exits lists the arcs that leave each junction, closed ones included.
	exits map[uint32][]uint32
}

// stretch is what only building needs of a segment.
type stretch struct {
	way *way
	// ends holds the junction at which each direction starts.
	ends [2]uint32
}

// buildGraph makes a profile's graph and contracts it.
func buildGraph(ctx context.Context, x *extract, r *region, profile int, progress func(done float64)) (g *graph, err error) {
	g = &graph{}
	b := builder{graph: g, extract: x, region: r, profile: profiles[profile], index: profile, exits: map[uint32][]uint32{}}
	b.cutSegments()
	b.connect()
	g.grid = newGrid(g)
	order, err := b.order(ctx)
	if err != nil {
		return nil, err
	}
	g.Hierarchy, err = hierarchy.Contract(ctx, &g.turns, order, progress)
	return g, err
}

// cutSegments cuts the profile's ways at every junction and barrier.
func (b *builder) cutSegments() {
	x := b.extract
	uses := make([]uint8, len(x.points))
	for i := range x.ways {
		if w := &x.ways[i]; w.usableBy(b.index) {
			for _, node := range w.nodes {
				uses[node] = min(2, uses[node]+1)
			}
		}
	}
	for i := range x.ways {
		w := &x.ways[i]
		if !w.usableBy(b.index) {
			continue
		}
		speeds, first := b.speeds(w), 0
		for k := 1; k < len(w.nodes); k++ {
			if node := w.nodes[k]; k == len(w.nodes)-1 || uses[node] > 1 || b.obstacle(node).blocks {
				b.addSegment(w, w.nodes[first:k+1], speeds)
				first = k
			}
		}
	}
}

func (b *builder) obstacle(node uint32) obstacle { return b.extract.obstacles[node][b.index] }

// speeds returns a way's metres a second in each direction.
func (b *builder) speeds(w *way) (speeds [2]float64) {
	if w.crossingS > 0 {
		speed := max(0.1, length(b.extract.appendLine(nil, w.nodes))/float64(w.crossingS))
		return [2]float64{speed, speed}
	}
	inTown := b.region.inTown(b.extract.points[w.nodes[len(w.nodes)/2]])
	for direction, speed := range w.speed[b.index] {
		if speeds[direction] = float64(speed.country) / 3.6; inTown {
			speeds[direction] = float64(speed.town) / 3.6
		}
	}
	return speeds
}

func (b *builder) addSegment(w *way, nodes []uint32, speeds [2]float64) {
	first := uint32(len(b.points))
	b.points = b.extract.appendLine(b.points, nodes)
	b.segments = append(b.segments, segment{first: first, end: uint32(len(b.points)), class: w.class, noStopping: w.noStopping})
	s := stretch{w, [2]uint32{nodes[0], nodes[len(nodes)-1]}}
	b.stretches = append(b.stretches, s)
	metres := length(b.points[first:])
	for direction, start := range s.ends {
		b.exits[start] = append(b.exits[start], uint32(len(b.arcs)))
		var arc hierarchy.Weight
		if w.access[b.index][direction] != closed {
			seconds := metres / speeds[direction]
			for _, node := range nodes[1 : len(nodes)-1] {
				seconds += float64(b.obstacle(node).seconds[direction])
			}
			arc = weigh(seconds, seconds*float64(b.profile.classes[w.class].dislike), metres)
			arc.Cost = max(1, arc.Cost)
		}
		b.arcs = append(b.arcs, arc)
	}
}

// weigh makes a weight. The penalty steers the choice of a way, and is no part of its time.
func weigh(seconds, penaltyS, metres float64) hierarchy.Weight {
	return hierarchy.Weight{
		Cost: uint32(math.Round((seconds + penaltyS) * 1000)), Milliseconds: uint32(math.Round(seconds * 1000)), Centimetres: uint32(math.Round(metres * 100)),
	}
}

func (b *builder) wayOf(arc uint32) *way { return b.stretches[arc/2].way }

// tail and head return the junctions at an arc's start and end.
func (b *builder) tail(arc uint32) uint32 { return b.stretches[arc/2].ends[arc%2] }
func (b *builder) head(arc uint32) uint32 { return b.tail(arc ^ 1) }
