package milp

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

var one = highs.Const(1)

// formulation is the MILP of one task. It has a node for each operation rather
// than each place, so a vehicle may come back to a site as often as it likes.
type formulation struct {
	highs.Model
	*scope
	// limits are what a plan may score at most.
	limits score
	goals  [len(score{})]highs.Expr

	nodes  []*node
	byName map[name]*node
	tours  []*tour

	timing
	// timeAboard is, by demand, the seconds of driving and service that it is aboard for.
	timeAboard map[int32]highs.Expr
	// waits are the choices of who leaves a hub when, and crowds the rows that force them.
	waits  []highs.Var
	crowds []highs.Expr
}

// name identifies an operation. A demand uses a hub once, so it needs no leg.
type name struct {
	kind        instance.Kind
	demand, hub int32
}

func nameOf(stop *instance.Stop) name { return name{stop.Kind, stop.Demand, stop.Hub} }

// node is an operation, or the start or end of a route.
type node struct {
	instance.Stop
	// early and late bound the start of service, whichever vehicle comes.
	early, late float64
	// done is 1 if the operation is in the plan.
	done highs.Expr
	// start is the event of service starting or, at a Start, of the vehicle
	// setting out. reach and leave open and close the visit that it is part of.
	start, reach, leave instant
	// rank orders the nodes that time cannot tell apart.
	rank *highs.Expr
}

// leg is a ride that the plan may take.
type leg struct {
	on, off *node
	taken   highs.Expr
	// seconds is the least time from the start of one stop to that of the other.
	seconds float64
}

// formulate builds the model for minimising one goal. The other goals are held to their limits.
func formulate(s *scope, limits score, minimized goal) *formulation {
	f := &formulation{scope: s, limits: limits, byName: map[name]*node{}, timeAboard: map[int32]highs.Expr{}}
	f.addTours()
	f.addEvents()
	for _, d := range s.demands {
		f.addJourney(d)
	}
	for _, t := range f.tours {
		f.addRoute(t)
		f.addLoads(t)
	}
	for _, r := range rules {
		r.add(f)
	}
	f.addTravel()
	f.addDelays()
	f.addStorage()
	for _, d := range s.demands {
		f.addTimeCost(d)
	}
	f.goals[cost].Add(DelayPrice(s.in), f.goals[delay])
	for g, limit := range limits {
		if goal(g) != minimized && !math.IsInf(limit, 1) {
			f.AtMost(f.goals[g], highs.Const(limit))
		}
	}
	return f
}

// done returns 1 if an operation is in the plan. One that no vehicle can make has no node.
func (f *formulation) done(kind instance.Kind, demand, hub int32) highs.Expr {
	if n := f.byName[name{kind, demand, hub}]; n != nil {
		return n.done
	}
	return highs.Expr{}
}

// addJourney makes a demand's legs one path from where it stands to its delivery, or takes none.
func (f *formulation) addJourney(demand int32) {
	d := &f.in.Demands[demand]
	served := f.done(instance.Delivery, demand, none)
	if f.Optional && !d.Required {
		f.AtMost(served, one)
		f.goals[unassigned].Add(f.weights[demand], one.Minus(served))
	} else {
		f.Equal(served, one)
	}
	var transfers highs.Expr
	for h := range int32(len(f.in.Hubs)) {
		dropped, collected := f.done(instance.Drop, demand, h), f.done(instance.Collect, demand, h)
		if h == d.Stored {
			f.Equal(collected, served)
			continue
		}
		f.Equal(dropped, collected)
		f.AtMost(dropped, served)
		transfers.Add(1, dropped)
		if drop, collect := f.byName[name{instance.Drop, demand, h}], f.byName[name{instance.Collect, demand, h}]; drop != nil && collect != nil {
			f.addTransfer(drop, collect)
		}
	}
	f.AtMost(transfers, served.Times(float64(max(d.MaxTransfers, int(d.AfterLocks.Leg)))))
}

// addTransfer puts a collect after its drop, and on another vehicle.
func (f *formulation) addTransfer(drop, collect *node) {
	f.precede(drop.done, drop, collect, drop.Service)
	for _, t := range f.tours {
		if slices.Contains(t.stops, drop) && slices.Contains(t.stops, collect) {
			f.AtMost(highs.Sum(t.makes[drop], t.makes[collect]), drop.done)
		}
	}
}
