package fleet

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// restricted reports whether there may be a demand with which one cannot share a vehicle.
func (s *State) restricted(d *demand) bool {
	return d.Private || len(s.Settings.NeverTogether.All()) > 0
}

// excludes reports whether two demands are never aboard one vehicle at once.
func (s *State) excludes(a, b *demand) bool {
	if !s.restricted(a) && !s.restricted(b) {
		return false
	}
	x, y := a.AllTags(), b.AllTags()
	return a.Private || b.Private || slices.ContainsFunc(s.Settings.NeverTogether.All(), func(pair []string) bool {
		return slices.Contains(x, pair[0]) && slices.Contains(y, pair[1]) || slices.Contains(x, pair[1]) && slices.Contains(y, pair[0])
	})
}

// company is the demands that are aboard a vehicle at some point of its route.
type company []*demand

// companyOf returns the demands aboard a vehicle that snapshots show.
func (s *State) companyOf(v *vehicle) (c company) {
	for _, id := range v.Aboard {
		if d := s.demandByID[id]; !d.CutOff {
			c = append(c, d)
		}
	}
	return c
}

// after returns the company once a stop of a demand is done.
func (c company) after(d *demand, st *stop) company {
	if st.loads() {
		return append(c, d)
	}
	return without(c, d)
}

func (s *State) admits(c company, d *demand) bool {
	return !slices.ContainsFunc(c, func(other *demand) bool { return s.excludes(d, other) })
}

// shunsNewWork reports whether a load that snapshots leave out could be joined by one that it
// must be kept from.
func (s *State) shunsNewWork(v *vehicle) bool {
	return slices.ContainsFunc(v.Aboard, func(id string) bool { return s.demandByID[id].CutOff && s.restricted(s.demandByID[id]) })
}

// mixes reports whether some demand of a route could be kept from another.
func (s *State) mixes(v *vehicle, r route) bool {
	return slices.ContainsFunc(v.Aboard, func(id string) bool { return s.restricted(s.demandByID[id]) }) ||
		slices.ContainsFunc(r.demandStops(), func(st stop) bool { return st.Type != model.Delivery && s.restricted(s.demandByID[st.Demand]) })
}

// firstUnwelcome returns the first demand of a route that joins a load that it must be kept from, or nil.
func (s *State) firstUnwelcome(v *vehicle, r route) *demand {
	if !s.mixes(v, r) {
		return nil
	}
	aboard := s.companyOf(v)
	for d, st := range s.stopsOf(r) {
		if st.loads() && !s.admits(aboard, d) {
			return d
		}
		aboard = aboard.after(d, st)
	}
	return nil
}

// touchMixedRoutes has the routes repaired that new settings forbid.
func (s *State) touchMixedRoutes() {
	for _, v := range s.Vehicles {
		if s.firstUnwelcome(v, v.Route) != nil {
			s.touchVehicle(v)
		}
	}
}
