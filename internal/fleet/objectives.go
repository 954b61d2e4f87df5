package fleet

import "github.com/baton-dispatch/baton/pkg/model"

// objectives sums the objectives of the routes as they were last sent.
func (s *State) objectives() (o model.Objectives) {
	for _, v := range s.Vehicles {
		o.DistanceM += v.Objectives.DistanceM
		o.Cost += v.Objectives.Cost
		o.MaxDemandDelayS = max(o.MaxDemandDelayS, v.Objectives.MaxDemandDelayS)
		o.MaxSiteDelayS = max(o.MaxSiteDelayS, v.Objectives.MaxSiteDelayS)
		o.TotalDelayS += v.Objectives.TotalDelayS
		o.Vehicles += v.Objectives.Vehicles
		o.Transfers += v.Objectives.Transfers
		o.TimeCost += s.plannedTimeCost(v)
	}
	return roundObjectives(o)
}

// added returns the cost, time cost and total delay that a route would add in place of a
// vehicle's own. A fixed cost that has been paid is not added again.
func (s *State) added(v *vehicle, from model.Place, r route, now instant) model.Objectives {
	before, after := s.routeObjectives(v, from, v.Route), s.routeObjectives(v, from, r)
	return model.Objectives{
		Cost:        after.Cost - before.Cost + s.firstLegErrorM(v, from, r) - v.paidCost(now)*float64(after.Vehicles-before.Vehicles),
		TimeCost:    s.timeCost(r, 0, now) - s.timeCost(v.Route, v.lag(now), now),
		TotalDelayS: after.TotalDelayS - before.TotalDelayS,
	}
}

func roundObjectives(o model.Objectives) model.Objectives {
	for _, sum := range [...]*float64{&o.DistanceM, &o.Cost, &o.TimeCost, &o.TotalDelayS} {
		*sum = rounded(max(0, *sum), 1e3)
	}
	return o
}

// frontChoice is the front from which a plan was chosen.
type frontChoice struct {
	Front     []model.Objectives `json:"front,omitempty"`
	Chosen    int                `json:"chosen,omitempty"`
	Estimated bool               `json:"estimated,omitempty"`
	// OfPart says that the front is for a part of the fleet, or for an earlier moment.
	OfPart bool `json:"of_part,omitempty"`
}

// around returns the front of a fleet whose plan has the given objectives. Each plan of a
// part's front differs from the fleet's plan as it differed from the one chosen for the part.
func (c *frontChoice) around(fleet model.Objectives) []model.Objectives {
	if c.Chosen < 0 || c.Chosen >= len(c.Front) {
		return []model.Objectives{fleet}
	} else if !c.OfPart {
		return c.Front
	}
	front, chosen := make([]model.Objectives, len(c.Front)), c.Front[c.Chosen]
	worst := func(fleet, chosen, other float64) float64 {
		if fleet <= chosen && other != chosen {
			return other
		} else if other > chosen {
			return max(fleet, other)
		}
		return fleet
	}
	for i, other := range c.Front {
		front[i] = roundObjectives(model.Objectives{
			DistanceM:       fleet.DistanceM + other.DistanceM - chosen.DistanceM,
			Cost:            fleet.Cost + other.Cost - chosen.Cost,
			TimeCost:        fleet.TimeCost + other.TimeCost - chosen.TimeCost,
			TotalDelayS:     fleet.TotalDelayS + other.TotalDelayS - chosen.TotalDelayS,
			Vehicles:        max(0, fleet.Vehicles+other.Vehicles-chosen.Vehicles),
			Transfers:       max(0, fleet.Transfers+other.Transfers-chosen.Transfers),
			MaxDemandDelayS: worst(fleet.MaxDemandDelayS, chosen.MaxDemandDelayS, other.MaxDemandDelayS),
			MaxSiteDelayS:   worst(fleet.MaxSiteDelayS, chosen.MaxSiteDelayS, other.MaxSiteDelayS),
		})
	}
	return front
}
