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
	// margin is what a transfer must save, in metres.
	margin float64
}

// DefersPropagation reports whether transfers could link so many routes that a step with them
// costs as much as ten without.
func (n *Neighbours) DefersPropagation() bool {
	return n.in.MaxLegs > 1 && len(n.vehicles) > deferPropagationFleet
}

func (s *LNS) drawTransferOptions(options StepOptions) transferOptions {
	plan := transferOptions{shared: none}
	plan.newHubs = s.in.MaxLegs > 1 && !options.NoOptionalTransfers && s.chance(newHubChance)
	if plan.newHubs {
		plan.margin = options.TransferMargin * s.removal.meanArc
	}
	if plan.newHubs && plan.margin == 0 && s.chance(forceTransferChance) {
		plan.forced = 1 + s.random.IntN(2)
	}
	return plan
}

// apply sets the query's hubs for one demand.
func (p *transferOptions) apply(s *LNS, demand int32, q *routing.Query) {
	q.Hubs, q.ForceTransfer, q.TransferMargin = nil, false, p.margin
	if s.in.MaxLegs == 1 || s.in.Demands[demand].MaxTransfers == 0 {
		return
	}
	hubs := s.reinsertion.hubs[:0]
	hubs = append(hubs, s.removal.hubs...)
	if p.newHubs {
		near := s.neighbours.hubsFor(demand)
		if p.shared == none {
			p.shared = near[s.biasedIndex(len(near))]
		}
		q.ForceTransfer = p.forced > 0
		if q.ForceTransfer {
			p.forced--
			hubs = hubs[:0]
		}
		hubs = appendNew(hubs, p.shared)
		if s.chance(secondHubChance) {
			hubs = appendNew(hubs, near[s.biasedIndex(len(near))])
		}
	}
	s.reinsertion.hubs, q.Hubs, q.MaxTransfers = hubs, hubs, 1
	if len(hubs) > 0 && len(s.Routes) > shortlistFleet {
		r := &s.reinsertion
		r.givers, r.receivers = s.shortlist(r.givers, task(2*demand)), s.shortlist(r.receivers, task(2*demand+1))
		q.Givers, q.Receivers = r.givers, r.receivers
	}
	for q.MaxTransfers < len(hubs) && s.chance(0.5) {
		q.MaxTransfers++
	}
}

// shortlist fills a buffer with the vehicles that are likely to take the leg at one
// end of a journey: those that have lost work, and those that pass nearest.
func (s *LNS) shortlist(vehicles []int32, e task) []int32 {
	vehicles = append(vehicles[:0], s.removal.vehicles[:s.removal.ruined]...)
	for _, near := range s.neighbours.of(e).tasks {
		if len(vehicles) == s.removal.ruined+nearTransferVehicles {
			break
		}
		if vehicle := s.carrierOf(near); vehicle != none {
			vehicles = appendNew(vehicles, vehicle)
		}
	}
	return vehicles
}

// insertWithTransfers tries all near hubs for a demand that would be left out.
func (s *LNS) insertWithTransfers(demand int32, q routing.Query) bool {
	q.MaxTransfers = s.in.Demands[demand].MaxTransfers
	if q.MaxTransfers == 0 || s.random.IntN(4) > 0 {
		return false
	}
	q.Hubs, q.ForceTransfer, q.Givers, q.Receivers = s.neighbours.hubsFor(demand), false, nil, nil
	return s.Insert(demand, &q)
}

// addedTransfer reports whether a step has left the demands that it moved with more transfers
// than they had, and serves the same demands.
func (s *LNS) addedTransfer() bool {
	if s.in.MaxLegs == 1 || s.reinsertion.changedUnassigned {
		return false
	}
	transfers := 0
	for _, demand := range s.removal.removed {
		for leg := uint8(1); s.Carrier(demand, leg) != none; leg++ {
			transfers++
		}
	}
	return transfers > s.removal.transfers
}

func appendNew(list []int32, item int32) []int32 {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
