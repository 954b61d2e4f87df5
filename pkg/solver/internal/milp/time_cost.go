package milp

import (
	"slices"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/schedule"
)

// addTimeCost adds a demand's wait and ride to the cost, if it is served.
//
// The weight of a pickup's start can be negative, and a big-M row bounds a variable only
// from below. So the cost is stated in two spans whose prices never are: from the origin
// to the pickup's start, and from there to the delivery's start.
func (f *formulation) addTimeCost(demand int32) {
	d := &f.in.Demands[demand]
	pickup, delivery := f.byName[nameOf(&d.Pickup)], f.byName[nameOf(&d.Delivery)]
	if delivery == nil {
		return
	}
	served, rideCost := delivery.done, f.in.TimeWeight(&delivery.Stop)
	ride := f.at(delivery.start)
	f.goals[cost].Add(f.in.TimeCost(&delivery.Stop, 0), served)
	if pickup != nil {
		ride = ride.Minus(f.at(pickup.start))
		f.goals[cost].Add(f.in.TimeCost(&pickup.Stop, 0), served)
		f.priceSpan(f.in.TimeWeight(&pickup.Stop)+rideCost, served, f.at(pickup.start), f.soonest(pickup))
	}
	f.priceSpan(rideCost, served, ride, f.timeAboard[demand])
}

// priceSpan adds the price of some seconds to the cost where when is 1. least is a lower
// bound on them that needs no big M, and so holds up the relaxation.
func (f *formulation) priceSpan(price float64, when, seconds, least highs.Expr) {
	if price <= 0 {
		return
	}
	_, longest := f.Range(seconds)
	span := f.Continuous(0, max(0, longest)).Expr()
	f.AtMostIf(when, seconds, span)
	f.AtMost(least, span)
	f.goals[cost].Add(price, span)
}

// soonest returns the earliest start of a node by the arc that leads to it, or 0 if none does.
func (f *formulation) soonest(n *node) (seconds highs.Expr) {
	for _, t := range f.tours {
		for _, a := range t.arcs {
			if a.to == n {
				seconds.Add(max(t.early[n], a.from.Finish(t.early[a.from])+a.seconds), a.driven.Expr())
			}
		}
	}
	return seconds
}

// noteTimeAboard adds the driving and service that a demand sits through on one vehicle.
// aboard is by arc.
func (f *formulation) noteTimeAboard(t *tour, demand int32, aboard []highs.Expr) {
	seconds := f.timeAboard[demand]
	for i, a := range t.arcs {
		seconds.Add(a.from.Service+a.seconds, aboard[i])
	}
	f.timeAboard[demand] = seconds
}

// Scheduled returns the routes of some vehicles at their times of least time cost. Other
// vehicles have no route in it, and the given routes do not change.
func Scheduled(in *instance.Instance, routes [][]instance.ScheduledStop, vehicles []int32) [][]instance.ScheduledStop {
	own := make([][]instance.ScheduledStop, len(routes))
	for _, v := range vehicles {
		own[v] = slices.Clone(routes[v])
	}
	schedule.Optimise(in, own)
	return own
}
