package fleet

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Part is some of a fleet's vehicles and demands, which can be planned without the rest. It
// is valid until its mirror changes.
type Part struct {
	// MaxLinked, unless zero, makes AddDemand pass over a vehicle that transfers tie to more others.
	MaxLinked int

	s   *State
	now instant

	vehicles map[*vehicle]bool
	demands  map[*demand]bool
	// added lists the demands in the order in which they joined.
	added []*demand
	// hubs are the sites with storage whose users have all joined.
	hubs map[string]bool
	// storageUsers is nil until it is needed.
	storageUsers map[string][]*demand
	// linked counts the vehicles that each is tied to, once that is needed.
	linked map[*vehicle]int
}

// NewPart returns an empty part of the fleet as it is at a wall time.
func (m *Mirror) NewPart(wall time.Time) *Part { return m.s.newPart(m.s.timeAt(wall)) }

func (s *State) newPart(now instant) *Part {
	return &Part{s: s, now: now, vehicles: map[*vehicle]bool{}, demands: map[*demand]bool{}, hubs: map[string]bool{}, linked: map[*vehicle]int{}}
}

// Size counts the part's vehicles and demands.
func (p *Part) Size() (vehicles, demands int) { return len(p.vehicles), len(p.added) }

// TotalDelayS returns the delay of the part's routes as they were last sent.
func (p *Part) TotalDelayS() float64 {
	var total instant
	for v := range p.vehicles {
		total += fromSeconds(v.Objectives.TotalDelayS)
	}
	return total.seconds()
}

// Demand returns the id of the demand that was the ith to join.
func (p *Part) Demand(i int) string { return p.added[i].ID }

// Vehicles returns the ids of the part's vehicles.
func (p *Part) Vehicles() (ids []string) {
	for _, v := range slices.SortedFunc(maps.Keys(p.vehicles), byIndex) {
		ids = append(ids, v.ID)
	}
	return ids
}

// HasAllVehicles reports whether no vehicle is left to add.
func (p *Part) HasAllVehicles() bool { return len(p.vehicles) == len(p.s.Vehicles) }

// AddAllVehicles adds every vehicle with its work.
func (p *Part) AddAllVehicles() {
	for _, v := range p.s.Vehicles {
		p.addVehicle(v)
	}
}

// AddVehicle adds a vehicle with its work, unless it has left the fleet.
func (p *Part) AddVehicle(id string) {
	if v := p.s.vehicleByID[id]; v != nil {
		p.addVehicle(v)
	}
}

// AddDemand adds a demand, unless it is finished, with the vehicles that serve it and with up
// to the given number of others that are likely to serve it best.
func (p *Part) AddDemand(id string, candidates int) { p.AddLateDemand(id, candidates, 0) }

// AddLateDemand is like AddDemand, for a demand that no vehicle may be able to serve on time.
// It prefers the vehicles that would be least late, up to graceS.
func (p *Part) AddLateDemand(id string, candidates int, graceS float64) {
	d := p.s.demandByID[id]
	if d == nil {
		return
	}
	p.addDemand(d)
	if candidates > 0 && !p.HasAllVehicles() {
		for _, v := range p.s.shortlist(d, p.now, candidates, graceS) {
			if graceS > 0 || !p.widelyLinked(v) {
				p.addVehicle(v)
			}
		}
	}
}

// widelyLinked reports whether transfers tie a vehicle outside the part to more than MaxLinked
// others, which would all have to join with it.
func (p *Part) widelyLinked(v *vehicle) bool {
	if p.MaxLinked == 0 || p.vehicles[v] || !slices.ContainsFunc(v.Route, func(st stop) bool { return st.Site != "" }) {
		return false
	}
	if _, known := p.linked[v]; !known {
		group := p.s.newPart(p.now)
		group.storageUsers = p.storageUsers
		group.addVehicle(v)
		p.storageUsers = group.storageUsers
		for member := range group.vehicles {
			p.linked[member] = len(group.vehicles) - 1
		}
	}
	return p.linked[v] > p.MaxLinked
}

func (p *Part) addVehicle(v *vehicle) {
	if p.vehicles[v] {
		return
	}
	p.vehicles[v] = true
	for _, id := range v.Aboard {
		p.addDemand(p.s.demandByID[id])
	}
	for _, st := range v.Route.demandStops() {
		d := p.s.demandByID[st.Demand]
		p.addDemand(d)
		if d.Kind == model.Goods && st.Site != "" {
			p.addHub(st.Site)
		}
	}
	for _, d := range p.s.storedAt[v.WaitingAtHub] {
		p.addDemand(d)
	}
}

func (p *Part) addDemand(d *demand) {
	if p.demands[d] {
		return
	}
	p.demands[d], p.added = true, append(p.added, d)
	for _, v := range d.assignees {
		p.addVehicle(v)
	}
	if v := p.s.vehicleByID[d.Carrier]; v != nil {
		p.addVehicle(v)
	}
	if d.Tie != nil {
		p.AddVehicle(d.Tie.Vehicle)
	}
	if d.Kind == model.Goods && d.Stored {
		p.addHub(d.hub())
	}
}

// addHub adds the goods that share a hub's storage.
func (p *Part) addHub(site string) {
	if p.hubs[site] || len(p.s.storage(site)) == 0 {
		return
	}
	p.hubs[site] = true
	for _, d := range p.usersOf(site) {
		p.addDemand(d)
	}
}

// usersOf returns the goods that are stored at a hub or are to be dropped there.
func (p *Part) usersOf(site string) []*demand {
	if p.storageUsers == nil {
		p.storageUsers = map[string][]*demand{}
		add := func(site string, d *demand) {
			if d.Kind == model.Goods {
				p.storageUsers[site] = append(p.storageUsers[site], d)
			}
		}
		for _, v := range p.s.Vehicles {
			for _, st := range p.s.trackOf(v).drops {
				add(st.Site, p.s.demandByID[st.Demand])
			}
		}
		for site, stored := range p.s.storedAt {
			for _, d := range stored {
				add(site, d)
			}
		}
	}
	return p.storageUsers[site]
}

// Snapshot returns the part as a problem. Storage that the rest of the fleet uses at any time
// is reserved for it at all times.
func (p *Part) Snapshot() *Snapshot {
	s := p.s
	demands := slices.SortedStableFunc(slices.Values(p.added), func(a, b *demand) int { return cmp.Compare(a.BookedAt, b.BookedAt) })
	snapshot := s.snapshotOf(slices.SortedFunc(maps.Keys(p.vehicles), byIndex), demands, p.now)
	for i := range s.Sites {
		site := &s.Sites[i]
		if site.Transfer == nil || len(site.Transfer.Storage) == 0 || p.hubs[site.ID] || len(p.usersOf(site.ID)) == 0 {
			continue
		}
		free := maps.Clone(site.Transfer.Storage)
		for _, d := range p.usersOf(site.ID) {
			for dimension, amount := range d.Size() {
				free[dimension] = max(0, free[dimension]-amount)
			}
		}
		if snapshot.freeStorage == nil {
			snapshot.freeStorage = map[string]model.Load{}
		}
		snapshot.freeStorage[site.ID] = free
	}
	snapshot.Problem.Sites = withStorage(s.Sites, snapshot.freeStorage)
	return snapshot
}

// withStorage returns the sites, with some hubs' storage replaced.
func withStorage(sites []model.Site, storage map[string]model.Load) []model.Site {
	if len(storage) == 0 {
		return sites
	}
	sites = slices.Clone(sites)
	for i := range sites {
		if free, ok := storage[sites[i].ID]; ok && sites[i].Transfer != nil {
			hub := *sites[i].Transfer
			hub.Storage, sites[i].Transfer = free, &hub
		}
	}
	return sites
}
