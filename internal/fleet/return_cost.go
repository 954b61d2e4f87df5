package fleet

// A vehicle that finishes far from demand will be repositioned, and is of no use until it is
// back. Return costs tell the solver so. It then pools rides out of town, and prefers to
// give work to the idle vehicles on the outskirts.

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// centres is the number of places that stand for the forecast. It needs as many bookings.
	centres = 32
	// centresLife is how long they serve before they are chosen again.
	centresLife = 2 * minute
	// nearCentres is how many of them a vehicle should have around it.
	nearCentres = 8
	// centreConcentration draws the centres toward the busiest zones.
	centreConcentration = 1.7
	// maxReturnFactor is what a metre of the way back counts for when no vehicle is idle. A
	// vehicle that is away then costs riders. The factor falls with the share of busy
	// vehicles to the power of scarcityPower, as a fleet with idle ones can spare it.
	maxReturnFactor = 2.0
	scarcityPower   = 4.0
)

// returnCoster prices the drive from a place back to expected demand.
type returnCoster struct {
	s       *State
	centres []point
	// radiusM is the remoteness of a typical centre. No more than that costs nothing.
	radiusM float64
}

func (s *State) newReturnCoster() returnCoster {
	c := returnCoster{s: s}
	if !s.rebalancing() || len(s.Forecast.Centres) < centres {
		return c
	}
	for _, place := range s.Forecast.Centres {
		c.centres = append(c.centres, s.pointOf(s.resolve(place)))
	}
	var own []float64
	for _, centre := range c.centres {
		own = append(own, c.remoteness(centre))
	}
	slices.Sort(own)
	c.radiusM = own[centres/2]
	return c
}

// remoteness returns the distance within which a point has nearCentres centres.
func (c returnCoster) remoteness(from point) float64 {
	var metres [centres]float64
	for i := range metres {
		metres[i] = c.s.metresBetween(from, c.centres[i])
	}
	slices.Sort(metres[:])
	return metres[nearCentres-1]
}

// cost takes a resolved place. It is 0 where a matrix has no way back.
func (c returnCoster) cost(from model.Place) float64 {
	if c.centres == nil {
		return 0
	}
	if metres := c.remoteness(c.s.pointOf(from)); metres > c.radiusM && !math.IsInf(metres, 1) {
		return math.Round(c.s.Forecast.ReturnFactor * (metres - c.radiusM))
	}
	return 0
}

// ofRoute returns the return cost of a vehicle that drives a route from a place.
func (c returnCoster) ofRoute(v *vehicle, from model.Place, r route) float64 {
	switch {
	case v.End != nil:
		return 0
	case len(r) == 0:
		return c.cost(from)
	case r[len(r)-1].Type == model.Delivery:
		return c.s.demandByID[r[len(r)-1].Demand].ReturnCost
	default:
		return 0
	}
}

// refreshCentres chooses the centres again, if it is time.
func (s *State) refreshCentres() {
	f := &s.Forecast
	if !s.rebalancing() || s.Now-f.CentresAt < centresLife {
		return
	}
	f.Centres, f.CentresAt = nil, s.Now
	f.ReturnFactor = rounded(maxReturnFactor*math.Pow(s.busyShare(), scarcityPower), 1e3)
	if demand, _ := s.expectedDemand(f.Zones, s.Now); demand.Total() >= centres {
		for _, i := range demand.Slots(centres, centreConcentration) {
			f.Centres = append(f.Centres, f.Zones[i].Place)
		}
	}
	s.returnCosts = s.newReturnCoster()
}

// busyShare returns the share of the vehicles on duty that have work or are being repositioned.
func (s *State) busyShare() float64 {
	var onDuty, busy float64
	for _, v := range s.Vehicles {
		if s.available(v, s.Now) && instantOf(v.Shift.From) <= s.Now {
			onDuty++
			if !v.idle() || v.Move != nil {
				busy++
			}
		}
	}
	return busy / max(1, onDuty)
}
