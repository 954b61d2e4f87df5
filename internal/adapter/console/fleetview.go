package console

import (
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// fleetView is what the page needs from a problem besides the routes.
type fleetView struct {
	Now      time.Time         `json:"now,omitzero"`
	Hubs     []model.Site      `json:"hubs"`
	Vehicles []vehiclePosition `json:"vehicles"`
	// OnRoads says that legs follow the extract's roads. Bikes lists the vehicles with that profile.
	OnRoads bool     `json:"on_roads,omitempty"`
	Bikes   []string `json:"bikes,omitempty"`
}

// vehiclePosition is where a vehicle is shown while it has no route.
type vehiclePosition struct {
	ID string `json:"id"`
	model.Place
	Skills []string `json:"skills,omitempty"`
}

func newFleetView(problem *model.Problem) *fleetView {
	s := &fleetView{Now: problem.Now, Hubs: []model.Site{}, Vehicles: make([]vehiclePosition, len(problem.Vehicles))}
	for _, site := range problem.Sites {
		if site.Transfer != nil {
			s.Hubs = append(s.Hubs, site)
		}
	}
	s.OnRoads = problem.Travel.Model == model.RoadsModel
	sites := newSiteIndex(problem)
	for i := range problem.Vehicles {
		if problem.Vehicles[i].Profile == model.Bike {
			s.Bikes = append(s.Bikes, problem.Vehicles[i].ID)
		}
		s.Vehicles[i] = vehiclePosition{problem.Vehicles[i].ID, sites.locate(problem.Vehicles[i].Start), problem.Vehicles[i].Skills}
	}
	return s
}

// siteIndex holds the places of a problem's sites, by id.
type siteIndex map[string]model.Place

func newSiteIndex(problem *model.Problem) siteIndex {
	sites := make(siteIndex, len(problem.Sites))
	for i := range problem.Sites {
		sites[problem.Sites[i].ID] = problem.Sites[i].Place()
	}
	return sites
}

// locate resolves a place that names a site to that site's coordinates.
func (s siteIndex) locate(place model.Place) model.Place {
	if site, ok := s[place.Site]; ok {
		return site
	}
	return place
}

// locateDemand returns a copy of a demand with the coordinates of its sites.
func (s siteIndex) locateDemand(demand *model.Demand) model.Demand {
	located := *demand
	located.Pickup.Place, located.Delivery.Place = s.locate(demand.Pickup.Place), s.locate(demand.Delivery.Place)
	return located
}
