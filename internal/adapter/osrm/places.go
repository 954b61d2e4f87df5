package osrm

import (
	"iter"
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// position is a latitude and a longitude in millionths of a degree, as OSRM keeps them.
type position [2]int32

func positionAt(lat, lon float64) position {
	return position{int32(math.Round(lat * 1e6)), int32(math.Round(lon * 1e6))}
}

// metresTo returns the great-circle distance.
func (p position) metresTo(q position) float64 {
	const radians = math.Pi / 180e6
	latP, latQ := float64(p[0])*radians, float64(q[0])*radians
	north, east := math.Sin((latQ-latP)/2), math.Sin(float64(q[1]-p[1])*radians/2)
	return 2 * model.EarthRadiusM * math.Asin(math.Sqrt(min(1, north*north+math.Cos(latP)*math.Cos(latQ)*east*east)))
}

// siteIndex gives the positions of a problem's sites.
type siteIndex map[string]position

func newSiteIndex(p *model.Problem) siteIndex {
	s := make(siteIndex, len(p.Sites))
	for i := range p.Sites {
		s[p.Sites[i].ID] = positionAt(*p.Sites[i].Lat, *p.Sites[i].Lon)
	}
	return s
}

func (s siteIndex) positionOf(p *model.Place) position {
	if p.Site != "" {
		return s[p.Site]
	}
	return positionAt(*p.Lat, *p.Lon)
}

// placesOf lists the distinct places that a plan can use. Those of vehicles and hubs come
// first, so that the limit on places cuts off only the last demands.
func placesOf(p *model.Problem) ([]place, map[position]int) {
	var places []place
	index, sites := map[position]int{}, newSiteIndex(p)
	add := func(at position, visited, mandatory bool) {
		i, seen := index[at]
		if !seen {
			i, index[at] = len(places), len(places)
			places = append(places, place{position: at})
		}
		places[i].visited = places[i].visited || visited
		places[i].mandatory = places[i].mandatory || mandatory
	}
	// A load that is aboard, or whose loading is locked, must be delivered.
	mustPickUp, mustDeliver := map[string]bool{}, map[string]bool{}
	for i := range p.Vehicles {
		v := &p.Vehicles[i]
		add(sites.positionOf(&v.Start), false, true)
		if v.End != nil {
			add(sites.positionOf(v.End), true, true)
		}
		for _, id := range v.Onboard {
			mustDeliver[id] = true
		}
		for _, step := range v.Plan {
			mustPickUp[step.Demand] = mustPickUp[step.Demand] || step.Locked && step.Type == model.Pickup
			mustDeliver[step.Demand] = mustDeliver[step.Demand] || step.Locked
			if step.Site != "" {
				add(sites[step.Site], true, step.Locked)
			}
		}
	}
	for i := range p.Sites {
		if site := &p.Sites[i]; site.Transfer != nil {
			add(sites[site.ID], true, false)
		}
	}
	for i := range p.Demands {
		d := &p.Demands[i]
		add(sites.positionOf(&d.Pickup.Place), true, mustPickUp[d.ID])
		add(sites.positionOf(&d.Delivery.Place), true, mustDeliver[d.ID])
		if d.Stored {
			add(sites[d.Via[len(d.Via)-1]], true, false)
		}
	}
	return places, index
}

// planLegs yields the endpoints of every leg of a plan, including the start-to-end legs of
// idle vehicles.
func planLegs(p *model.Problem, plan *model.Plan) iter.Seq2[position, position] {
	return func(yield func(from, to position) bool) {
		sites, working := newSiteIndex(p), make(map[string]bool, len(plan.Routes))
		for _, route := range plan.Routes {
			working[route.Vehicle] = true
			for i := 1; i < len(route.Stops); i++ {
				if !yield(sites.positionOf(&route.Stops[i-1].Place), sites.positionOf(&route.Stops[i].Place)) {
					return
				}
			}
		}
		for i := range p.Vehicles {
			if v := &p.Vehicles[i]; v.End != nil && !working[v.ID] && !yield(sites.positionOf(&v.Start), sites.positionOf(v.End)) {
				return
			}
		}
	}
}
