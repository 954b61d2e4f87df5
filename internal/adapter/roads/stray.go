package roads

// This file joins vehicles to the network when they are not on it. A demand off the network is
// refused, but a vehicle is where it is, and its passengers must still be delivered.

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// strayMetresPerSecond is the speed along the straight line between a vehicle and a road.
	strayMetresPerSecond = 20 / 3.6
	// A vehicle with no work is joined to a road up to idleStrayM away, as from a depot on private
	// land. One with work is joined from anywhere.
	idleStrayM, anywhereM = 2000, 5e7
	// maxApproachM keeps a leg's weight within its 32 bits.
	maxApproachM = 1e6
)

// stray holds the spots that stand in for a vehicle's place, by profile. Only a vehicle's end
// can be arrived at, so that a demand does not become reachable because a vehicle stands there.
type stray struct{ leaving, arriving [profileCount]*spot }

func (t *Table) findStrays(p *model.Problem) {
	t.strays = map[point]*stray{}
	at := func(p point) *stray {
		if t.strays[p] == nil {
			t.strays[p] = &stray{}
		}
		return t.strays[p]
	}
	n, places := t.network, problemPlaces{Problem: p}
	for i := range p.Vehicles {
		v := &p.Vehicles[i]
		profile, start := profileIndex(v.Profile), places.locate(v.Start)
		component, limitM := n.componentAt(start, profile), float64(idleStrayM)
		// A vehicle is taken to be on the same network as its next stop.
		if next, busy := places.nextStop(v); busy {
			limitM = anywhereM
			if wanted := n.componentAt(next, profile); wanted != noComponent && wanted != component && !n.reaches(start, next, profile) {
				component = wanted
				at(start).leaving[profile] = n.join(start, profile, component, limitM)
			}
		}
		if component == noComponent {
			component = 0
			at(start).leaving[profile] = n.join(start, profile, component, limitM)
		}
		if v.End != nil {
			if end := places.locate(*v.End); n.componentAt(end, profile) == noComponent {
				at(end).arriving[profile] = n.join(end, profile, component, limitM)
			}
		}
	}
}

func (n *Network) componentAt(p point, profile int) uint32 {
	return n.graphs[profile].component(n.spot(n.places.get(p), profile))
}

func (n *Network) reaches(from, to point, profile int) bool {
	return n.graphs[profile].drive(n.spot(n.places.get(from), profile), n.spot(n.places.get(to), profile)).found
}

// join returns a spot on the nearest road of a component, or nil if there is none within a distance.
func (n *Network) join(p point, profile int, component uint32, limitM float64) *spot {
	anchors, gapM := n.graphs[profile].snap(p, limitM, func(s *segment) bool { return s.component == component })
	if len(anchors) == 0 {
		return nil
	}
	s := newSpot(anchors)
	gapM = min(gapM, maxApproachM)
	s.approach = weigh(gapM/strayMetresPerSecond, 0, gapM)
	return s
}

// problemPlaces looks up a problem's places.
type problemPlaces struct {
	*model.Problem
	// demands is nil until it is needed.
	demands map[string]*model.Demand
}

func (p *problemPlaces) locate(place model.Place) point {
	if place.Site != "" {
		place = p.Sites[slices.IndexFunc(p.Sites, func(s model.Site) bool { return s.ID == place.Site })].Place()
	}
	return pointAt(*place.Lat, *place.Lon)
}

// nextStop returns where a vehicle that has work must go.
func (p *problemPlaces) nextStop(v *model.Vehicle) (next point, busy bool) {
	var step model.Step
	switch first := slices.IndexFunc(v.Plan, func(s model.Step) bool { return s.Demand != "" }); {
	case first >= 0:
		step = v.Plan[first]
	case len(v.Onboard) > 0:
		step = model.Step{Type: model.Delivery, Demand: v.Onboard[0]}
	}
	if step.Site != "" {
		return p.locate(model.Place{Site: step.Site}), true
	}
	if step.Demand == "" {
		return point{}, false
	}
	if p.demands == nil {
		p.demands = make(map[string]*model.Demand, len(p.Demands))
		for i := range p.Demands {
			p.demands[p.Demands[i].ID] = &p.Demands[i]
		}
	}
	if d := p.demands[step.Demand]; step.Type == model.Pickup {
		return p.locate(d.Pickup.Place), true
	}
	return p.locate(p.demands[step.Demand].Delivery.Place), true
}
