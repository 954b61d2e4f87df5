package fleet

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// This file cuts a proposal down to what it changes, so that the publisher verifies no more.

// Trim cuts a proposal down to the routes that a review would keep. It stops adding groups of
// routes once it has maxRoutes. It also returns the vehicles of the groups that a review
// would refuse. The trimmed proposal is nil if a review would record nothing.
func (m *Mirror) Trim(p *Proposal, maxRoutes int) (trimmed *Proposal, conflicts []string) {
	if m.s.Outdates(p) {
		return nil, nil
	}
	rec, conflicts := m.s.review(p)
	if !m.s.worthRecording(&rec) {
		return nil, conflicts
	}
	var keep []string
	if !p.Improvement {
		keep = conflicts // No event explains these, so the publisher must see them.
	}
	for _, g := range rec.Groups {
		if len(keep) > 0 && len(keep)+len(g) > maxRoutes {
			continue
		}
		for _, o := range g {
			keep = append(keep, o.Vehicle)
		}
	}
	out := *p
	out.Problem, out.Plan = restrict(p.Problem, p.Plan, keep, rec.Unassigned)
	return &out, conflicts
}

// Remove leaves a proposal without the vehicles and demands of one that [Mirror.Trim] made from it.
func (p *Proposal) Remove(trimmed *Proposal) {
	p.Obstacles = nil
	gone := map[node]bool{}
	for i := range trimmed.Problem.Vehicles {
		gone[node{vehicleNode, trimmed.Problem.Vehicles[i].ID}] = true
	}
	for i := range trimmed.Problem.Demands {
		gone[node{demandNode, trimmed.Problem.Demands[i].ID}] = true
	}
	p.Problem, p.Plan = filter(p.Problem, p.Plan, func(n node) bool { return !gone[n] })
}

// restrict returns a problem and its plan with only some vehicles and refusals, and with
// whatever else those need in order to be verified.
func restrict(problem *model.Problem, plan *model.Plan, vehicles []string, refusals []model.Unassigned) (*model.Problem, *model.Plan) {
	links := linksOf(problem, plan)
	for _, id := range vehicles {
		links.reach(node{vehicleNode, id})
	}
	for _, u := range refusals {
		links.reach(node{demandNode, u.Demand})
	}
	return filter(problem, plan, func(n node) bool { return links.reached[n] })
}

func filter(problem *model.Problem, plan *model.Plan, keep func(node) bool) (*model.Problem, *model.Plan) {
	part, partPlan := *problem, model.Plan{Estimated: plan.Estimated}
	part.Vehicles = filterList(keep, problem.Vehicles, func(v *model.Vehicle) node { return node{vehicleNode, v.ID} })
	part.Demands = filterList(keep, problem.Demands, func(d *model.Demand) node { return node{demandNode, d.ID} })
	partPlan.Routes = filterList(keep, plan.Routes, func(r *model.Route) node { return node{vehicleNode, r.Vehicle} })
	partPlan.Unassigned = filterList(keep, plan.Unassigned, func(u *model.Unassigned) node { return node{demandNode, u.Demand} })
	return &part, &partPlan
}

// node is a vehicle, a demand or a hub's storage.
type node struct {
	kind uint8
	id   string
}

const (
	vehicleNode = iota
	demandNode
	storageNode
)

// links is a graph of what depends on what, in a problem's routes and in a plan's.
type links struct {
	next    map[node][]node
	reached map[node]bool
}

func linksOf(problem *model.Problem, plan *model.Plan) links {
	l := links{make(map[node][]node, len(problem.Vehicles)+len(problem.Demands)), map[node]bool{}}
	join := func(a, b node) {
		if !slices.Contains(l.next[b], a) {
			l.next[a], l.next[b] = append(l.next[a], b), append(l.next[b], a)
		}
	}
	goods := map[string]bool{}
	for i := range problem.Demands {
		if d := &problem.Demands[i]; d.Kind == model.Goods {
			goods[d.ID] = true
			if d.Stored {
				join(node{storageNode, d.Via[len(d.Via)-1]}, node{demandNode, d.ID})
			}
		}
	}
	addStep := func(vehicle string, step model.Step) {
		if step.Demand != "" {
			join(node{vehicleNode, vehicle}, node{demandNode, step.Demand})
		}
		if step.Site != "" && goods[step.Demand] {
			join(node{storageNode, step.Site}, node{demandNode, step.Demand})
		}
	}
	for i := range problem.Vehicles {
		v := &problem.Vehicles[i]
		for _, id := range v.Onboard {
			addStep(v.ID, model.Step{Demand: id})
		}
		for _, step := range v.Plan {
			addStep(v.ID, step)
		}
	}
	for _, r := range plan.Routes {
		for i := range r.Stops {
			addStep(r.Vehicle, r.Stops[i].Step())
		}
	}
	return l
}

func (l links) reach(n node) {
	if !l.reached[n] {
		l.reached[n] = true
		for _, next := range l.next[n] {
			l.reach(next)
		}
	}
}

func filterList[T any](keep func(node) bool, list []T, nodeOf func(*T) node) (kept []T) {
	for i := range list {
		if keep(nodeOf(&list[i])) {
			kept = append(kept, list[i])
		}
	}
	return kept
}
