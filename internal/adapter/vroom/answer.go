package vroom

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Answer is VROOM's output for a problem that was solved.
type Answer struct {
	Code       int          `json:"code"`
	Summary    summary      `json:"summary"`
	Unassigned []unassigned `json:"unassigned"`
	Routes     []route      `json:"routes"`
}

// Failure is VROOM's output for a problem that was not.
type Failure struct {
	Code  int    `json:"code"`
	Error string `json:"error"`
}

// The codes of a Failure.
const (
	InternalError = 1
	InputError    = 2
)

// violations is always an empty list, since no rule is ever broken.
type violations [0]struct{}

// totals are those of a route, or of all.
type totals struct {
	Cost        int64      `json:"cost"`
	Delivery    amount     `json:"delivery,omitempty"`
	Pickup      amount     `json:"pickup,omitempty"`
	Setup       int64      `json:"setup"`
	Service     int64      `json:"service"`
	Duration    int64      `json:"duration"`
	WaitingTime int64      `json:"waiting_time"`
	Priority    int64      `json:"priority"`
	Distance    *int64     `json:"distance,omitempty"`
	Violations  violations `json:"violations"`
}

type summary struct {
	Routes     int `json:"routes"`
	Unassigned int `json:"unassigned"`
	totals
}

type route struct {
	Vehicle     uint64 `json:"vehicle"`
	Description string `json:"description,omitempty"`
	totals
	Steps []step `json:"steps"`
}

type unassigned struct {
	ID          uint64 `json:"id"`
	Type        string `json:"type"`
	Description string `json:"description,omitempty"`
	location
}

type step struct {
	Type string  `json:"type"`
	ID   *uint64 `json:"id,omitempty"`
	// Job is the old name of a job's ID, which VROOM still writes.
	Job         *uint64 `json:"job,omitempty"`
	Description string  `json:"description,omitempty"`
	location
	Setup       int64  `json:"setup"`
	Service     int64  `json:"service"`
	WaitingTime int64  `json:"waiting_time"`
	Load        amount `json:"load,omitempty"`
	Arrival     int64  `json:"arrival"`
	// Duration and Distance are the travel so far.
	Duration   int64      `json:"duration"`
	Distance   *int64     `json:"distance,omitempty"`
	Violations violations `json:"violations"`
}

// Answer writes a plan of the translation in VROOM's terms. It times the routes again by VROOM's
// rules, and fails if one breaks a time window.
func (t *Translation) Answer(plan *model.Plan) (*Answer, error) {
	a := &Answer{Summary: summary{totals: t.newTotals()}, Unassigned: []unassigned{}, Routes: []route{}}
	for _, given := range plan.Routes {
		v := t.file.vehicles[number(given.Vehicle)]
		visits := t.visitsOf(v, given.Stops)
		if err := t.schedule(v, visits); err != nil {
			return nil, fmt.Errorf("the plan cannot be written as an answer, which is a bug in Baton: %w", err)
		}
		r := t.route(v, visits)
		a.Routes = append(a.Routes, r)
		a.Summary.add(&r.totals)
	}
	for _, left := range plan.Unassigned {
		for _, task := range t.file.requests[number(left.Demand)].tasks {
			a.Unassigned = append(a.Unassigned, unassigned{task.id, task.kind, task.description, *task.at})
		}
	}
	a.Summary.Routes, a.Summary.Unassigned = len(a.Routes), len(a.Unassigned)
	return a, nil
}

func (t *Translation) newTotals() totals {
	none := make(amount, len(t.file.vehicles[0].capacity))
	return totals{Delivery: none, Pickup: none, Distance: t.distance(0)}
}

// distance returns nil if the problem has no distances.
func (t *Translation) distance(metres float64) *int64 {
	if t.file.distances == nil {
		return nil
	}
	return new(whole(metres))
}

func whole(x float64) int64 { return int64(math.Round(x)) }

func (s *totals) add(other *totals) {
	s.Cost, s.Priority = s.Cost+other.Cost, s.Priority+other.Priority
	s.Delivery, s.Pickup = s.Delivery.plus(other.Delivery, 1), s.Pickup.plus(other.Pickup, 1)
	s.Setup, s.Service = s.Setup+other.Setup, s.Service+other.Service
	s.Duration, s.WaitingTime = s.Duration+other.Duration, s.WaitingTime+other.WaitingTime
	if other.Distance != nil {
		s.Distance = new(*s.Distance + *other.Distance)
	}
}

func (t *Translation) route(v *vehicle, visits []visit) route {
	r := route{Vehicle: v.id, Description: v.description, totals: t.newTotals()}
	load, cost, metres := t.loadAtStart(visits), float64(v.fixed), 0.0
	row, left := visits[0].row, whole(visits[0].arrival)
	for _, at := range visits {
		s := at.step()
		// Travel is the difference of rounded times, so that a reader's sums come out exactly.
		sum := totals{Setup: s.Setup, Service: s.Service, WaitingTime: s.WaitingTime, Duration: s.Arrival - left}
		if task := at.task; task != nil {
			sum.Delivery, sum.Pickup, sum.Priority = task.delivery, task.pickup, int64(task.request.priority)
			load = load.plus(task.pickup, 1).plus(task.delivery, -1)
		}
		r.add(&sum)
		cost, metres = cost+t.file.travelCost(v, row, at.row), metres+between(t.file.distances, row, at.row)
		s.Load, s.Duration, s.Distance = load, r.Duration, t.distance(metres)
		r.Steps, row, left = append(r.Steps, s), at.row, s.Arrival+s.WaitingTime+s.Setup+s.Service
	}
	r.Cost, r.Distance = whole(cost), t.distance(metres)
	locateEnds(v, visits, r.Steps)
	return r
}

// loadAtStart sums the deliveries of a route's jobs.
func (t *Translation) loadAtStart(visits []visit) amount {
	load := t.newTotals().Delivery
	for _, at := range visits {
		if at.kind == jobStep {
			load = load.plus(at.task.delivery, 1)
		}
	}
	return load
}

func (at *visit) step() step {
	s := step{Type: at.kind, Setup: whole(at.setup), Service: whole(at.service), Arrival: whole(at.arrival)}
	s.WaitingTime = whole(at.arrival+at.wait) - s.Arrival
	if at.task != nil {
		s.ID, s.Description, s.location = &at.task.id, at.task.description, *at.task.at
	} else if at.rest != nil {
		s.ID, s.Description = &at.rest.id, at.rest.description
	}
	if at.kind == jobStep {
		s.Job = s.ID
	}
	return s
}

// locateEnds gives a route's first and last steps their locations. A vehicle that lacks one of
// them begins or ends at a task.
func locateEnds(v *vehicle, visits []visit, steps []step) {
	tasks := slices.DeleteFunc(slices.Clone(visits), func(at visit) bool { return at.task == nil })
	steps[0].location = *cmp.Or(v.start, tasks[0].task.at)
	steps[len(steps)-1].location = *cmp.Or(v.end, tasks[len(tasks)-1].task.at)
}
