package search

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// transferOptions says how one step uses hubs. A search over all of them costs many
// direct insertions, so each step tries a few.
type transferOptions struct {
	// newHubs offers new hubs, beside those that the removed demands used.
	newHubs bool
	// forced counts the demands that are still to be sent through a hub whatever
	// it costs. A hub often pays only once several share it.
	forced int
	// shared is the hub that they use, or none until the first has chosen.
	shared int32
}

// DefersPropagation reports whether transfers could tie so many routes together that a step
// with them costs as much as ten without.
func (a *Neighbours) DefersPropagation() bool {
	return a.in.MaxLegs > 1 && len(a.vehicles) > deferPropagationFleet
}

func (w *LNS) drawTransferOptions(options StepOptions) transferOptions {
	plan := transferOptions{shared: none}
	plan.newHubs = w.in.MaxLegs > 1 && !options.NoOptionalTransfers && w.chance(newHubChance)
	if plan.newHubs && w.chance(forceTransferChance) {
		plan.forced = 1 + w.random.IntN(2)
	}
	return plan
}

// apply sets the query's hubs for one demand.
func (p *transferOptions) apply(w *LNS, demand int32, q *routing.Query) {
	q.Hubs, q.ForceTransfer = nil, false
	if w.in.MaxLegs == 1 || w.in.Demands[demand].MaxTransfers == 0 {
		return
	}
	hubs := w.reinsertion.hubs[:0]
	hubs = append(hubs, w.removal.hubs...)
	if p.newHubs {
		near := w.neighbours.hubsFor(demand)
		if p.shared == none {
			p.shared = near[w.biasedIndex(len(near))]
		}
		q.ForceTransfer = p.forced > 0
		if q.ForceTransfer {
			p.forced--
			hubs = hubs[:0]
		}
		hubs = appendNew(hubs, p.shared)
		if w.chance(secondHubChance) {
			hubs = appendNew(hubs, near[w.biasedIndex(len(near))])
		}
	}
	w.reinsertion.hubs, q.Hubs, q.MaxTransfers = hubs, hubs, 1
	if len(hubs) > 0 && len(w.Routes) > shortlistFleet {
		r := &w.reinsertion
		r.givers, r.receivers = w.shortlist(r.givers, task(2*demand)), w.shortlist(r.receivers, task(2*demand+1))
		q.Givers, q.Receivers = r.givers, r.receivers
	}
	for q.MaxTransfers < len(hubs) && w.chance(0.5) {
		q.MaxTransfers++
	}
}

// shortlist fills a buffer with the vehicles that are likely to take the leg at one
// end of a journey: those that have lost work, and those that pass nearest.
func (w *LNS) shortlist(vehicles []int32, e task) []int32 {
	vehicles = append(vehicles[:0], w.removal.vehicles[:w.removal.ruined]...)
	for _, near := range w.neighbours.of(e).tasks {
		if len(vehicles) == w.removal.ruined+nearTransferVehicles {
			break
		}
		if vehicle := w.carrierOf(near); vehicle != none {
			vehicles = appendNew(vehicles, vehicle)
		}
	}
	return vehicles
}

// insertWithTransfers tries all near hubs for a demand that would be left out.
func (w *LNS) insertWithTransfers(demand int32, q routing.Query) bool {
	q.MaxTransfers = w.in.Demands[demand].MaxTransfers
	if q.MaxTransfers == 0 || w.random.IntN(4) > 0 {
		return false
	}
	q.Hubs, q.ForceTransfer, q.Givers, q.Receivers = w.neighbours.hubsFor(demand), false, nil, nil
	return w.Insert(demand, &q)
}

func appendNew(list []int32, item int32) []int32 {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
