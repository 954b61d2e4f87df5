package roads

import (
	"slices"
	"strings"

	"github.com/baton-dispatch/baton/internal/adapter/roads/osmpbf"
)

// restriction forbids or demands going from one way to another, through a node or along more ways.
type restriction struct {
	from, to int64
	viaNode  int64
	viaWays  []int64
	// kinds is by profile.
	kinds [profileCount]restrictionKind
}

type restrictionKind uint8

const (
	exempt restrictionKind = iota
	forbidden
	mandatory
)

// readRestrictions returns a restriction for each pair of a relation's from and to ways.
func readRestrictions(given *osmpbf.Relation) (all []restriction) {
	if !strings.HasPrefix(given.Tags.Get("type"), "restriction") {
		return nil
	}
	var r restriction
	for i, p := range profiles {
		r.kinds[i] = p.restrictionKind(given.Tags)
	}
	ways := map[string][]int64{}
	for _, m := range given.Members {
		if m.Type == osmpbf.WayMember {
			ways[m.Role] = append(ways[m.Role], m.ID)
		} else if m.Type == osmpbf.NodeMember && m.Role == "via" {
			r.viaNode = m.ID
		}
	}
	r.viaWays = ways["via"]
	for _, r.from = range ways["from"] {
		for _, r.to = range ways["to"] {
			all = append(all, r)
		}
	}
	return all
}

func (p *profile) restrictionKind(tags osmpbf.Tags) restrictionKind {
	for mode := range strings.SplitSeq(tags.Get("except"), ";") {
		if slices.Contains(p.modes, strings.TrimSpace(mode)) {
			return exempt
		}
	}
	if mode, ok := strings.CutPrefix(tags.Get("type"), "restriction:"); ok && !slices.Contains(p.modes, mode) {
		return exempt
	}
	switch value := tags.Get(p.restrictionKeys...); {
	case strings.HasSuffix(value, "_on_red"):
		return exempt
	case strings.HasPrefix(value, "no_"):
		return forbidden
	case strings.HasPrefix(value, "only_"):
		return mandatory
	default:
		return exempt
	}
}

// ruleNode is a node of a trie of the restrictions' sequences of arcs. It stands for having
// driven the arcs that lead to it.
type ruleNode struct {
	next map[uint32]*ruleNode
	// banned arcs may not follow. If there are required arcs, one of them must.
	banned, required []uint32
}

func (n *ruleNode) child(arc uint32) *ruleNode {
	if n.next[arc] == nil {
		n.next[arc] = &ruleNode{next: map[uint32]*ruleNode{}}
	}
	return n.next[arc]
}

func (n *ruleNode) add(arcs []uint32, kind restrictionKind) {
	for i := 1; i < len(arcs); i++ {
		n = n.child(arcs[i-1])
		if kind == mandatory {
			n.required = append(n.required, arcs[i])
		} else if i == len(arcs)-1 {
			n.banned = append(n.banned, arcs[i])
		}
	}
}

// history lists the restrictions that a vehicle is part of the way along, the longest first.
type history []*ruleNode

func (h history) after(arc uint32, root *ruleNode) (longer history) {
	for _, n := range append(slices.Clip(h), root) {
		if next := n.next[arc]; next != nil {
			longer = append(longer, next)
		}
	}
	return longer
}

func (h history) allows(arc uint32) bool {
	return !slices.ContainsFunc(h, func(n *ruleNode) bool {
		return slices.Contains(n.banned, arc) || len(n.required) > 0 && !slices.Contains(n.required, arc)
	})
}

// restrictionTree leaves out a restriction whose members are missing, closed or not joined.
func (b *builder) restrictionTree() *ruleNode {
	arcsOf := map[int64][]uint32{}
	for _, r := range b.extract.restrictions {
		arcsOf[r.from] = nil
	}
	for arc := range uint32(len(b.arcs)) {
		if arcs, wanted := arcsOf[b.wayOf(arc).id]; wanted && b.isOpen(arc) {
			arcsOf[b.wayOf(arc).id] = append(arcs, arc)
		}
	}
	root := &ruleNode{next: map[uint32]*ruleNode{}}
	for i := range b.extract.restrictions {
		r := &b.extract.restrictions[i]
		if kind := r.kinds[b.index]; kind != exempt {
			for _, arc := range arcsOf[r.from] {
				b.follow(r, []uint32{arc}, func(arcs []uint32) { root.add(arcs, kind) })
			}
		}
	}
	return root
}

// maxViaArcs bounds the length of a restriction.
const maxViaArcs = 32

// follow extends some arcs along a restriction's via ways, and yields each sequence that ends on
// its to way.
func (b *builder) follow(r *restriction, arcs []uint32, yield func([]uint32)) {
	last := arcs[len(arcs)-1]
	arrived := b.extract.nodeIDs[b.head(last)] == r.viaNode
	if len(r.viaWays) > 0 {
		arrived = !slices.ContainsFunc(r.viaWays, func(id int64) bool {
			return !slices.ContainsFunc(arcs[1:], func(arc uint32) bool { return b.wayOf(arc).id == id })
		})
	}
	for _, next := range b.exits[b.head(last)] {
		// From a way to itself through a node is a U-turn, and never straight on.
		turnsBack, isUTurn := next == last^1, r.from == r.to && len(r.viaWays) == 0
		switch id := b.wayOf(next).id; {
		case !b.isOpen(next) || turnsBack != isUTurn:
		case arrived && id == r.to:
			yield(append(arcs, next))
		case slices.Contains(r.viaWays, id) && len(arcs) < maxViaArcs && !slices.Contains(arcs, next):
			b.follow(r, append(arcs, next), yield)
		}
	}
}
