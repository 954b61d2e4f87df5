package verify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// checkFrontPlan checks plan i of a front, alone and against the others.
func checkFrontPlan(p *model.Problem, front []model.Plan, i int) error {
	plan := &front[i]
	actual, err := Plan(p, plan)
	if err != nil {
		return err
	}
	if err := checkObjectives(p, plan, actual); err != nil {
		return err
	}
	if !slices.Equal(unassignedPriorities(p, plan), unassignedPriorities(p, &front[0])) {
		return errors.New("it does not serve as much as front[0]")
	}
	for j := range front {
		if dominates(front[j].Objectives, plan.Objectives) {
			return fmt.Errorf("front[%d] dominates it", j)
		}
	}
	return nil
}

// unassignedPriorities returns the sorted priorities of a plan's unassigned demands.
func unassignedPriorities(p *model.Problem, plan *model.Plan) []int {
	unassigned := make(map[string]bool, len(plan.Unassigned))
	for _, u := range plan.Unassigned {
		unassigned[u.Demand] = true
	}
	var priorities []int
	for i := range p.Demands {
		if unassigned[p.Demands[i].ID] {
			priorities = append(priorities, p.Demands[i].Priority)
		}
	}
	slices.Sort(priorities)
	return priorities
}

// dominates reports whether a is no worse than b on every axis of the front, and better on one.
func dominates(a, b model.Objectives) bool {
	x := [...]float64{a.Cost, a.TimeCost, a.MaxDemandDelayS, a.MaxSiteDelayS, a.TotalDelayS}
	y := [...]float64{b.Cost, b.TimeCost, b.MaxDemandDelayS, b.MaxSiteDelayS, b.TotalDelayS}
	for i := range x {
		if x[i] > y[i] {
			return false
		}
	}
	return x != y
}
