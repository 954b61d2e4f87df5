package osrm

// This file finds a problem's places, and what each is to its vehicles.

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// layout is the distinct places that a plan can use. Those of vehicles and hubs come first, so that
// the limit on places cuts off only the last demands.
type layout struct {
	places    []place
	positions []position
	index     map[position]int
	sites     siteIndex
	// inForce holds the legs of the vehicles' plans.
	inForce []pair
	// direct holds, by demand, the direct drive to which a max_detour_s is added.
	direct map[string]pair
}

// pair is a leg between two of a table's places.
type pair struct{ from, to int }

// place is a point and its role in the problem.
type place struct {
	*point
	// visited is false where vehicles only start, so that no leg leads there.
	visited bool
	// unplanned says that a demand that is on no route may go there.
	unplanned bool
	// mandatory says that a vehicle is there or must go there. It is never unreachable.
	mandatory bool
	uses      []use
	// starters are the vehicles that start there, and earlier holds the first one's earlier positions.
	starters []string
	earlier  []*point
}

// use is what a place is to one vehicle.
type use struct {
	vehicle int
	role    role
}

type role int

const (
	// start is where a vehicle with work is, and idleStart where one without is.
	start role = iota
	idleStart
	// promised is a stop that another vehicle could take over, and bound is one that none could.
	promised
	bound
)

// mustDrive reports whether some vehicle cannot do without a leg: one from its position to a stop
// of its own, or one between two stops to which it is bound.
func mustDrive(a, b *place) bool {
	return slices.ContainsFunc(b.uses, func(to use) bool {
		return to.role >= promised && slices.ContainsFunc(a.uses, func(from use) bool {
			return from.vehicle == to.vehicle && (from.role < promised || from.role == bound && to.role == bound)
		})
	})
}

func (l *layout) add(at *model.Place) int {
	position := l.sites.positionOf(at)
	i, seen := l.index[position]
	if !seen {
		i, l.index[position] = len(l.places), len(l.places)
		l.places, l.positions = append(l.places, place{}), append(l.positions, position)
	}
	return i
}

func (l *layout) addUse(at *model.Place, u use) int {
	i := l.add(at)
	p := &l.places[i]
	p.uses, p.visited, p.mandatory = append(p.uses, u), p.visited || u.role >= promised, p.mandatory || u.role != promised
	return i
}

func (l *layout) addStop(at *model.Place, unplanned bool) int {
	i := l.add(at)
	l.places[i].visited, l.places[i].unplanned = true, l.places[i].unplanned || unplanned
	return i
}

// work is what the vehicles' plans say of a demand.
type work struct {
	*model.Demand
	// bound says that it is aboard or that its loading is locked, so it must be delivered.
	planned, aboard, bound bool
}

func workOf(p *model.Problem) map[string]*work {
	list, byID := make([]work, len(p.Demands)), make(map[string]*work, len(p.Demands))
	for i := range p.Demands {
		list[i].Demand, byID[p.Demands[i].ID] = &p.Demands[i], &list[i]
	}
	for i := range p.Vehicles {
		for _, id := range p.Vehicles[i].Onboard {
			byID[id].aboard, byID[id].bound = true, true
		}
		for _, step := range p.Vehicles[i].Plan {
			if w := byID[step.Demand]; w != nil {
				w.planned, w.bound = true, w.bound || step.Locked
			}
		}
	}
	return byID
}

func layoutOf(p *model.Problem) layout {
	l, work := layout{index: map[position]int{}, sites: newSiteIndex(p), direct: map[string]pair{}}, workOf(p)
	for i := range p.Vehicles {
		l.addVehicle(i, &p.Vehicles[i], work)
	}
	anyUnplanned := slices.ContainsFunc(p.Demands, func(d model.Demand) bool { return !work[d.ID].planned })
	for i := range p.Sites {
		if site := &p.Sites[i]; site.Transfer != nil {
			l.addStop(&model.Place{Site: site.ID}, anyUnplanned)
		}
	}
	for i := range p.Demands {
		l.addDemand(work[p.Demands[i].ID])
	}
	return l
}

func (l *layout) addVehicle(i int, v *model.Vehicle, work map[string]*work) {
	first := use{i, start}
	if len(v.Plan) == 0 {
		first.role = idleStart
	}
	from := l.addUse(&v.Start, first)
	l.places[from].starters = append(l.places[from].starters, v.ID)
	driveTo := func(at *model.Place, r role) {
		to := l.addUse(at, use{i, r})
		l.inForce, from = append(l.inForce, pair{from, to}), to
	}
	for _, step := range v.Plan {
		w, r := work[step.Demand], promised
		if step.Locked || step.Type == model.Delivery && w.bound {
			r = bound
		}
		switch step.Type {
		case model.Pickup:
			driveTo(&w.Pickup.Place, r)
		case model.Delivery:
			driveTo(&w.Delivery.Place, r)
		case model.Drop, model.Collect:
			driveTo(&model.Place{Site: step.Site}, r)
		default:
		}
	}
	if v.End != nil {
		driveTo(v.End, bound)
	}
	for _, id := range v.Onboard {
		l.addUse(&work[id].Delivery.Place, use{i, bound})
	}
}

func (l *layout) addDemand(w *work) {
	var direct pair
	if w.aboard || w.Stored {
		direct.from = l.add(&w.Pickup.Place)
	} else {
		direct.from = l.addStop(&w.Pickup.Place, !w.planned)
	}
	direct.to = l.addStop(&w.Delivery.Place, !w.planned)
	if w.MaxDetourS != nil {
		l.direct[w.ID] = direct
	}
	if w.Stored {
		l.addStop(&model.Place{Site: w.Via[len(w.Via)-1]}, !w.planned)
	}
}

func (l *layout) placesWhere(wanted func(*place) bool) (indices []int) {
	for i := range l.places {
		if wanted(&l.places[i]) {
			indices = append(indices, i)
		}
	}
	return indices
}

func (l *layout) between(from, to *model.Place) pair {
	return pair{l.index[l.sites.positionOf(from)], l.index[l.sites.positionOf(to)]}
}

func (l *layout) legsOf(route *model.Route) (legs []pair) {
	for i := 1; i < len(route.Stops); i++ {
		legs = append(legs, l.between(&route.Stops[i-1].Place, &route.Stops[i].Place))
	}
	return legs
}

// neededBy returns a route's legs, and the direct drives that limit its rides.
func (l *layout) neededBy(route *model.Route) []pair {
	legs := l.legsOf(route)
	for i := range route.Stops {
		if direct, limited := l.direct[route.Stops[i].Demand]; limited && route.Stops[i].Type == model.Delivery {
			legs = append(legs, direct)
		}
	}
	return legs
}

// drivenBy returns every leg of a plan, including the start-to-end legs of idle vehicles.
func (l *layout) drivenBy(p *model.Problem, plan *model.Plan) (legs []pair) {
	working := make(map[string]bool, len(plan.Routes))
	for i := range plan.Routes {
		working[plan.Routes[i].Vehicle], legs = true, append(legs, l.legsOf(&plan.Routes[i])...)
	}
	for i := range p.Vehicles {
		if v := &p.Vehicles[i]; v.End != nil && !working[v.ID] {
			legs = append(legs, l.between(&v.Start, v.End))
		}
	}
	return legs
}
