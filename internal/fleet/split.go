package fleet

import (
	"maps"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Split returns a problem for each group of vehicles that share work under way. No group depends
// on another, and none has a demand that is still to be planned.
func (s *Snapshot) Split() (groups []*model.Problem) {
	links, groupOf := linksOf(s.Problem, &model.Plan{}), map[node]*model.Problem{}
	for i := range s.Problem.Vehicles {
		v := node{vehicleNode, s.Problem.Vehicles[i].ID}
		if len(links.next[v]) == 0 {
			continue
		}
		if groupOf[v] == nil {
			group := *s.Problem
			group.Vehicles, group.Demands, links.reached = nil, nil, map[node]bool{}
			links.reach(v)
			for member := range links.reached {
				groupOf[member] = &group
			}
			groups = append(groups, &group)
		}
		groupOf[v].Vehicles = append(groupOf[v].Vehicles, s.Problem.Vehicles[i])
	}
	for i := range s.Problem.Demands {
		if group := groupOf[node{demandNode, s.Problem.Demands[i].ID}]; group != nil {
			group.Demands = append(group.Demands, s.Problem.Demands[i])
		}
	}
	return groups
}

// Without returns the snapshot without some groups from [Snapshot.Split]. The storage of the hubs
// that they use stays theirs.
func (s *Snapshot) Without(groups []*model.Problem) *Snapshot {
	links := linksOf(s.Problem, &model.Plan{})
	for _, group := range groups {
		links.reach(node{vehicleNode, group.Vehicles[0].ID})
	}
	rest := &Snapshot{Basis: s.Basis, freeStorage: map[string]model.Load{}}
	rest.Problem, _ = filter(s.Problem, &model.Plan{}, func(n node) bool { return !links.reached[n] })
	maps.Copy(rest.freeStorage, s.freeStorage)
	for n := range links.reached {
		if n.kind == storageNode {
			rest.freeStorage[n.id] = model.Load{}
		}
	}
	rest.Problem.Sites = withStorage(rest.Problem.Sites, rest.freeStorage)
	return rest
}
