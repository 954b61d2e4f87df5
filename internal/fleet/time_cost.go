package fleet

import (
	"cmp"

	"github.com/baton-dispatch/baton/pkg/model"
)

// timePrices returns the prices of a demand's waiting and riding. Each is nil if it has none.
func (s *State) timePrices(d *demand) (wait, ride *float64) {
	wait, ride = cmp.Or(d.WaitCost, s.inForce.WaitCost), cmp.Or(d.RideCost, s.inForce.RideCost)
	if s.inForce.Preset == "" && d.Kind != model.Goods {
		return cmp.Or(wait, pooling.WaitCost), cmp.Or(ride, pooling.RideCost)
	}
	return wait, ride
}

// priceTime gives a snapshot's demand what the solver needs to price its time as the fleet does.
func (s *State) priceTime(out *model.Demand, d *demand) {
	wait, ride := s.timePrices(d)
	if wait != s.inForce.WaitCost {
		out.WaitCost = wait
	}
	if ride != s.inForce.RideCost {
		out.RideCost = ride
	}
	if wait != nil && d.Pickup.Window.From.IsZero() && !d.pickedUp() {
		out.BookedAt = min(d.BookedAt, s.Now).time()
	}
}

// timeCost returns a route's part of the time cost, if its vehicle is behind by a lag. A ride
// counts from now to its delivery, less from now to its pickup, so the parts of the routes
// that share a demand add up to its whole cost.
func (s *State) timeCost(r route, lag, now instant) (cost float64) {
	for i := range r.demandStops() {
		st := &r[i]
		if i > 0 {
			lag = st.lagAfterWait(lag)
		}
		d, start := s.demandByID[st.Demand], st.Start+lag
		wait, ride := s.timePrices(d)
		switch {
		case st.Type == model.Delivery:
			cost += priced(ride, start-now)
		case st.Type == model.Pickup && d.PickedUpAt.IsZero():
			cost += priced(wait, d.waitUntil(start)) - priced(ride, start+fromSeconds(d.Pickup.ServiceS)-now)
		}
	}
	return cost
}

// timeCostLine is a route's time cost as a function of the time, which is linear.
type timeCostLine struct{ atFirstStop, perSecond float64 }

// plannedTimeCost is [State.timeCost] for a vehicle that keeps to its route.
func (s *State) plannedTimeCost(v *vehicle) float64 {
	if len(v.Route) == 0 {
		return 0
	}
	first := v.Route[0].Start
	if v.timeCost == nil {
		cost := s.timeCost(v.Route, 0, first)
		v.timeCost = &timeCostLine{cost, (s.timeCost(v.Route, 0, first+hour) - cost) / hour.seconds()}
	}
	return v.timeCost.atFirstStop + v.timeCost.perSecond*(s.Now-first).seconds()
}

func priced(perSecond *float64, duration instant) float64 {
	if perSecond == nil {
		return 0
	}
	return *perSecond * duration.seconds()
}

// arrivesBy reports whether the demand names only when to arrive, and so does not wait.
func arrivesBy(d *model.Demand) bool {
	return d.Pickup.Window.From.IsZero() && !d.Delivery.Window.From.IsZero()
}

// waitUntil returns how long the demand waits for a pickup at a given time.
func (d *demand) waitUntil(pickup instant) instant {
	if arrivesBy(&d.Demand) {
		return 0
	}
	return max(0, pickup-cmp.Or(instantOf(d.Pickup.Window.From), d.BookedAt))
}
