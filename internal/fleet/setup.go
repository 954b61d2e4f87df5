package fleet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// applySetup applies a setup. An invalid travel model or setting rejects the whole
// message. An invalid site or vehicle rejects only itself.
func (s *State) applySetup(e Event) {
	in, err := model.DecodeSetup(e.Body)
	if s.addDecodeError(err) {
		return
	}
	settings, travel := *cmp.Or(in.Settings, &s.Settings), *cmp.Or(in.Travel, &s.Travel)
	settings.Clock = cmp.Or(settings.Clock, s.Settings.Clock)
	switched := (settings.Clock == model.EventClock) != s.onEventClock()
	if switched && len(s.demandByID) > 0 {
		s.addError("settings.clock", model.CodeConflict, "cannot change while the fleet has open demands")
		return
	}
	scope := s.scope()
	scope.Model = travel.Model
	if switched {
		scope.Now = time.Time{}
	}
	sites := s.mergeSites(in.Sites, scope)
	siteIndex := indexSites(sites)
	scope.Site = func(id string) *model.Site {
		if row, ok := siteIndex[id]; ok {
			return &sites[row]
		}
		return nil
	}
	var vehicles []*model.Item[model.Vehicle]
	for i := range in.Vehicles {
		if item := &in.Vehicles[i]; !s.addErrors(item.Errors) && !s.addErrors(scope.CheckVehicle(&item.Value).Under(item.Path)) {
			vehicles = append(vehicles, item)
		}
	}
	if s.addErrors(travel.CheckMatrix(len(sites)).Under("travel")) || s.addErrors(s.checkTravelModel(scope, sites, vehicles)) ||
		s.addErrors(settings.Area.CheckFor(travel.Model, sites).Under("settings.area")) {
		return
	}

	if in.Travel != nil {
		s.clearFillers(&travel)
		s.TravelRejected = false
	}
	if switched || travel.Model != s.Travel.Model {
		s.resetRebalancing()
	}
	if switched {
		s.switchClock(settings.Clock, instantOf(e.Time))
	}
	if !sameJSON(settings.Area, s.Settings.Area) {
		s.NetworkSeq = s.AppliedSeq
	}
	if !sameJSON(settings, s.Settings) {
		s.Settings = settings
		s.resolveSettings()
		s.markAllStale()
		s.touchMixedRoutes()
		s.ResendAll()
	}
	travelChanged := in.Travel != nil && !sameJSON(travel, s.Travel)
	s.replaceSites(sites, siteIndex, travelChanged)
	if travelChanged {
		s.replaceTravel(travel, scope, vehicles)
	}
	if travelChanged || switched || s.Pace != (pace{}) && !s.learningPace() {
		s.forgetPace()
	}
	s.returnCosts = s.newReturnCoster()
	if s.NetworkSeq == s.AppliedSeq {
		s.followRoadChange()
	}
	s.upsertVehicles(vehicles)
	s.region = nil
	s.indexCapacities()
	s.dropOldVehicles()
}

// clearFillers names the fillers on the diagonals of a new travel model's matrices, and puts 0 there.
// Refusing the whole setup for them would leave the fleet without its vehicles.
func (s *State) clearFillers(travel *model.Travel) {
	if s.addErrors(travel.CheckDiagonals().Under("travel")) {
		for i := range travel.DistancesM {
			travel.DistancesM[i][i], travel.DurationsS[i][i] = 0, 0
		}
	}
}

// mergeSites returns the fleet's sites with a setup's valid sites upserted.
func (s *State) mergeSites(items []model.Item[model.Site], scope model.Scope) []model.Site {
	sites, hubs := slices.Clone(s.Sites), 0
	for i := range sites {
		hubs += count(sites[i].Transfer != nil)
	}
	for i := range items {
		item := &items[i]
		if s.addErrors(item.Errors) || s.addErrors(scope.CheckSite(&item.Value).Under(item.Path)) {
			continue
		}
		row, known := s.siteIndex[item.ID]
		added := count(item.Value.Transfer != nil) - count(known && sites[row].Transfer != nil)
		switch {
		case added > 0 && hubs >= model.MaxHubs:
			s.addErrors(overLimit(item.Path+".transfer", "a fleet's hubs", model.MaxHubs))
		case known:
			sites[row], hubs = item.Value, hubs+added
		case len(sites) < model.MaxSites:
			sites, hubs = append(sites, item.Value), hubs+added
		default:
			s.addErrors(overLimit(item.Path, "a fleet's sites", model.MaxSites))
		}
	}
	return sites
}

// checkTravelModel returns an error for the first site, vehicle or demand whose place
// is invalid under a new travel model.
func (s *State) checkTravelModel(scope model.Scope, sites []model.Site, replaced []*model.Item[model.Vehicle]) model.Errors {
	if scope.Model == s.Travel.Model {
		return nil
	}
	incompatible := func(what, id string, cause model.Errors) model.Errors {
		return conflict("travel.model", fmt.Sprintf("does not fit %s %q: %v", what, id, cause[0]))
	}
	for i := range sites {
		if cause := scope.CheckSite(&sites[i]); cause != nil {
			return incompatible("site", sites[i].ID, cause)
		}
	}
	kept := maps.Clone(s.vehicleByID)
	for _, item := range replaced {
		delete(kept, item.ID)
	}
	for _, v := range s.Vehicles {
		if cause := scope.CheckVehicle(&v.Vehicle); cause != nil && kept[v.ID] != nil {
			return incompatible("vehicle", v.ID, cause)
		}
	}
	for d := range s.openDemands {
		if cause := scope.CheckDemand(&d.Demand); cause != nil {
			return incompatible("demand", d.ID, cause)
		}
	}
	return nil
}

// switchClock resets the times taken on the old clock. The fleet must have no open
// demand.
func (s *State) switchClock(clock model.Clock, wall instant) {
	for _, v := range s.Vehicles {
		place, _ := s.estimatePosition(v, never)
		if len(v.Route)+len(v.PlannedBreaks) > 0 {
			v.PlannedBreaks = nil
			s.setRoute(v, nil)
		}
		s.startDrive(v, place, 0)
		v.LastPosition, v.Breakdown.At, v.StatusAt = position{}, 0, 0
		v.TakenAt = nil
		s.endSilence(v)
		v.Watch, v.Clock, v.Doubted, v.FirstDeparture, v.IdleSince = watch{}, phoneClock{}, position{}, 0, 0
	}
	s.Now, s.NextCheck, s.ClockUnset = wall, 0, clock == model.EventClock
}

func (s *State) markAllStale() {
	for _, v := range s.Vehicles {
		s.markStale(v)
	}
}

// replaceSites installs a list of sites that begins with the current ones, in order.
// Work at a site that has moved or is no longer a hub is withdrawn.
func (s *State) replaceSites(sites []model.Site, siteIndex map[string]int, travelChanged bool) {
	invalidated, edited := map[string]bool{}, false
	for i, old := range s.Sites {
		if sites[i] != old && !sameJSON(sites[i], old) {
			edited, invalidated[old.ID] = true, !sameJSON(sites[i].Place(), old.Place()) || old.Transfer != nil && sites[i].Transfer == nil
		}
	}
	for _, v := range s.Vehicles {
		if edited {
			s.withdrawWhere(v, func(st *stop) bool { return invalidated[s.placeOf(v, st).Site] })
		}
		if invalidated[v.WaitingAtHub] {
			v.WaitingAtHub = ""
		}
	}
	if edited || travelChanged {
		s.NetworkSeq = s.AppliedSeq
	}
	if edited || travelChanged || len(sites) > len(s.Sites) {
		s.markAllStale()
		s.ResendAll()
	}
	s.Sites, s.siteIndex = sites, siteIndex
	for d := range s.openDemands {
		if hub := d.hub(); invalidated[hub] && s.site(hub).Transfer == nil {
			s.strand(d, model.Place{Site: hub}, s.Now, model.CauseHubClosed)
		}
	}
}

// replaceTravel installs a travel model. A vehicle whose position is invalid under it
// is put back at its start.
func (s *State) replaceTravel(travel model.Travel, scope model.Scope, replaced []*model.Item[model.Vehicle]) {
	same := travel.Model == s.Travel.Model
	places := make([]model.Place, len(s.Vehicles))
	for i, v := range s.Vehicles {
		places[i], _ = s.estimatePosition(v, s.Now)
	}
	s.Travel = travel
	if same {
		return
	}
	for _, v := range s.Vehicles {
		v.Mileage.Place = model.Place{}
	}
	for _, item := range replaced {
		if v := s.vehicleByID[item.ID]; v != nil && scope.CheckVehicle(&v.Vehicle) != nil {
			v.Start, v.End = unresolve(item.Value.Start), nil
			v.Route = v.Route.demandStops()
		}
	}
	for i, v := range s.Vehicles {
		if scope.CheckVehicle(&model.Vehicle{Start: unresolve(places[i])}) != nil {
			places[i] = v.Start
		}
		s.startDrive(v, s.resolve(places[i]), s.Now)
		v.LastPosition, v.Doubted, v.Breakdown.Place = position{}, position{}, v.Drive.From
	}
}
