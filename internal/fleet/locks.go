package fleet

import "github.com/baton-dispatch/baton/pkg/model"

// locks gives the number of locked stops at the head of each vehicle's route.
type locks map[*vehicle]int

// lockedCount counts the stops of a route that are pinned or within the lock horizon. A stop
// that was published as locked stays locked until it is twice the horizon away.
func (s *State) lockedCount(v *vehicle, now instant) int {
	work, lag, pinned := v.Route.demandStops(), v.lag(now), v.pinnedCount()
	for i := range work {
		horizon := s.lockHorizon()
		if work[i].Locked {
			horizon *= 2
		}
		if i > 0 {
			lag = work[i].lagAfterWait(lag)
		}
		if work[i].Start+lag > now+horizon && i >= pinned {
			return i
		}
	}
	return len(work)
}

// lockThrough locks a route up to and including a stop, along with the stops that
// those depend on: the drop before a collect, and the collect that a giver of goods
// waits for.
func (s *State) lockThrough(l locks, c stopRef) {
	from := l[c.vehicle]
	l[c.vehicle] = max(from, c.index+1)
	for i := from; i <= c.index; i++ {
		st := &c.route[i]
		if st.Site == "" {
			continue
		}
		d := s.demandByID[st.Demand]
		refs, _ := d.itinerary()
		for k := 1; k < len(refs); k++ {
			drop, collect := refs[k-1], refs[k]
			if collect.stop() == st {
				s.lockThrough(l, drop)
			} else if drop.stop() == st && st.Type == model.Drop && d.Kind == model.Goods && meet(drop, collect) {
				s.lockThrough(l, collect)
			}
		}
	}
}

// lockReceivers locks the collects that are part of a vehicle's next visit, if that
// visit is to a hub whose goods exceed its storage.
func (s *State) lockReceivers(l locks, hub *model.Site) {
	held := totalLoad{}
	for _, d := range s.storedAt[hub.ID] {
		if d.Kind == model.Goods {
			held.add(d.Size(), 1)
		}
	}
	if held.fits(s.storage(hub.ID)) {
		return
	}
	for _, d := range s.storedAt[hub.ID] {
		if refs, _ := d.itinerary(); d.Kind == model.Goods && len(refs) > 0 {
			if first, _ := refs[0].route.visitBounds(refs[0].index); first == 0 {
				s.lockThrough(l, refs[0])
			}
		}
	}
}

// meet reports whether the plan has a giver still at the hub when its receiver
// arrives.
func meet(drop, collect stopRef) bool {
	_, last := drop.route.visitBounds(drop.index)
	first, _ := collect.route.visitBounds(collect.index)
	return drop.route[last].Departure+lateTolerance >= collect.route[first].Arrival
}
