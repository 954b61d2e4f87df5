package agreement

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// exhaustive tries every plan of a tiny problem. It shares nothing with the
// solver, and takes only what tinyProblem makes: a travel matrix, one dimension
// of load, priorities of 0 and 1, and loads aboard that break no limit.
type exhaustive struct {
	*model.Problem
	row  map[string]int // by site
	legs [][]leg        // by vehicle
	best score
	// earlyDrops starts each drop at its earliest time, even where a later one would pay.
	earlyDrops bool
}

// score is what the punctual policy minimises, in order. Its cost includes the time cost.
type score struct{ leftOut, delay, cost float64 }

func (s score) compare(other score) int {
	return cmp.Or(cmp.Compare(s.leftOut, other.leftOut), cmp.Compare(s.delay, other.delay), cmp.Compare(s.cost, other.cost))
}

// penalty makes one demand of priority 1 outweigh all those of priority 0.
func penalty(d *model.Demand) float64 { return 1 + 100*float64(d.Priority) }

type stop struct {
	kind   model.StopType
	demand *model.Demand
	site   string
	// rest is set for a break.
	rest *model.Break
}

// leg is a stretch of a journey on one vehicle. A load aboard is on from the start.
type leg struct{ on, off stop }

func searchAll(p *model.Problem) score { return (&exhaustive{Problem: p}).search() }

func (e *exhaustive) search() score {
	e.row, e.legs, e.best = map[string]int{}, make([][]leg, len(e.Vehicles)), score{leftOut: math.Inf(1)}
	for i, site := range e.Sites {
		e.row[site.ID] = i
	}
	e.assign(0, score{})
	return e.best
}

// assign gives the demands from the i-th on every possible journey, or none.
func (e *exhaustive) assign(i int, so score) {
	if i == len(e.Demands) {
		e.route(nil, so)
		return
	}
	d := &e.Demands[i]
	for v := range e.Vehicles {
		if slices.Contains(e.Vehicles[v].Onboard, d.ID) {
			e.carry(i, v, stop{kind: model.Start, demand: d}, nil, so)
			return
		}
	}
	for v := range e.Vehicles {
		e.carry(i, v, stop{model.Pickup, d, d.Pickup.Site, nil}, nil, so)
	}
	so.leftOut += penalty(d)
	e.assign(i+1, so)
}

// carry has vehicle v take the i-th demand to its delivery, or to any hub that it has not used.
func (e *exhaustive) carry(i, v int, on stop, via []string, so score) {
	d, before := on.demand, e.legs[v]
	if !d.Allows(&e.Vehicles[v]) {
		return
	}
	e.legs[v] = append(before, leg{on, stop{model.Delivery, d, d.Delivery.Site, nil}})
	e.assign(i+1, so)
	so.cost += e.Settings.TransferCost
	for _, site := range e.Sites {
		if site.Transfer == nil || slices.Contains(via, site.ID) || len(via) == d.TransferLimit(&e.Settings) {
			continue
		}
		e.legs[v][len(before)].off = stop{model.Drop, d, site.ID, nil}
		for next := range e.Vehicles {
			if next != v {
				e.carry(i, next, stop{model.Collect, d, site.ID, nil}, append(slices.Clip(via), site.ID), so)
			}
		}
	}
	e.legs[v] = before
}

// route gives the vehicles that have no route yet every order of their stops.
func (e *exhaustive) route(routes [][]stop, so score) {
	if so.compare(e.best) >= 0 {
		return
	}
	v := len(routes)
	if v > 0 && len(e.Vehicles[v-1].Breaks) > 0 && e.tooLate(routes, so) {
		return
	}
	if v == len(e.Vehicles) {
		if plan := e.timetable(routes); !plan.circular() {
			plan.improve(&e.best, so)
		}
		return
	}
	vehicle := &e.Vehicles[v]
	e.order(v, []stop{{kind: model.Start, site: vehicle.Start.Site}}, func(route []stop) {
		with := so
		if len(route) > 1 {
			with.cost += vehicle.FixedCost
		}
		if vehicle.End != nil {
			route = append(route, stop{kind: model.End, site: vehicle.End.Site})
		}
		var metres float64
		for i := 1; i < len(route); i++ {
			metres += e.Travel.DistancesM[e.row[route[i-1].site]][e.row[route[i].site]]
		}
		with.cost += metres * vehicle.CostPerMetre()
		if len(e.legs[v]) == 0 {
			e.route(append(routes, route), with)
		} else if vehicle.MaxDistanceM == nil || metres <= *vehicle.MaxDistanceM {
			placeBreaks(vehicle, 0, route, func(route []stop) { e.route(append(routes, route), with) })
		}
	})
}

// order extends a route in every way that keeps each leg in order and the load within capacity.
func (e *exhaustive) order(v int, route []stop, done func([]stop)) {
	var load float64
	var next []stop
	var aboard []*model.Demand
	for _, l := range e.legs[v] {
		switch {
		case slices.Contains(route, l.off):
		case l.on.kind == model.Start || slices.Contains(route, l.on):
			load += l.on.demand.Load[units]
			next, aboard = append(next, l.off), append(aboard, l.on.demand)
		default:
			next = append(next, l.on)
		}
	}
	if load > e.Vehicles[v].Capacity[units] || e.mixes(aboard) {
		return
	}
	if len(next) == 0 {
		done(route)
	}
	for _, s := range next {
		e.order(v, append(route, s), done)
	}
}

func (e *exhaustive) seconds(t time.Time, otherwise float64) float64 {
	if t.IsZero() {
		return otherwise
	}
	return t.Sub(e.Now).Seconds()
}
