package roads

import (
	"cmp"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/roads/hierarchy"
)

const (
	// throughPenaltyS keeps traffic off a road that is only for reaching places on it.
	throughPenaltyS = 600
	// servicePenaltyS keeps it from cutting corners through yards and filling stations.
	servicePenaltyS = 20
	// uTurnPenaltyS makes going round a block the better way to turn back.
	uTurnPenaltyS = 90
	// junctionDislike is the share by which time lost at junctions counts for more, since drivers
	// prefer a simple way to one that is a few seconds quicker.
	junctionDislike = 1
	// boardingS is the mean wait for a ferry, whose timetable is not known.
	boardingS = 300
	// A change of heading up to straightDegrees is no turn.
	straightDegrees = 35
)

// connect lists the turns, and finds the components that they make.
func (b *builder) connect() {
	rules := b.restrictionTree()
	b.listTurns(rules, func(uint32) bool { return false })
	// A two-way street that leads only to a clipped or one-way road needs a place to turn round.
	component, _ := strongComponents(&b.turns)
	b.listTurns(rules, func(arc uint32) bool { return component[arc] != 0 })
	b.markComponents()

	for i, arc := range b.copied {
		b.copies = append(b.copies, arcCopy{arc, uint32(len(b.arcs) + i)})
	}
	slices.SortStableFunc(b.copies, func(x, y arcCopy) int { return cmp.Compare(x.arc, y.arc) })
}

// listTurns fills the graph's turns. A vehicle turns back only at a dead end, or where
// mayTurnBack says so.
func (b *builder) listTurns(rules *ruleNode, mayTurnBack func(arc uint32) bool) {
	b.turns, b.copied = hierarchy.Graph{First: []uint32{0}}, nil
	vertexOf := map[*ruleNode]uint32{}
	var histories []history // laid out like copied
	for v := uint32(0); int(v) < len(b.arcs)+len(b.copied); v++ {
		arc := b.arcOf(v)
		past := history(nil).after(arc, rules)
		if v != arc {
			past = histories[int(v)-len(b.arcs)]
		}
		for _, next := range b.onward(arc, past, mayTurnBack(arc)) {
			to, longer := next, past.after(next, rules)
			if len(longer) > 0 && longer[0] != rules.next[next] { // It is part of the way along a restriction.
				if to = vertexOf[longer[0]]; to == 0 {
					to = uint32(len(b.arcs) + len(b.copied))
					vertexOf[longer[0]], b.copied, histories = to, append(b.copied, next), append(histories, longer)
				}
			}
			b.turns.Edges = append(b.turns.Edges, hierarchy.Edge{To: to, Weight: b.arcs[arc].Plus(b.turn(arc, next))})
		}
		b.turns.First = append(b.turns.First, uint32(len(b.turns.Edges)))
	}
}

// onward returns the arcs that may follow one.
func (b *builder) onward(arc uint32, past history, mayTurnBack bool) (arcs []uint32) {
	if !b.isOpen(arc) {
		return nil
	}
	junction, back := b.head(arc), arc^1
	if !b.obstacle(junction).blocks {
		for _, next := range b.exits[junction] {
			if next != back && b.isOpen(next) && past.allows(next) {
				arcs = append(arcs, next)
			}
		}
	}
	if b.isOpen(back) && (len(arcs) == 0 || mayTurnBack) && past.allows(back) {
		arcs = append(arcs, back)
	}
	return arcs
}

// turn weighs going from one arc into the next.
func (b *builder) turn(from, to uint32) hierarchy.Weight {
	if to == from^1 {
		return weigh(float64(b.profile.turns.uTurn), uTurnPenaltyS, 0)
	}
	before, after := b.wayOf(from), b.wayOf(to)
	seconds, penalty := float64(b.obstacle(b.head(from)).seconds[from%2]), 0.0
	if len(b.exits[b.head(from)]) > 2 {
		junctionS := b.junctionS(from, to)
		seconds, penalty = seconds+junctionS, junctionS*junctionDislike
	}
	if after.class == Ferry && before.class != Ferry {
		seconds += boardingS
	}
	if after.access[b.index][to%2] == destination && before.access[b.index][from%2] != destination {
		penalty += throughPenaltyS
	}
	if after.class == Service && before.class < Service {
		penalty += servicePenaltyS
	}
	return weigh(seconds, penalty, 0)
}

// junctionS returns the time lost in slowing for a turn and in giving way.
func (b *builder) junctionS(from, to uint32) float64 {
	times, before, after := &b.profile.turns, b.wayOf(from), b.wayOf(to)
	switch {
	case before.roundabout, before.class == Motorway && after.class == Motorway:
		return 0
	case after.roundabout:
		return float64(times.giveWay)
	}
	var seconds float32
	rightward := math.Remainder(b.bearing(to)-b.bearing(from^1)-180, 360)
	if math.Abs(rightward) > straightDegrees {
		if seconds = times.farSide; rightward > 0 != b.region.leftHand {
			seconds = times.nearSide
		}
	}
	// A vehicle on the way through has priority over side roads of its own class, unless they cross.
	own, equals, outranked := min(before.class, Service), 0, false
	for _, other := range b.exits[b.head(from)] {
		if other != from^1 && b.isOpen(other^1) {
			class := b.wayOf(other).class
			if outranked = outranked || class < own; class == own && other != to {
				equals++
			}
		}
	}
	if outranked {
		seconds += times.giveWay
	} else if equals > 0 {
		seconds += times.giveWay / 2
	}
	return float64(seconds)
}

// bearing returns the direction in which an arc sets out, in degrees clockwise from north.
func (b *builder) bearing(arc uint32) float64 {
	line := b.line(arc / 2)
	start, next := line[0], line[1]
	if arc%2 == backward {
		start, next = line[len(line)-1], line[len(line)-2]
	}
	east, north := planeAt(start).project(next)
	return math.Atan2(east, north) * 180 / math.Pi
}
