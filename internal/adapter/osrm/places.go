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

// gazetteer gives the positions of a problem's sites.
type gazetteer map[string]position

func newGazetteer(p *model.Problem) gazetteer {
	g := make(gazetteer, len(p.Sites))
	for i := range p.Sites {
		g[p.Sites[i].ID] = positionAt(*p.Sites[i].Lat, *p.Sites[i].Lon)
	}
	return g
}

func (g gazetteer) find(p *model.Place) position {
	if p.Site != "" {
		return g[p.Site]
	}
	return positionAt(*p.Lat, *p.Lon)
}

// placesOf lists the places that a plan can use, each once: those of vehicles and
// hubs first, so that a limit on places falls on the last demands.
func placesOf(p *model.Problem) ([]place, map[position]int) {
	var places []place
	index, sites := map[position]int{}, newGazetteer(p)
	add := func(at position, visited, firm bool) {
		i, seen := index[at]
		if !seen {
			i, index[at] = len(places), len(places)
			places = append(places, place{position: at})
		}
		places[i].visited = places[i].visited || visited
		places[i].firm = places[i].firm || firm
	}
	// A load that is aboard, or whose loading is locked, must be delivered.
	fetched, delivered := map[string]bool{}, map[string]bool{}
	for i := range p.Vehicles {
		v := &p.Vehicles[i]
		add(sites.find(&v.Start), false, true)
		if v.End != nil {
			add(sites.find(v.End), true, true)
		}
		for _, id := range v.Onboard {
			delivered[id] = true
		}
		for _, step := range v.Plan {
			fetched[step.Demand] = fetched[step.Demand] || step.Locked && step.Type == model.Pickup
			delivered[step.Demand] = delivered[step.Demand] || step.Locked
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
		add(sites.find(&d.Pickup.Place), true, fetched[d.ID])
		add(sites.find(&d.Delivery.Place), true, delivered[d.ID])
		if d.Stored {
			add(sites[d.Via[len(d.Via)-1]], true, false)
		}
	}
	return places, index
}

// drives yields the ends of every leg that a plan drives, those of vehicles with
// no work included.
func drives(p *model.Problem, plan *model.Plan) iter.Seq2[position, position] {
	return func(yield func(from, to position) bool) {
		sites, working := newGazetteer(p), make(map[string]bool, len(plan.Routes))
		for _, route := range plan.Routes {
			working[route.Vehicle] = true
			for i := 1; i < len(route.Stops); i++ {
				if !yield(sites.find(&route.Stops[i-1].Place), sites.find(&route.Stops[i].Place)) {
					return
				}
			}
		}
		for i := range p.Vehicles {
			if v := &p.Vehicles[i]; v.End != nil && !working[v.ID] && !yield(sites.find(&v.Start), sites.find(v.End)) {
				return
			}
		}
	}
}
