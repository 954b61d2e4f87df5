package paper

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/milp"
)

// operations is step 2. It turns an assignment into the pickups, transfers and
// deliveries of each vehicle: one leg for each vehicle of a demand's chain.
func (m *matrix) operations(g genome) []milp.Leg {
	var legs []milp.Leg
	for _, c := range m.columns {
		points, transfers := milp.Hubs(m.in, c.demand)
		vlist := m.chain(c.demand, c.assigned(g), transfers+1)
		from := int32(none)
		for i, v := range vlist {
			to := int32(none)
			if i+1 < len(vlist) {
				to = m.transferPoint(v, vlist[i+1], points)
				points = strike(points, to) // A transfer point welcomes a demand once at most.
			}
			legs = append(legs, milp.Leg{Demand: c.demand, Vehicle: v, From: from, To: to})
			from = to
		}
	}
	return legs
}

// chain is Algorithm 2. It returns vlist_r, the order in which at most longest
// of a demand's vehicles carry it: the first picks up and the last delivers.
//
// The chain grows from both ends. Each turn takes the lower of the heads of GSP
// and GSD, puts that vehicle on that list's side, and strikes it from both.
func (m *matrix) chain(demand int32, affect []int32, longest int) []int32 {
	r := &m.requests[demand]
	gsp := func(v int32) float64 { return m.score(v, r.origin) }
	gsd := func(v int32) float64 { return m.score(v, r.destination) }

	var vp, vd []int32
	if carrier := m.in.Demands[demand].AfterLocks.Vehicle; carrier != none {
		vp, affect = []int32{carrier}, strike(affect, carrier)
	}
	for len(affect) > 0 && len(vp)+len(vd) < longest {
		if p, d := least(affect, gsp), least(affect, gsd); gsp(p) <= gsd(d) {
			vp, affect = append(vp, p), strike(affect, p)
		} else {
			vd, affect = slices.Insert(vd, 0, d), strike(affect, d)
		}
	}
	return slices.Concat(vp, vd)
}

// transferPoint chooses where one vehicle hands over to the next, by the
// proximity and the common opening time between the two and each point.
func (m *matrix) transferPoint(giver, taker int32, points []int32) int32 {
	return least(points, func(t int32) float64 { return m.score(giver, m.points[t]) + m.score(taker, m.points[t]) })
}

// strike removes an element from a list, in place.
func strike(list []int32, element int32) []int32 {
	return slices.DeleteFunc(list, func(x int32) bool { return x == element })
}
