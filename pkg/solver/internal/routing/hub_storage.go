package routing

import (
	"cmp"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

func (e *Editor) hubFlags(demand, hub int32) flags {
	switch d, h := &e.in.Demands[demand], &e.in.Hubs[hub]; {
	case !d.Goods || !h.LimitedStorage:
		return 0
	case d.Stored == hub || instance.Fits(d.Load, h.Storage):
		return flagStorage
	default:
		return flagMeeting
	}
}

// stay is the time that goods spend at a hub: from when the giver's visit ends
// until the receiver's begins.
type stay struct {
	demand, hub int32
	// giver is the last node of its vehicle's visit to the hub, or nil for goods that are
	// there at the outset. receiver is the first node of the other vehicle's visit.
	giver    *Node
	receiver position
	from, to float64
}

// listStays finds the goods of the group that need a meeting or take up limited storage.
func (e *Editor) listStays() {
	g := &e.sync
	g.meetings, g.stays = g.meetings[:0], g.stays[:0]
	for _, vehicle := range g.vehicles {
		route := &e.Routes[vehicle]
		for i := 1; route.flags&(flagMeeting|flagStorage) != 0 && i < len(route.Nodes); i++ {
			if node := &route.Nodes[i]; node.Kind == instance.Drop && node.flags&(flagMeeting|flagStorage) != 0 {
				e.listStay(route, i)
			}
		}
	}
	for hub := 0; g.flags&flagStorage != 0 && hub < len(e.in.Hubs); hub++ {
		for _, demand := range e.in.Hubs[hub].Stored {
			if e.in.Hubs[hub].LimitedStorage {
				g.stays = append(g.stays, stay{demand: demand, hub: int32(hub), receiver: e.visitStart(e.loadOf(demand, 0))})
			}
		}
	}
}

func (e *Editor) listStay(route *Route, i int) {
	drop := &route.Nodes[i]
	s := stay{demand: drop.Demand, hub: drop.Hub, receiver: e.visitStart(e.loadOf(drop.Demand, drop.Leg+1))}
	if s.receiver.vehicle == none {
		return
	}
	for i+2 < len(route.Nodes) && route.Nodes[i+1].Loc == drop.Loc {
		i++
	}
	s.giver = &route.Nodes[i]
	if drop.flags&flagMeeting != 0 {
		e.sync.meetings = append(e.sync.meetings, s)
	} else if e.sync.flags&flagStorage != 0 {
		e.sync.stays = append(e.sync.stays, s)
	}
}

// visitStart returns the first of the consecutive stops at a position's place.
func (e *Editor) visitStart(p position) position {
	for p.vehicle != none && p.index > 0 && e.Routes[p.vehicle].Nodes[p.index-1].Loc == e.at(p).Loc {
		p.index--
	}
	return p
}

func (e *Editor) arrival(p position) float64 {
	if p.vehicle == none {
		return math.Inf(1)
	}
	return e.arrivalAt(p.vehicle, p.index)
}

// holdForMeetings keeps each giver whose goods cannot be stored at the hub until their
// receiver arrives, and reports whether one had to wait longer.
func (e *Editor) holdForMeetings() (moved bool) {
	for _, m := range e.sync.meetings {
		moved = raise(&m.giver.Departure, e.arrival(m.receiver)) || moved
	}
	return moved
}

// holdForStorage keeps each giver whose goods would overflow a hub there until the
// next receiver arrives.
func (e *Editor) holdForStorage() (moved bool) {
	stays := e.sync.stays
	for i := range stays {
		s := &stays[i]
		s.from, s.to = math.Inf(-1), e.arrival(s.receiver)
		if s.giver != nil {
			s.from = s.giver.Departure
		}
	}
	slices.SortFunc(stays, func(a, b stay) int {
		return cmp.Or(cmp.Compare(a.hub, b.hub), cmp.Compare(a.from, b.from), cmp.Compare(b.to, a.to), cmp.Compare(a.demand, b.demand))
	})
	first := 0
	for i := range stays {
		s := &stays[i]
		if s.hub != stays[first].hub {
			first = i
		}
		for s.giver != nil && s.from+epsilon < s.to {
			relief, full := e.overflow(stays[first : i+1])
			if !full {
				break
			}
			s.from, s.giver.Departure, moved = relief, max(s.giver.Departure, relief), true
		}
	}
	return moved
}

// overflow reports whether the last of a hub's stays finds no room as it begins,
// and when the next load leaves.
func (e *Editor) overflow(stays []stay) (relief float64, full bool) {
	last := &stays[len(stays)-1]
	relief = last.to
	for k, amount := range e.in.Demands[last.demand].Load {
		held := 0.0
		for i := 0; amount > 0 && i < len(stays); i++ {
			if load := e.in.Demands[stays[i].demand].Load[k]; load > 0 && stays[i].to > last.from+epsilon {
				held, relief = held+load, min(relief, stays[i].to)
			}
		}
		full = full || held > e.in.Hubs[last.hub].Storage[k]
	}
	return relief, full
}

// arrivesInTime reports whether a vehicle that collects after node i is at the hub before the
// giver must leave.
func (e *Editor) arrivesInTime(vehicle int32, i int) bool {
	s, before := &e.scanner, &e.Routes[vehicle].Nodes[i]
	if before.Loc == s.load.Loc {
		return e.arrival(e.visitStart(position{vehicle, i})) <= s.arriveBy
	}
	return before.Departure+e.in.Vehicles[vehicle].Seconds(s.intoLoad[before.Loc]) <= s.arriveBy
}
