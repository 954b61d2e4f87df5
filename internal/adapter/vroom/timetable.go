package vroom

import (
	"fmt"
	"math"
	"strconv"

	"github.com/baton-dispatch/baton/pkg/model"
)

// visit is one step of a route, timed by VROOM's rules.
type visit struct {
	kind string
	// task or rest is set for a step of that kind.
	task *task
	rest *rest

	row            int
	window         window
	setup, service float64
	arrival, wait  float64
}

// visitsOf returns the steps of a route of Baton's, with the breaks that it ended too soon to need.
func (t *Translation) visitsOf(v *vehicle, stops []model.Stop) []visit {
	visits := []visit{{kind: startStep, row: v.start.rowOrAnywhere(), window: v.window}}
	breaks := v.breaks
	addBreak := func(row int) {
		visits = append(visits, visit{kind: breakStep, rest: breaks[0], row: row, window: breaks[0].window, service: breaks[0].service})
		breaks = breaks[1:]
	}
	for i := range stops {
		switch stop := &stops[i]; {
		case stop.Type == model.BreakStop:
			addBreak(t.sites[number(stop.Site)].row)
		case stop.Demand != "":
			if task := t.file.requests[number(stop.Demand)].taskAt(stop.Type); task != nil {
				visits = append(visits, task.visitFrom(visits[len(visits)-1].row))
			}
		}
	}
	for len(breaks) > 0 {
		addBreak(v.end.rowOrAnywhere())
	}
	return append(visits, visit{kind: endStep, row: v.end.rowOrAnywhere(), window: v.window})
}

func (t *task) visitFrom(row int) visit {
	next := visit{kind: t.kind, task: t, row: t.at.row, window: t.window, service: t.service}
	if row != next.row {
		next.setup = t.setup
	}
	return next
}

// number reads an id that a translation gave.
func number(id string) int {
	n, _ := strconv.Atoi(id)
	return n
}

// schedule times a route as VROOM does: it ends as early as it can, and leaves as late as that allows.
func (t *Translation) schedule(v *vehicle, visits []visit) error {
	const toleranceS = 0.05
	t.timeFrom(v, visits, v.window.from)
	waited, slack := 0.0, math.Inf(1)
	for _, at := range visits {
		if late := at.arrival - at.window.to; late > toleranceS {
			return fmt.Errorf("a %s of %s is %.1f s late by VROOM's rules", at.kind, v.path, late)
		}
		slack = min(slack, waited+max(0, at.window.to-at.arrival))
		waited += at.wait
	}
	t.timeFrom(v, visits, v.window.from+min(slack, waited))
	return nil
}

func (t *Translation) timeFrom(v *vehicle, visits []visit, now float64) {
	row := visits[0].row
	for i := range visits {
		at := &visits[i]
		at.arrival = now + v.pace*between(t.file.durations, row, at.row)
		at.wait = max(0, at.window.from-at.arrival)
		row, now = at.row, at.arrival+at.wait+at.setup+at.service
	}
}
