package routing

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

const (
	// The search for one route's placement ends after baseTimings, plus timingsPerBreak for
	// each of its vehicle's breaks.
	baseTimings, timingsPerBreak = 24, 8
	// maxEarlyGaps bounds the gaps tried for a break at which it would wait for its window.
	maxEarlyGaps = 3
	// earlyEndPrice is what a second of the route's end counts for. It only breaks ties.
	earlyEndPrice = 1e-5
)

// placement is a depth-first search for the gaps at which one route takes its breaks.
type placement struct {
	// base is the route with the breaks that it already has. Its times are lower bounds.
	base []Node
	// work is base with the breaks of gaps, timed.
	work []Node
	gaps []int
	// stack holds the gaps that each level has still to try.
	stack   []int
	timings int
	// anyWillDo ends the search at the first feasible placement.
	anyWillDo bool

	// best holds the gaps of the cheapest placement, and price its price, which is +Inf until
	// one is found. score adds the tie-break.
	best         []int
	price, score float64
	// watch is a node, and watched its departure under the best placement.
	watch   int
	watched float64
}

// place finds the cheapest way for the base to take the breaks that it owes, and reports whether
// there is one. With no breaks it only times and prices the base.
func (e *Editor) place(vehicle int32, set flags) bool {
	p := &e.placement
	p.gaps, p.price, p.score = p.gaps[:0], math.Inf(1), math.Inf(1)
	p.timings = baseTimings + timingsPerBreak*len(e.in.Vehicles[vehicle].Breaks)
	e.extendPlacement(vehicle, set)
	return !math.IsInf(p.price, 1)
}

func (e *Editor) extendPlacement(vehicle int32, set flags) {
	p, v := &e.placement, &e.in.Vehicles[vehicle]
	p.work = append(p.work[:0], p.base...)
	for _, gap := range p.gaps {
		e.addBreak(v, p.work, gap)
	}
	p.timings--
	if !e.timeAlone(v, p.work, set) {
		return
	}
	if set&flagBreaks == 0 || !owesBreak(v, p.work) {
		price := e.price(v, p.work, set)
		if score := price + earlyEndPrice*p.work[len(p.work)-1].Start; score < p.score-epsilon {
			p.best, p.price, p.score, p.watched = append(p.best[:0], p.gaps...), price, score, p.work[p.watch].Departure
		}
		return
	}
	from := len(p.stack)
	p.stack = e.appendBreakGaps(p.stack, vehicle, p.work)
	for i := from; i < len(p.stack) && p.timings > 0 && (!p.anyWillDo || math.IsInf(p.price, 1)); i++ {
		p.gaps = append(p.gaps, p.stack[i])
		e.extendPlacement(vehicle, set)
		p.gaps = p.gaps[:len(p.gaps)-1]
	}
	p.stack = p.stack[:from]
}

// appendBreakGaps appends the gaps worth trying for a timed route's next break, latest first.
// Before the window opens, an earlier gap only holds up more stops. It can still be better where
// goods are aboard or a site closes.
func (e *Editor) appendBreakGaps(gaps []int, vehicle int32, nodes []Node) []int {
	v, next := &e.in.Vehicles[vehicle], nodes[len(nodes)-1].Breaks
	b, passengers, loads, early := &v.Breaks[next], 0, 0, 0
	for gap := len(nodes) - 2; gap >= e.Routes[vehicle].Locked && nodes[gap+1].Breaks == next; gap-- {
		node := &nodes[gap]
		if passengers <= 0 && node.Departure <= max(b.Closes, b.Forced)+epsilon {
			gaps = append(gaps, gap)
			if node.Departure <= b.Opens {
				early++
			}
			if early == maxEarlyGaps || early > 0 && loads == 0 && node.SiteDue > b.Opens {
				break
			}
		}
		passengers, loads = passengers-e.in.PassengersBoarding(&node.Stop), loads-int(loadSigns[node.Kind&7])
	}
	return gaps
}

// takeBreaks places the breaks that the routes of a timed group owe. One route's break may hold
// up another, which then owes more. The routes take turns in a fixed order, so that the outcome
// does not depend on which was edited.
func (e *Editor) takeBreaks() bool {
	g := &e.sync
	g.withBreaks = g.withBreaks[:0]
	for _, vehicle := range g.vehicles {
		if e.Routes[vehicle].flags&flagBreaks != 0 {
			g.withBreaks = append(g.withBreaks, vehicle)
		}
	}
	slices.Sort(g.withBreaks)
	for again := true; again; {
		again = false
		for _, vehicle := range g.withBreaks {
			if !owesBreak(&e.in.Vehicles[vehicle], e.Routes[vehicle].Nodes) {
				continue
			}
			if !e.placeOwedBreaks(vehicle) || !e.pushGroupForward() || !e.settleBackArcs() {
				return false
			}
			again = true
		}
	}
	for _, vehicle := range g.withBreaks {
		if !e.breaksInTime(&e.in.Vehicles[vehicle], e.Routes[vehicle].Nodes) {
			return e.failAtBreak(vehicle)
		}
		e.hashBreaks(vehicle)
	}
	return true
}

func (e *Editor) placeOwedBreaks(vehicle int32) bool {
	p, route := &e.placement, &e.Routes[vehicle]
	p.base, p.watch, p.anyWillDo = append(p.base[:0], route.Nodes...), 0, false
	if route.HasTransfers() {
		e.timeGroupBackward()
		e.bindToPartners(p.base)
	}
	if !e.place(vehicle, route.flags) || len(p.best) == 0 {
		return e.failAtBreak(vehicle)
	}
	for _, gap := range p.best {
		e.addBreak(&e.in.Vehicles[vehicle], route.Nodes, gap)
	}
	return true
}

// failAtBreak blames the node that ends after the first break's window, and returns false.
func (e *Editor) failAtBreak(vehicle int32) bool {
	nodes := e.Routes[vehicle].Nodes
	closes := e.in.Vehicles[vehicle].EndBy(nodes[0].Breaks)
	e.violation = position{vehicle, len(nodes)}
	if i := slices.IndexFunc(nodes, func(node Node) bool { return node.Departure > closes }); i > 0 {
		e.violation.index = i
	}
	return false
}

// hashBreaks adds the placement to a route's hash, since it depends on the prices.
func (e *Editor) hashBreaks(vehicle int32) {
	nodes := e.Routes[vehicle].Nodes
	for i := 1; i < len(nodes); i++ {
		if nodes[i].Breaks != nodes[i-1].Breaks {
			e.Hashes[vehicle] += mix(uint64(i)<<8, uint64(nodes[i].Breaks))
		}
	}
}

// breakDelayCost prices the lateness of a route's breaks. One is late for its own window only
// where that is forced, which is no part of any objective.
func (e *Editor) breakDelayCost(v *instance.Vehicle, nodes []Node) (cost float64) {
	for taken := range e.breaksOf(v, nodes) {
		late := max(0, taken.Start-v.Breaks[taken.Breaks].Closes)
		cost += e.scanner.delayCost(&taken.Stop, taken.Start) + late*max(1, e.scanner.prices.Site)
	}
	return cost
}
