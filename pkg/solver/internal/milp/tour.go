package milp

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// tour is all that one vehicle might do.
type tour struct {
	*instance.Vehicle
	index       int32
	first, last *node
	// stops are the operations of its legs, and makes is 1 for those that it makes.
	stops []*node
	makes map[*node]highs.Expr
	legs  []leg
	arcs  []arc
	// works is 1 if the vehicle has a route.
	works highs.Expr
	// early and late bound when it could start each stop.
	early, late map[*node]float64
}

// addTours offers each vehicle the legs that it could ride in time if it had nothing else to do.
func (f *formulation) addTours() {
	quickest, horizon := f.quickest(), f.horizon()
	latest := func(s *instance.Stop) float64 {
		return min(s.Latest, s.OnTimeUntil()+f.limits[delay], horizon)
	}
	for _, v := range f.Vehicles {
		t := &tour{Vehicle: &f.in.Vehicles[v], index: v, makes: map[*node]highs.Expr{}}
		t.first = &node{Stop: t.Start, early: t.Start.Earliest, late: max(t.Start.Earliest, latest(&t.End))}
		t.last = &node{Stop: t.End, early: t.first.early, late: t.first.late}
		t.early = map[*node]float64{t.first: t.first.early, t.last: t.last.early}
		t.late = map[*node]float64{t.first: t.first.late, t.last: t.last.late}
		f.nodes, f.tours = append(f.nodes, t.first, t.last), append(f.tours, t)

		drive := func(a, b *instance.Stop) float64 { return t.Pace * quickest[[2]int32{a.Loc, b.Loc}] }
		for _, r := range f.candidates {
			if r.vehicle != v || t.Start.Earliest > latest(&t.Start) {
				continue
			}
			out, ride, home := drive(&t.Start, &r.on), drive(&r.on, &r.off), drive(&r.off, &t.End)
			onEarly := r.on.EarliestStart(t.Start.Earliest + out)
			offEarly := r.off.EarliestStart(r.on.Finish(onEarly) + ride)
			offLate := min(latest(&r.off), r.off.LatestStart(latest(&t.End)-home))
			onLate := min(latest(&r.on), r.on.LatestStart(offLate-ride))
			seconds := r.on.Service + ride
			if onEarly > onLate || offEarly > offLate || out+seconds+r.off.Service+home > t.MaxDuration {
				continue
			}
			l := leg{on: t.first, taken: f.Binary().Expr(), seconds: seconds}
			if r.on.Kind != instance.Start {
				l.on = f.addNode(t, &r.on, l.taken, onEarly, onLate)
			}
			l.off = f.addNode(t, &r.off, l.taken, offEarly, offLate)
			t.legs = append(t.legs, l)
		}
	}
}

// addNode notes that a vehicle makes a stop, between two times, if a leg is taken.
func (f *formulation) addNode(t *tour, stop *instance.Stop, taken highs.Expr, early, late float64) *node {
	n := f.byName[nameOf(stop)]
	if n == nil {
		n = &node{Stop: *stop, early: early, late: late}
		f.nodes, f.byName[nameOf(stop)] = append(f.nodes, n), n
	}
	if !slices.Contains(t.stops, n) {
		t.stops, t.early[n], t.late[n] = append(t.stops, n), early, late
	}
	n.early, n.late = min(n.early, early), max(n.late, late)
	t.early[n], t.late[n] = min(t.early[n], early), max(t.late[n], late)
	n.done, t.makes[n] = highs.Sum(n.done, taken), highs.Sum(t.makes[n], taken)
	f.goals[cost].Add(f.in.Penalty(stop, t.index), taken)
	return n
}

// stops lists every stop that the task could hold. The same one may be there twice.
func (s *scope) stops() []instance.Stop {
	var stops []instance.Stop
	for _, r := range s.candidates {
		stops = append(stops, r.on, r.off)
	}
	for _, v := range s.Vehicles {
		stops = append(stops, s.in.Vehicles[v].Start, s.in.Vehicles[v].End)
	}
	return stops
}

func (s *scope) places() []int32 {
	var places []int32
	for _, stop := range s.stops() {
		places = append(places, stop.Loc)
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// quickest returns the least time between each two places, by way of any
// others, since roads do not obey the triangle inequality.
func (s *scope) quickest() map[[2]int32]float64 {
	places, times := s.places(), map[[2]int32]float64{}
	for _, a := range places {
		for _, b := range places {
			if a != b {
				times[[2]int32{a, b}] = s.in.Travel.Arc(a, b).Time
			}
		}
	}
	for _, via := range places {
		if via == instance.OpenEnd || s.in.Travel.Geometric() {
			continue
		}
		for way, direct := range times {
			times[way] = min(direct, times[[2]int32{way[0], via}]+times[[2]int32{via, way[1]}])
		}
	}
	return times
}

// horizon returns a time by which any plan is over if nothing waits without
// need: the last opening, and then every stop in turn by its slowest way in.
// Postponed pickups keep within it: closing up a time after the last opening in
// which nothing happens makes no wait and no ride longer.
func (s *scope) horizon() float64 {
	var opening, total float64
	paces := map[*instance.Travel]float64{}
	for _, i := range s.Vehicles {
		v := &s.in.Vehicles[i]
		paces[v.Travel] = max(paces[v.Travel], v.Pace)
	}
	places, counted := s.places(), map[instance.Stop]bool{}
	for _, stop := range s.stops() {
		opening = max(opening, stop.Earliest)
		if stop.Kind == instance.Start || counted[stop] {
			continue
		}
		counted[stop] = stop.Kind != instance.End
		var slowest float64
		for travel, pace := range paces {
			for _, from := range places {
				if time := travel.Arc(from, stop.Loc).Time; !math.IsInf(time, 1) {
					slowest = max(slowest, pace*time)
				}
			}
		}
		total += slowest + stop.Service
	}
	return opening + total + 1
}
