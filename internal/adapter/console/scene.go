package console

import (
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// scene is what the views need of a problem beside its routes.
type scene struct {
	Now      time.Time    `json:"now,omitzero"`
	Hubs     []model.Site `json:"hubs"`
	Vehicles []standing   `json:"vehicles"`
}

// standing is where a vehicle is shown while it has no route.
type standing struct {
	ID string `json:"id"`
	model.Place
}

func newScene(problem *model.Problem) *scene {
	s := &scene{Now: problem.Now, Hubs: []model.Site{}, Vehicles: make([]standing, len(problem.Vehicles))}
	for _, site := range problem.Sites {
		if site.Transfer != nil {
			s.Hubs = append(s.Hubs, site)
		}
	}
	sites := newAtlas(problem)
	for i := range problem.Vehicles {
		s.Vehicles[i] = standing{problem.Vehicles[i].ID, sites.locate(problem.Vehicles[i].Start)}
	}
	return s
}

// atlas holds the places of a problem's sites, by id.
type atlas map[string]model.Place

func newAtlas(problem *model.Problem) atlas {
	sites := make(atlas, len(problem.Sites))
	for i := range problem.Sites {
		sites[problem.Sites[i].ID] = problem.Sites[i].Place()
	}
	return sites
}

// locate gives a place that names a site that site's coordinates.
func (a atlas) locate(place model.Place) model.Place {
	if site, ok := a[place.Site]; ok {
		return site
	}
	return place
}
