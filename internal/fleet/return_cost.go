package fleet

// A vehicle that finishes far from demand will be repositioned, and is of no use until it is
// back. A demand's return cost tells the solver so, which then pools rides out of town.

import (
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// centres is the number of places that stand for the forecast. It needs as many bookings.
	centres = 32
	// centresLife is how long they serve before they are chosen again.
	centresLife = 5 * minute
	// centreRadiusM is the drive from a centre within which a vehicle need not return.
	centreRadiusM = 700.0
)

// returnCost returns the drive from a new demand's delivery back to expected demand.
func (s *State) returnCost(d *demand) float64 {
	f := &s.Forecast
	if !s.rebalancing() {
		return 0
	}
	if s.Now-f.CentresAt >= centresLife {
		s.chooseCentres()
	}
	from, nearest := s.resolve(d.Delivery.Place), math.Inf(1)
	for _, centre := range f.Centres {
		if to := s.resolve(centre); !s.onMatrix() || !math.IsInf(s.gap(s.pointOf(from), s.pointOf(to)), 1) {
			metres, _ := s.travel(&vehicle{}, from, to)
			nearest = min(nearest, metres)
		}
	}
	if math.IsInf(nearest, 1) {
		return 0
	}
	return math.Round(max(0, nearest-centreRadiusM))
}

func (s *State) chooseCentres() {
	f := &s.Forecast
	f.Centres, f.CentresAt = nil, s.Now
	demand, _ := s.expectedDemand(f.Zones, s.Now)
	if demand.Total() < centres {
		return
	}
	for _, i := range demand.Slots(centres) {
		f.Centres = append(f.Centres, f.Zones[i].Place)
	}
}

// routeReturnCost returns that of the demand with which a route finishes, if it has no end.
func (s *State) routeReturnCost(r route) float64 {
	if len(r) == 0 || r[len(r)-1].Type != model.Delivery {
		return 0
	}
	return s.demandByID[r[len(r)-1].Demand].ReturnCost
}
