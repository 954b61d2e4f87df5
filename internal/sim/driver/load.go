package driver

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// load is in a vehicle, at a hub, or else waiting to be picked up.
type load struct {
	demand    model.Demand
	pickedUp  bool
	carrier   *vehicle
	site      string
	droppedBy *vehicle // the vehicle that dropped it at site, until that vehicle leaves
	via       []string
}

func movesLoad(stop *model.Stop) bool {
	return stop.Type != model.End && stop.Type != model.Reposition && stop.Type != model.BreakStop
}

// obsolete reports whether a stop is already done or can no longer be done.
func (w *World) obsolete(v *vehicle, stop *model.Stop) bool {
	l := w.loads[stop.Demand]
	switch {
	case stop.Type == model.BreakStop:
		return v.rested[stop.Break] || v.hasPassenger()
	case !movesLoad(stop):
		return false
	case l == nil:
		return true
	case stop.Type == model.Pickup:
		return l.carrier != nil || l.site != ""
	case stop.Type == model.Collect:
		return l.carrier == v || l.site != stop.Site && slices.Contains(l.via, stop.Site)
	default:
		return l.carrier != v
	}
}

func (w *World) serviceS(v *vehicle, stop *model.Stop) float64 {
	if stop.Type == model.BreakStop {
		return v.breakS(stop.Break)
	}
	if !movesLoad(stop) {
		return 0
	}
	hub := w.sites[stop.Site].Transfer
	demand := &w.loads[stop.Demand].demand
	switch {
	case (stop.Type == model.Drop || stop.Type == model.Collect) && hub != nil && hub.ServiceS != nil:
		return *hub.ServiceS
	case stop.Type == model.Pickup || stop.Type == model.Collect:
		return demand.Pickup.ServiceS
	default:
		return demand.Delivery.ServiceS
	}
}

// moveLoad takes a stop's load into or out of the vehicle.
func (w *World) moveLoad(v *vehicle, stop *model.Stop) {
	l := w.loads[stop.Demand]
	if stop.Type == model.Pickup || stop.Type == model.Collect {
		if l.site != "" {
			w.dropped[l.site] = without(w.dropped[l.site], l)
		}
		l.pickedUp, l.carrier, l.site, l.droppedBy = true, v, "", nil
		v.aboard = append(v.aboard, l)
		return
	}
	l.carrier, v.aboard = nil, without(v.aboard, l)
	if stop.Type == model.Delivery {
		delete(w.loads, stop.Demand)
		return
	}
	l.site, l.droppedBy, l.via = stop.Site, v, append(l.via, stop.Site)
	w.dropped[l.site] = append(w.dropped[l.site], l)
}

// Unload takes a load off its vehicle and out of the world, and returns that vehicle's id. It
// returns "" for a load that is not aboard.
func (w *World) Unload(demand string) (vehicle string) {
	l := w.loads[demand]
	if l == nil || l.carrier == nil {
		return ""
	}
	if l.carrier.drive != nil {
		l.carrier.recordDrive(w.now)
	}
	l.carrier.aboard = without(l.carrier.aboard, l)
	delete(w.loads, demand)
	return l.carrier.id
}

// mayLeave reports whether the goods that v dropped at its site fit in the site's storage.
func (w *World) mayLeave(v *vehicle) bool {
	if len(w.dropped[v.site]) == 0 {
		return true
	}
	stored := w.stored(v.site, v)
	if !slices.ContainsFunc(stored, func(l *load) bool { return l.droppedBy == v }) {
		return true
	}
	var capacity model.Load
	if hub := w.sites[v.site].Transfer; hub != nil {
		capacity = hub.Storage
	}
	used := model.Load{}
	for _, l := range stored {
		for dimension, amount := range l.demand.Size() {
			const rounding = 1e-9
			used[dimension] += amount
			if used[dimension] > capacity[dimension]+rounding {
				return false
			}
		}
	}
	return true
}

// stored lists the goods at a site that need storage once the leaving vehicle has gone.
// leaving may be nil.
func (w *World) stored(site string, leaving *vehicle) []*load {
	var goods []*load
	for _, l := range w.dropped[site] {
		if l.demand.Kind == model.Goods && (l.droppedBy == nil || l.droppedBy == leaving) && !w.receiverPresent(l) {
			goods = append(goods, l)
		}
	}
	return goods
}

// receiverPresent reports whether a vehicle at the load's site collects it on this visit.
func (w *World) receiverPresent(l *load) bool {
	collects := func(stop *model.Stop) bool { return stop.Type == model.Collect && stop.Demand == l.demand.ID }
	for _, v := range w.vehicles {
		if v.site != l.site {
			continue
		}
		if v.service != nil && collects(&v.service.stop) {
			return true
		}
		for i := 0; i < len(v.stops) && v.stops[i].Site == l.site; i++ {
			if collects(&v.stops[i]) {
				return true
			}
		}
	}
	return false
}

func without(loads []*load, gone *load) []*load {
	return slices.DeleteFunc(loads, func(l *load) bool { return l == gone })
}

func ids(loads []*load) []string {
	var ids []string
	for _, l := range loads {
		ids = append(ids, l.demand.ID)
	}
	return ids
}
