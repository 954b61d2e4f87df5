package fleet

import "github.com/baton-dispatch/baton/pkg/model"

// rebuildIndexes derives the indexes from the persistent fields.
func (s *State) rebuildIndexes() {
	s.resolveSettings()
	s.Forecast.rebuildIndex()
	s.siteIndex = indexSites(s.Sites)
	s.indexCapacities()
	s.returnCosts = s.newReturnCoster()
	s.demandByID, s.storedAt = make(map[string]*demand, len(s.Demands)), map[string][]*demand{}
	s.names, s.dataBytes, s.region = nameTally{dimensions: map[string]int{}}, 0, nil
	s.refused = map[*demand]bool{}
	for d := range s.openDemands {
		s.demandByID[d.ID], d.assignees = d, nil
		if d.Unassigned != nil {
			s.refused[d] = true
		}
		s.names.add(&d.Demand, 1)
		s.dataBytes += len(d.Details.Data)
		if d.Stored {
			s.storedAt[d.hub()] = append(s.storedAt[d.hub()], d)
		}
	}
	s.vehicleByID, s.declaredOn = make(map[string]*vehicle, len(s.Vehicles)), map[string]*vehicle{}
	for i, v := range s.Vehicles {
		s.vehicleByID[v.ID], v.index = v, i
		s.indexRoute(v)
		for _, id := range v.Onboard {
			s.declaredOn[id] = v
		}
	}
}

func indexSites(sites []model.Site) map[string]int {
	siteIndex := make(map[string]int, len(sites))
	for i := range sites {
		siteIndex[sites[i].ID] = i
	}
	return siteIndex
}
