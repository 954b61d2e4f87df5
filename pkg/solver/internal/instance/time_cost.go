package instance

import "github.com/baton-dispatch/baton/pkg/model"

// TimePrice is what a demand's time counts for, in metres per second.
type TimePrice struct {
	// Wait is paid from WaitFrom to the start of the pickup.
	Wait, WaitFrom float64
	// Ride is paid from the end of the pickup, or from 0 if the demand is under way, to
	// the start of the delivery.
	Ride float64
	// RideFrom is the earliest that the ride can begin. The terms of the pickup and the
	// delivery both count from it, which keeps each small.
	RideFrom float64
	// pickupRide is Ride, or 0 if the ride does not begin at the pickup.
	pickupRide float64
}

func (c *compiler) priceTime() {
	c.TimePrices = make([]TimePrice, len(c.Demands))
	for i := range c.Demands {
		d, given, price := &c.Demands[i], &c.Problem.Demands[i], &c.TimePrices[i]
		price.Wait, price.Ride = given.TimePrices(&c.settings)
		if d.Underway {
			price.Wait = 0
		} else {
			price.pickupRide, price.RideFrom = price.Ride, d.Pickup.Finish(d.Pickup.Earliest)
			c.startWait(price, given)
		}
		c.HasTimeCosts = c.HasTimeCosts || price.Wait+price.Ride > 0
	}
}

func (c *compiler) startWait(price *TimePrice, d *model.Demand) {
	switch {
	case !d.Pickup.Window.From.IsZero():
		price.WaitFrom = c.Seconds(d.Pickup.Window.From)
	case !d.Delivery.Window.From.IsZero():
		price.Wait = 0 // The demand names only when to arrive.
	case !d.BookedAt.IsZero():
		price.WaitFrom = c.Seconds(d.BookedAt)
	}
}

// TimeWeight returns how fast the time cost grows with a stop's start. It is negative at
// the pickup of a demand for which riding costs more than waiting.
func (in *Instance) TimeWeight(stop *Stop) float64 {
	switch stop.Kind {
	case Pickup:
		price := &in.TimePrices[stop.Demand]
		return price.Wait - price.pickupRide
	case Delivery:
		return in.TimePrices[stop.Demand].Ride
	default:
		return 0
	}
}

// TimeCost returns a stop's term of the time cost. It is linear in the start, and the terms
// of a demand's stops add up to that demand's time cost.
func (in *Instance) TimeCost(stop *Stop, start float64) float64 {
	switch stop.Kind {
	case Pickup:
		price := &in.TimePrices[stop.Demand]
		return price.Wait*(start-price.WaitFrom) - price.pickupRide*(stop.Finish(start)-price.RideFrom)
	case Delivery:
		price := &in.TimePrices[stop.Demand]
		return price.Ride * (start - price.RideFrom)
	default:
		return 0
	}
}
