package agreement

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// journey is a served demand with its prices.
type journey struct {
	waitCost, rideCost float64
	// pickup and delivery are the events of service starting. A load aboard has no pickup.
	pickup, delivery int
	aboard           bool
	// ready is when the wait begins, and service is the pickup's.
	ready, service float64
}

func (e *exhaustive) journeys(all []placed) (journeys []journey) {
	for _, last := range all {
		if last.kind != model.Delivery {
			continue
		}
		d := last.demand
		j := journey{delivery: last.event + start, aboard: true, ready: e.seconds(d.Pickup.Window.From, e.seconds(d.BookedAt, 0))}
		j.waitCost, j.rideCost = d.TimePrices(&e.Settings)
		if d.Pickup.Window.From.IsZero() && !d.Delivery.Window.From.IsZero() {
			j.waitCost = 0
		}
		for _, first := range all {
			if first.demand == d && first.kind == model.Pickup {
				j.pickup, j.service, j.aboard = first.event+start, first.service, false
			}
		}
		journeys = append(journeys, j)
	}
	return journeys
}

func (t *timetable) timeCost(times []float64) (total float64) {
	for _, d := range t.duties {
		total += d.price * (times[d.finish] - times[d.leave])
	}
	for _, j := range t.journeys {
		if j.aboard {
			total += j.rideCost * times[j.delivery]
		} else {
			total += j.waitCost*(times[j.pickup]-j.ready) + j.rideCost*(times[j.delivery]-times[j.pickup]-j.service)
		}
	}
	return total
}

// postpone turns the earliest times into those of least time cost that add no delay. At
// each step it postpones, by one tick, the set of pickups and departures that saves the most. That ends
// at the optimum, since a linear cost over difference constraints is L♮-convex.
func (t *timetable) postpone(times []float64) []float64 {
	var pickups []int
	for _, d := range t.duties {
		pickups = append(pickups, d.leave)
	}
	for _, j := range t.journeys {
		if !j.aboard && j.rideCost > j.waitCost {
			pickups = append(pickups, j.pickup)
		}
	}
	for {
		best, moved := times, false
		// A set comes after its subsets, so a tie goes to the smaller one.
		for set := 1; set < 1<<len(pickups); set++ {
			later := slices.Clone(times)
			for i, event := range pickups {
				later[event] += float64(tickS * (set >> i & 1))
			}
			later = settle(later, t.gaps)
			shifted := func(event int) bool { return later[event] > times[event] }
			if t.delay(later) == t.delay(times) && t.timeCost(later) < t.timeCost(best) && !slices.ContainsFunc(t.pinned, shifted) {
				best, moved = later, true
			}
		}
		if !moved {
			return times
		}
		times = best
	}
}
